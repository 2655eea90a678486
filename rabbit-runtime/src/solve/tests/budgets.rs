//! What the general solver gives on each side of its budgets. Past one, the solution is still
//! sound.

use super::*;

/// The last bound in a chain of `length`, where the first counts to 10 and each other copies the
/// one before it. Widening drops them all, and each step of narrowing wins one back.
fn end_of_a_chain(length: usize) -> i32 {
    fn bound(memory: &Memory, link: usize) -> i32 {
        let range = memory.0[link / 2];
        if link.is_multiple_of(2) { range.1 } else { -range.0 }
    }
    let system = System::<StatelessWidening>::new(move |cx, at, nothing| {
        let old = cx.call(at, nothing)?;
        let new = |link| match link {
            0 => (bound(&old, 0) + 1).clamp(0, 10),
            _ if link < length => bound(&old, link - 1).max(0),
            _ => 0,
        };
        Ok(Memory(std::array::from_fn(|at| Range(-new(2 * at + 1), new(2 * at)))))
    });
    let solution = system.call(0, Memory::bottom()).unwrap();
    system.verify().unwrap();
    bound(&solution, length - 1)
}

#[test]
fn fuel_allows_sixteen_steps_of_narrowing() {
    assert_eq!(end_of_a_chain(16), 10);
    assert_eq!(end_of_a_chain(17), INFINITY);
}

/// The upper bound at the first of two points that pass a counter back and forth until it is
/// `limit`. Each is first called from outside the cycle, which so has no loop head.
fn counted_between_join_points(limit: i32) -> i32 {
    let up_to = |high| Memory([Range(0, high); VARIABLES]);
    let system = System::<Forward>::new(move |cx, at, m| {
        let high = m.0[0].1;
        match at {
            0 => Ok(cx.call(1, m)?.join(&cx.call(2, m)?)),
            1 if high == 0 => Ok(up_to(0)),
            1 => cx.call(2, m),
            _ => cx.call(1, up_to(if high < limit { high + 1 } else { high })),
        }
    });
    system.call(0, up_to(0)).unwrap();
    system.verify().unwrap();
    system.pre(1).0[0].1
}

#[test]
fn patience_allows_two_hundred_rises_before_fuel_is_spent_on_them() {
    assert_eq!(counted_between_join_points(200 + 16), 216);
    assert_eq!(counted_between_join_points(200 + 17), INFINITY);
}

/// The points that are left of a chain of `length` once its first is no longer called. Each other
/// is called only while a look-up finds the one before it, so a sweep drops just one.
fn left_of_a_chain(length: u32) -> Vec<u32> {
    const LATER: u32 = 100;
    let system = System::<Stateful>::new(move |cx, at, m| {
        if at == 0 {
            if cx.pre(LATER) == Byte(0) {
                cx.call(1, m)?;
            }
            for link in 1..length {
                if cx.pre(link) != Byte(0) {
                    cx.call(link + 1, m)?;
                }
            }
            cx.call(LATER, m)?;
        }
        Ok(m)
    });
    system.call(0, Byte(1)).unwrap();
    system.verify().unwrap();
    (1..=length).filter(|&link| system.is_reached(link)).collect()
}

#[test]
fn sixteen_sweeps_drop_the_points_that_are_no_longer_called() {
    assert_eq!(left_of_a_chain(16), [0_u32; 0]);
    assert_eq!(left_of_a_chain(17), [17]);
}
