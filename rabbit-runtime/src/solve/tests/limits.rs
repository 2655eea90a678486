//! Runaways end in an error, and errors leave the solver usable or say that they do not.

use super::*;
use crate::solve::Meter;
use crate::{Error, ErrorKind, Options};

fn options(max_steps: u64) -> Options {
    Options { max_steps: Some(max_steps), ..Options::default() }
}

fn limited<M: Mode>(system: System<M>, max_steps: u64) -> System<M> {
    System { solver: Solver::new(&options(max_steps)), ..system }
}

fn assert_runaway<T: fmt::Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Runaway);
    assert!(
        error.to_string().starts_with("test.rbt:1:1") && error.message().contains(words),
        "{error}"
    );
}

/// Counts up to `bound` without widening.
fn counter<M: Mode<L = Memory>>(bound: i32) -> System<M> {
    System::<M>::new(move |cx, _, m| {
        let range = cx.call(0, m)?.0[0].shifted(1).meet(&Range(0, bound)).join(&Range(0, 0));
        Ok(Memory([range; VARIABLES]))
    })
}

#[test]
fn a_value_that_keeps_growing_is_stopped() {
    let m = Memory::bottom();
    assert_runaway(
        limited(counter::<UnwidenedOnDemand>(5_000), 500).call(0, m),
        "`E` keeps growing",
    );
    assert_runaway(limited(counter::<Unwidened>(5_000), 500).call(0, m), "`E` keeps growing");
}

#[test]
fn a_slow_climb_is_within_the_default_limit() {
    let m = Memory::bottom();
    assert_eq!(counter::<UnwidenedOnDemand>(5_000).call(0, m).unwrap().0[0], Range(0, 5_000));
    assert_eq!(counter::<Unwidened>(5_000).call(0, m).unwrap().0[0], Range(0, 5_000));
}

#[test]
fn endless_arguments_are_stopped() {
    let on_demand = System::<OnDemand>::new(|cx, at, m| cx.call(at + 1, m));
    assert_runaway(limited(on_demand, 500).call(0, Byte(0)), "`E` keeps demanding");
    let general = System::<Stateful>::new(|cx, at, m| cx.call(at + 1, m));
    assert_runaway(limited(general, 500).call(0, Byte(0)), "`E` keeps demanding");
}

#[test]
fn a_recursion_is_charged_for_sets_only_while_they_grow() {
    fn descend(meter: &crate::solve::Meter, weight: u64, step: u64, levels: u32) -> Result<()> {
        let place = &crate::Place::new("grow.rbt", 1, 1);
        meter.recurse_holding("grow", place, weight, || match levels {
            0 => Ok(()),
            _ => descend(meter, weight + step, step, levels - 1),
        })
    }
    let meter = crate::solve::Meter::default();
    assert_eq!(descend(&meter, 1, 1, 20_000).unwrap_err().kind(), crate::ErrorKind::Runaway);
    descend(&meter, 1, 1, 10_000).unwrap();
    descend(&meter, 1 << 30, 0, 20_000).unwrap();
}

#[test]
fn the_default_limit_charges_by_weight() {
    let meter = Meter::default();
    let info = Info::new("E", PLACE, 0);
    let rises_until_stopped = |info: &Info, weight: fn(u32) -> u64| {
        let meter = Meter::default();
        (1..100_000).find(|&rises| meter.rise(info, rises, 1, || weight(rises)).is_err())
    };
    assert!(rises_until_stopped(&info, u64::from).is_some_and(|rises| rises > 5_000));
    assert!(rises_until_stopped(&info, |rises| 1 << rises).is_some_and(|rises| rises < 30));
    assert_eq!(rises_until_stopped(&info.finite_height(), u64::from), None);
    assert_runaway((0..100).try_for_each(|_| meter.round("E", &PLACE, 1 << 20)), "`E` keeps");
}

fn count_down(meter: &Meter, n: i64) -> Result<i64> {
    meter.recurse("f", &PLACE, || if n == 0 { Ok(0) } else { Ok(count_down(meter, n - 1)? + 1) })
}

#[test]
fn functions_recurse_deeply_but_not_for_ever() {
    assert_eq!(count_down(&Meter::default(), 200_000).unwrap(), 200_000);
    let meter = Meter::new(&options(1_000));
    assert_runaway(count_down(&meter, -1), "`f` keeps calling itself");
    assert_eq!(count_down(&meter, 900).unwrap(), 900);
}

/// Points 0 and 1 form a cycle, which fails once it has grown. Point 2 is sound.
fn failing<M: Mode<L = Byte>>() -> System<M> {
    System::<M>::new(|cx, at, m| match at {
        0 => Ok(cx.call(2, m)?.join(&cx.call(1, m)?)),
        1 if cx.call(0, m)? != Byte(0) => Err(Error::new(ErrorKind::NoMatch, "no clause")),
        _ => Ok(Byte(1)),
    })
}

#[test]
fn the_demand_solver_forgets_a_component_that_failed() {
    let system = failing::<OnDemand>();
    assert_eq!(system.call(0, Byte(0)).unwrap_err().kind(), ErrorKind::NoMatch);
    assert!(!system.is_reached(0) && !system.is_reached(1));
    assert_eq!(system.call(2, Byte(0)).unwrap(), Byte(1));
    assert_eq!(system.call(1, Byte(0)).unwrap_err().kind(), ErrorKind::NoMatch);
}

#[test]
fn the_general_solver_repeats_its_error() {
    let system = failing::<Stateful>();
    for point in [0, 2] {
        assert_eq!(system.call(point, Byte(0)).unwrap_err().kind(), ErrorKind::NoMatch);
    }
}
