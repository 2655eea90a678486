//! Several groups in one context, and what can be asked of their solution.

use std::cell::Cell;

use super::*;
use crate::report::Form;
use crate::solve::{self, Projection};
use crate::{ErrorKind, Flat, View};

type Bits = Hosted<Byte>;
/// A node and a calling context.
type Pair = (i64, bool);

#[derive(Default)]
struct Spec {
    solver: Solver<Self>,
    echo: Unknowns<Pair, Bits, Bits>,
    count: Unknowns<i64, Bits, Flat<i64>>,
    twice: Unknowns<(), (), Bits>,
    spy: Unknowns<i64, (), Bits>,
    census: Unknowns<(), (), Bits>,
    by_node: Projection<i64>,
    symbols: Cell<usize>,
    noise: Cell<u8>,
}

impl Context for Spec {
    fn solver(&self) -> &Solver<Self> {
        &self.solver
    }
}

macro_rules! equation {
    ($name:ident in $table:ident: $point:ty, $state:ty => $output:ty, $info:expr, $body:expr) => {
        struct $name;

        impl Equation<Spec> for $name {
            type Point = $point;
            type State = $state;
            type Output = $output;
            const INFO: Info = $info;

            fn unknowns(cx: &Spec) -> &Unknowns<$point, $state, $output> {
                &cx.$table
            }

            fn body(cx: &Spec, point: &$point, state: &$state) -> Result<$output> {
                let body: fn(&Spec, &$point, &$state) -> Result<$output> = $body;
                body(cx, point, state)
            }

            fn universe_size(cx: &Spec) -> usize {
                if Self::INFO.name == "Census" { cx.symbols.get() } else { 0 }
            }
        }
    };
}

// Each node passes its state to the one below, and node 0 returns it.
equation!(Echo in echo: Pair, Bits => Bits, Info::new("Echo", PLACE, 0).with_state(),
    |cx, &(node, context), &state| {
        let state = bits(state.0.0 | cx.noise.get());
        if node == 0 { Ok(state) } else { solve::call(solve::typed::<Echo>(), cx, (node - 1, context), state) }
    }
);

equation!(Count in count: i64, Bits => Flat<i64>,
    Info::new("Count", PLACE, 1).with_state().not_recursive(),
    |_, _, state| Ok(Flat::Value(state.0.0.count_ones().into()))
);

// It is not monotone in what it calls, so it must never see a stale answer.
equation!(Twice in twice: (), () => Bits, Info::new("Twice", PLACE, 2).general(), |cx, _, _| {
    for (state, count) in [(1, 1), (2, 2)] {
        assert!(solve::call(solve::typed::<Count>(), cx, 0, bits(state))? >= Flat::Value(count));
    }
    solve::call(solve::typed::<Echo>(), cx, (1, false), bits(1))
});

equation!(Spy in spy: i64, () => Bits, Info::new("Spy", PLACE, 3).general(),
    |cx, node, _| cx.by_node.pre(solve::typed::<Echo>(), cx, |point| point.0, node)
);

// It reports how many symbols there are, and then makes one more, up to five.
equation!(Census in census: (), () => Bits, Info::new("Census", PLACE, 4).general(), |cx, _, _| {
    Ok(bits(cx.symbols.replace((cx.symbols.get() + 1).min(5)) as u8))
});

fn bits(bits: u8) -> Bits {
    Hosted(Byte(bits))
}

#[test]
fn a_later_call_raises_points_but_not_a_kept_value() -> Result<()> {
    let cx = &Spec::default();
    solve::call(solve::typed::<Twice>(), cx, (), ())?;
    assert_eq!(solve::keep(solve::typed::<Twice>(), cx, &())?, bits(1));
    let version = solve::version(solve::typed::<Echo>(), cx);
    solve::call(solve::typed::<Echo>(), cx, (0, false), bits(4))?;
    assert_eq!(solve::post(solve::typed::<Echo>(), cx, &(1, false))?, bits(5));
    assert_eq!(solve::call(solve::typed::<Twice>(), cx, (), ())?, bits(1));
    assert_ne!(solve::version(solve::typed::<Echo>(), cx), version);
    solve::verify(solve::typed::<Twice>(), cx)
}

