//! Each side of each default limit.

use super::*;

const PLACE: Place = Place::new("test.rbt", 1, 1);
const INFO: Info = Info::new("E", PLACE, 0);

#[test]
fn the_budget_is_spent_to_its_last_unit() {
    let allows_a_round = |weight| Meter::default().round("E", &PLACE, weight).is_ok();
    assert!(allows_a_round((1 << 24) - 4));
    assert!(!allows_a_round((1 << 24) - 3));
}

#[test]
fn an_unknown_rises_sixty_four_times_for_free() {
    let allows = |rises| Meter::default().rise(&INFO, rises, 1 << 30, || 1).is_ok();
    assert!(allows(64));
    assert!(!allows(65));
}

#[test]
fn an_unknown_is_weighed_after_eight_rises() {
    let allows = |rises, weight| Meter::default().rise(&INFO, rises, 1, || weight).is_ok();
    assert!(allows(8, 1 << 40));
    assert!(allows(9, 1 << 24));
    assert!(!allows(9, (1 << 24) + 1));
}

#[test]
fn only_long_strings_are_charged() {
    let allows_many = |length| {
        let meter = Meter::default();
        let text = "x".repeat(length);
        for _ in 0..1 << 16 {
            meter.text(&text);
        }
        meter.round("E", &PLACE, 0).is_ok()
    };
    assert!(allows_many(4096));
    assert!(!allows_many(4097));
}

/// A meter under this many open calls.
fn at_depth(depth: u64) -> Meter {
    Meter { depth: Cell::new(depth), ..Meter::default() }
}

#[test]
fn recursion_goes_a_million_calls_deep() {
    let allows_a_call = |depth| at_depth(depth).recurse("f", &PLACE, || Ok(())).is_ok();
    assert!(allows_a_call((1 << 20) - 1));
    assert!(!allows_a_call(1 << 20));
}

#[test]
fn a_growing_set_is_limited_after_the_first_calls() {
    let allows = |depth, weight| {
        let meter = at_depth(depth);
        let inner = || meter.recurse_holding("f", &PLACE, weight, || Ok(()));
        meter.recurse_holding("f", &PLACE, 1, inner).is_ok()
    };
    assert!(allows(15, 1 << 40));
    assert!(allows(16, 1 << 26));
    assert!(!allows(16, (1 << 26) + 1));
}
