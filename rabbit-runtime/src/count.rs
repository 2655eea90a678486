//! Arithmetic on [`Value::COUNT`](crate::Value::COUNT), where `None` is too many to count.

/// The number of values in a disjoint union.
pub const fn sum(counts: &[Option<u64>]) -> Option<u64> {
    match counts {
        [] => Some(0),
        [None, ..] => None,
        [Some(first), rest @ ..] => match sum(rest) {
            Some(rest) => first.checked_add(rest),
            None => None,
        },
    }
}

/// The number of pairs.
pub const fn product(left: Option<u64>, right: Option<u64>) -> Option<u64> {
    match (left, right) {
        (Some(left), Some(right)) => left.checked_mul(right),
        _ => None,
    }
}

/// The number of functions from `keys` to `values`.
pub const fn functions(keys: Option<u64>, values: Option<u64>) -> Option<u64> {
    match (keys, values) {
        (Some(keys @ ..64), Some(values)) => values.checked_pow(keys as u32),
        _ => None,
    }
}