#[test]
fn a_result_that_is_no_lattice_is_replaced_and_never_joined() -> Result<()> {
    let cx = &Spec::default();
    solve::call(solve::typed::<Twice>(), cx, (), ())?;
    let count =
        |point| solve::defined(solve::post(solve::typed::<Count>(), cx, &point)?, "Count", &PLACE);
    assert_eq!(count(0)?, 2);
    assert_eq!(count(1).unwrap_err().kind(), ErrorKind::MissingKey);
    Ok(())
}

#[test]
fn a_look_up_by_part_follows_new_points_and_new_states() -> Result<()> {
    let cx = &Spec::default();
    assert_eq!(solve::call(solve::typed::<Spy>(), cx, 0, ())?, bits(0));
    for (context, state, joined) in [(false, 1, 1), (true, 2, 3), (false, 4, 7)] {
        solve::call(solve::typed::<Echo>(), cx, (2, context), bits(state))?;
        assert_eq!(solve::post(solve::typed::<Spy>(), cx, &0)?, bits(joined));
    }
    assert_eq!(cx.by_node.post(solve::typed::<Echo>(), cx, |point| point.0, &3)?, bits(0));
    Ok(())
}

#[test]
fn an_equation_is_evaluated_again_when_its_universe_grows() -> Result<()> {
    assert_eq!(solve::call(solve::typed::<Census>(), &Spec::default(), (), ())?, bits(5));
    Ok(())
}

#[test]
fn points_are_listed_in_either_order_and_know_their_entries() -> Result<()> {
    let cx = &Spec::default();
    solve::call(solve::typed::<Twice>(), cx, (), ())?;
    assert_eq!(solve::points(solve::typed::<Echo>(), cx).as_slice(), [(1, false), (0, false)]);
    let sorted = solve::sorted_points(solve::typed::<Echo>(), cx)?;
    assert_eq!(sorted.as_slice(), [(0, false), (1, false)]);
    assert_eq!([0, 1].map(|position| sorted.is_entered(position)), [false, true]);
    assert_eq!(
        sorted.position(solve::find(solve::typed::<Echo>(), cx, &(1, false)).unwrap()),
        Some(1)
    );
    assert_eq!(sorted.position(solve::find(solve::typed::<Count>(), cx, &0).unwrap()), None);

    let report = solve::report(solve::typed::<Echo>(), cx);
    let mut states = Vec::new();
    report.entries(Form::Notation, &mut |entry| {
        states.push(entry.pre == Some(View::Word(0, "1".into())));
        Ok(())
    })?;
    assert_eq!((report.count()?, states), (2, vec![true, true]));
    Ok(())
}

#[test]
fn a_replay_changes_nothing() -> Result<()> {
    let cx = &Spec::default();
    solve::call(solve::typed::<Echo>(), cx, (1, true), bits(1))?;
    let output = solve::replay(solve::typed::<Echo>(), cx, &(1, true), |_| {
        Echo::body(cx, &(1, true), &bits(8))
    });
    assert_eq!((output?, solve::pre(solve::typed::<Echo>(), cx, &(0, true))?), (bits(1), bits(1)));
    Ok(())
}

#[test]
fn verification_finds_a_body_that_has_changed() -> Result<()> {
    for node in [0, 1] {
        let cx = &Spec::default();
        solve::call(solve::typed::<Echo>(), cx, (node, true), bits(1))?;
        solve::verify(solve::typed::<Echo>(), cx)?;
        cx.noise.set(2);
        assert_eq!(
            solve::verify(solve::typed::<Echo>(), cx).unwrap_err().kind(),
            ErrorKind::Unverified
        );
    }
    Ok(())
}

#[test]
fn points_on_no_cycle_are_evaluated_once() -> Result<()> {
    let system = System::<OnDemand>::new(|cx, at, m| match at {
        0 | 1 => Ok(Byte(1 << at)),
        _ => Ok(cx.call(at - 1, m)?.join(&cx.call(at - 2, m)?)),
    });
    assert_eq!((system.call(50_000, Byte(0))?, system.evaluations()), (Byte(3), 50_001));
    Ok(())
}

#[test]
fn a_context_can_move_to_another_thread() {
    let cx = Spec::default();
    let thread =
        std::thread::spawn(move || solve::call(solve::typed::<Twice>(), &cx, (), ()).unwrap());
    assert_eq!(thread.join().unwrap(), bits(1));
}
