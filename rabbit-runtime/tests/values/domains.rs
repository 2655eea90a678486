use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use proptest::prelude::*;
use rabbit_runtime::domains::{Congruence, Interval};
use rabbit_runtime::{HostLattice, Hosted};

use crate::{check, check_laws, integers};

fn numbers() -> impl Strategy<Value = i64> + Clone {
    prop_oneof![6 => integers(), 1 => any::<i64>(), 1 => -(1i64 << 33)..1 << 33]
}

/// An interval, and one of its elements.
fn intervals() -> impl Strategy<Value = (Interval, i64)> + Clone {
    ([numbers(), numbers(), numbers()], 0..3usize, 0..8).prop_map(|(mut three, which, shape)| {
        three.sort_unstable();
        let interval = match shape {
            0 => Interval::top(),
            1 => Interval::at_least(three[0]),
            2 => Interval::at_most(three[2]),
            3 => Interval::constant(three[which]),
            _ => Interval::new(three[0], three[2]),
        };
        (interval, three[which])
    })
}

/// A congruence, and one of its elements.
fn congruences() -> impl Strategy<Value = (Congruence, i64)> + Clone {
    let moduli = prop_oneof![1 => Just(0), 4 => 0..13u64, 1 => any::<u64>(), 1 => 0..1u64 << 34];
    (numbers(), moduli).prop_map(|(member, modulus)| (Congruence::new(member, modulus), member))
}

fn check_arithmetic<D>(
    values: impl Strategy<Value = (D, i64)> + Clone,
    contains: fn(&D, i64) -> bool,
    wrapped: fn(&D) -> D,
) where
    D: HostLattice + Copy + Neg<Output = D> + Add<Output = D> + Sub<Output = D>,
    D: Mul<Output = D> + Div<Output = D> + Rem<Output = D>,
{
    check(5_000, [values.clone(), values], |[(a, x), (b, y)]| {
        let results = [
            (a + b, Some(x.overflowing_add(y))),
            (a - b, Some(x.overflowing_sub(y))),
            (a * b, Some(x.overflowing_mul(y))),
            (a / b, (y != 0).then(|| x.overflowing_div(y))),
            (a % b, (y != 0).then(|| x.overflowing_rem(y))),
            (-a, Some(x.overflowing_neg())),
            (a.join(&b), Some((y, false))),
            (a.widen(&a.join(&b)), Some((y, false))),
            (a.join(&b).narrow(&b), Some((y, false))),
            (a.meet(&b), contains(&b, x).then_some((x, false))),
        ];
        for (which, (result, concrete)) in results.into_iter().enumerate() {
            let Some((number, overflowed)) = concrete else { continue };
            assert!(overflowed || contains(&result, number), "{which}: {result} lacks {number}");
            assert!(contains(&wrapped(&result), number), "{which}: {result} wraps to {number}");
        }
        assert_eq!(contains(&a.meet(&b), x), contains(&b, x));
        assert!(a.join(&b).narrow(&b).leq(&a.join(&b)));
        assert_eq!([a + D::bottom(), D::bottom() * a, a / D::bottom()], [D::bottom(); 3]);
    });
}

#[test]
fn intervals_are_a_lattice_with_sound_arithmetic() {
    check_laws(intervals().prop_map(|(interval, _)| Hosted(interval)));
    check_arithmetic(intervals(), Interval::contains, Interval::wrapped);
}

#[test]
fn congruences_are_a_lattice_with_sound_arithmetic() {
    check_laws(congruences().prop_map(|(congruence, _)| Hosted(congruence)));
    check_arithmetic(congruences(), Congruence::contains, Congruence::wrapped);
}

#[test]
fn small_intervals_get_the_tightest_results() {
    check(1_000, [-6..6i64, -6..6, -6..6, -6..6], |[low, high, from, to]| {
        let a = Interval::new(low, high);
        let b = Interval::new(from, to);
        let hull = |f: fn(i64, i64) -> Option<i64>| {
            let results = (low..=high).flat_map(|x| (from..=to).filter_map(move |y| f(x, y)));
            results.fold(Interval::bottom(), |hull, result| hull.join(&result.into()))
        };
        assert_eq!(a + b, hull(i64::checked_add));
        assert_eq!(a - b, hull(i64::checked_sub));
        assert_eq!(a * b, hull(i64::checked_mul));
        assert_eq!(a / b, hull(i64::checked_div));
        assert_eq!(a.assume_less(b), hull(|x, y| (x < y).then_some(x)));
        assert_eq!(a.assume_at_most(b), hull(|x, y| (x <= y).then_some(x)));
        assert_eq!(a.assume_greater(b), hull(|x, y| (x > y).then_some(x)));
        assert_eq!(a.assume_at_least(b), hull(|x, y| (x >= y).then_some(x)));
        assert_eq!(a.assume_equal(b), hull(|x, y| (x == y).then_some(x)));
        assert_eq!(a.assume_not_equal(b), hull(|x, y| (x != y).then_some(x)));
    });
}

#[test]
fn a_comparison_keeps_every_element_that_passes_it() {
    check(3_000, [intervals(), intervals()], |[(a, x), (b, y)]| {
        let refinements = [
            (x < y, a.assume_less(b)),
            (x <= y, a.assume_at_most(b)),
            (x > y, a.assume_greater(b)),
            (x >= y, a.assume_at_least(b)),
            (x != y, a.assume_not_equal(b)),
        ];
        for (passes, refined) in refinements {
            assert!(refined.leq(&a) && (!passes || refined.contains(x)), "{refined}");
        }
    });
}

#[test]
fn unbounded_intervals_keep_the_bound_that_they_have() {
    let positive = Interval::at_least(1);
    assert_eq!(
        [positive + 1, positive * positive, positive / 2],
        [2, 1, 0].map(Interval::at_least)
    );
    assert_eq!(-positive - positive, Interval::at_most(-2));
    assert_eq!(positive % 10, Interval::new(0, 9));
    assert_eq!(Interval::constant(i64::MAX) + 1, Interval::at_least(i64::MAX));
    assert_eq!((positive.low(), positive.high(), Interval::bottom().low()), (Some(1), None, None));
}

#[test]
fn widening_stops_at_thresholds() {
    let old = Interval::new(0, 1);
    let stops = [100, -5, 10];
    assert_eq!(old.widen_with(&Interval::new(0, 2), &stops), Interval::new(0, 10));
    assert_eq!(old.widen_with(&Interval::new(-1, 100), &stops), Interval::new(-5, 100));
    assert_eq!(old.widen_with(&Interval::new(-6, 1), &stops), Interval::at_most(1));
}

#[test]
fn congruences_keep_what_can_be_known() {
    let odd = Congruence::new(-1, 2);
    let six_k = Congruence::new(0, 6);
    assert_eq!([odd + odd, odd * odd, six_k / 3], [0, 1, 0].map(|r| Congruence::new(r, 2)));
    assert_eq!(((six_k % 3).as_constant(), (odd % 4).class()), (Some(0), Some((1, 2))));
    assert_eq!(Congruence::new(2, 3).assume_equal(Congruence::new(3, 5)), Congruence::new(8, 15));
    assert!(odd.assume_equal(six_k).is_empty() && (odd / 0).is_empty());
    assert_eq!(six_k.wrapped(), Congruence::new(0, 2));
}
