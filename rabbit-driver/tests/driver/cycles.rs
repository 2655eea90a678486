//! The search for cycles that are not monotone stays quick. Its findings are in `cases/cycles.txt`.

use crate::{Outcome, analysis};

/// Functions of which each calls the one before it as `body` says, with `F` for its name.
fn tower(height: usize, first: &str, body: &str) -> Vec<&'static str> {
    let mut text = format!("fun f0 (s : power int) = {first}\n");
    for level in 0..height {
        let body = body.replace('F', &format!("f{level}"));
        text += &format!("fun f{} s = {body}\n", level + 1);
    }
    Outcome::of(&analysis(&format!("{text}eqn x = {{1}} + f{height} x"))).codes()
}

#[test]
fn calls_are_followed_to_a_depth_of_64() {
    assert_eq!(tower(63, "{2} - s", "F s"), ["R0706"]);
    assert_eq!(tower(64, "{2} - s", "F s"), [""; 0]);
}

#[test]
fn calls_that_double_are_not_all_followed() {
    assert_eq!(tower(50, "s", "F s + F s"), [""; 0]);
    assert_eq!(tower(50, "{2} - s", "F s + F s"), ["R0706"]);
}
