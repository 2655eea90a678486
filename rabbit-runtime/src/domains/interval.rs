//! The interval domain of Cousot and Cousot.

use std::fmt;

use super::operators;
use crate::HostLattice;

/// Stands for infinity while computing. Arithmetic with an `i64` cannot bring it back into range,
/// except where the limit is 0.
const INFINITY: i128 = i128::MAX;

/// The integers between two bounds, either of which may be missing.
///
/// ```
/// use rabbit_runtime::{HostLattice, domains::Interval};
///
/// // i := 0; while i < 10 do i := i + 1
/// let start = Interval::constant(0);
/// let round = |i: Interval| start.join(&(i.assume_less(10) + 1));
/// let wide = start.widen(&round(start));
/// assert_eq!(wide.to_string(), "[0, +inf]");
/// assert_eq!(wide.narrow(&round(wide)).assume_at_least(10), Interval::constant(10));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    low: Option<i64>,
    high: Option<i64>,
}

impl Interval {
    const EMPTY: Self = Self { low: Some(1), high: Some(0) };

    /// The integers from `low` to `high`, both included. It is bottom if there are none.
    pub fn new(low: i64, high: i64) -> Self {
        Self::between(low.into(), high.into())
    }

    /// Just this integer.
    pub fn constant(number: i64) -> Self {
        Self::new(number, number)
    }

    /// The integers from `low` up.
    pub fn at_least(low: i64) -> Self {
        Self { low: Some(low), high: None }
    }

    /// The integers from `high` down.
    pub fn at_most(high: i64) -> Self {
        Self { low: None, high: Some(high) }
    }

    /// Its least element, if it has one.
    pub fn low(&self) -> Option<i64> {
        self.low.filter(|_| !self.is_empty())
    }

    /// Its greatest element, if it has one.
    pub fn high(&self) -> Option<i64> {
        self.high.filter(|_| !self.is_empty())
    }

    /// Its element, if it has exactly one.
    pub fn as_constant(&self) -> Option<i64> {
        self.low.filter(|_| self.low == self.high)
    }

    /// Whether it is bottom.
    pub fn is_empty(&self) -> bool {
        *self == Self::EMPTY
    }

    /// Whether it has this element.
    pub fn contains(&self, number: i64) -> bool {
        (self.floor()..=self.ceiling()).contains(&number.into())
    }

    /// The part of it that can be `<` an element of `other`.
    #[must_use]
    pub fn assume_less(&self, other: impl Into<Self>) -> Self {
        self.assume_at_most(other.into() - 1)
    }

    /// The part of it that can be `<=` an element of `other`.
    #[must_use]
    pub fn assume_at_most(&self, other: impl Into<Self>) -> Self {
        self.unless_empty(other.into(), |a, b| (a.floor(), a.ceiling().min(b.ceiling())))
    }

    /// The part of it that can be `>` an element of `other`.
    #[must_use]
    pub fn assume_greater(&self, other: impl Into<Self>) -> Self {
        self.assume_at_least(other.into() + 1)
    }

    /// The part of it that can be `>=` an element of `other`.
    #[must_use]
    pub fn assume_at_least(&self, other: impl Into<Self>) -> Self {
        self.unless_empty(other.into(), |a, b| (a.floor().max(b.floor()), a.ceiling()))
    }

    /// The part of it that can equal an element of `other`.
    #[must_use]
    pub fn assume_equal(&self, other: impl Into<Self>) -> Self {
        self.meet(&other.into())
    }

    /// The part of it that can differ from an element of `other`.
    #[must_use]
    pub fn assume_not_equal(&self, other: impl Into<Self>) -> Self {
        self.unless_empty(other.into(), |a, b| {
            let is_ruled_out = |end| b.as_constant().map(i128::from) == Some(end);
            let step = |end| i128::from(is_ruled_out(end));
            (a.floor() + step(a.floor()), a.ceiling() - step(a.ceiling()))
        })
    }

    /// Widens, but moves an unstable bound only as far as the nearest of `thresholds` beyond it.
    /// They may be in any order; the constants in the program are a good choice.
    #[must_use]
    pub fn widen_with(&self, joined: &Self, thresholds: &[i64]) -> Self {
        if self.is_empty() {
            return *joined;
        }
        let joined = self.join(joined);
        let stops = thresholds.iter().copied();
        let below = stops.clone().filter(|&stop| i128::from(stop) <= joined.floor());
        let above = stops.filter(|&stop| i128::from(stop) >= joined.ceiling());
        Self {
            low: if joined.low == self.low { self.low } else { below.max() },
            high: if joined.high == self.high { self.high } else { above.min() },
        }
    }

    /// What the result of an operation may be if 64-bit arithmetic wraps.
    #[must_use]
    pub fn wrapped(&self) -> Self {
        if self.low.is_some() && self.high.is_some() { *self } else { Self::top() }
    }

    /// The smallest interval that has the integers from `low` to `high`.
    fn between(low: i128, high: i128) -> Self {
        if low > high {
            return Self::EMPTY;
        }
        Self {
            low: i64::try_from(low.min(i64::MAX.into())).ok(),
            high: i64::try_from(high.max(i64::MIN.into())).ok(),
        }
    }

    fn floor(self) -> i128 {
        self.low.map_or(-INFINITY, i128::from)
    }

    fn ceiling(self) -> i128 {
        self.high.map_or(INFINITY, i128::from)
    }

    fn unless_empty(self, other: Self, ends: impl FnOnce(Self, Self) -> (i128, i128)) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let (low, high) = ends(self, other);
        Self::between(low, high)
    }

    /// The range of an operation that is monotone in each operand, so that its extremes are among
    /// the four combinations of their bounds.
    fn by_corners(self, other: Self, operation: fn(i128, i128) -> i128) -> Self {
        self.unless_empty(other, |a, b| {
            let ends = |a| [operation(a, b.floor()), operation(a, b.ceiling())];
            let corners = ends(a.floor()).into_iter().chain(ends(a.ceiling()));
            corners.fold((INFINITY, -INFINITY), |(low, high), one| (low.min(one), high.max(one)))
        })
    }

    fn sum(self, other: Self) -> Self {
        self.by_corners(other, i128::saturating_add)
    }

    fn difference(self, other: Self) -> Self {
        self.by_corners(other, i128::saturating_sub)
    }

    fn product(self, other: Self) -> Self {
        self.by_corners(other, i128::saturating_mul)
    }

    fn quotient(self, divisor: Self) -> Self {
        let by_negative = self.by_corners(divisor.assume_less(0), i128::saturating_div);
        by_negative.join(&self.by_corners(divisor.assume_greater(0), i128::saturating_div))
    }

    /// A remainder has the dividend's sign, and is no larger than it and smaller than the divisor.
    fn remainder(self, divisor: Self) -> Self {
        self.unless_empty(divisor.assume_not_equal(0), |a, b| {
            if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
                let exact = a.wrapping_rem(b).into();
                return (exact, exact);
            }
            let most = b.floor().abs().max(b.ceiling().abs()) - 1;
            (a.floor().clamp(-most, 0), a.ceiling().clamp(0, most))
        })
    }
}

operators!(Interval: Add::add = sum, Sub::sub = difference, Mul::mul = product,
    Div::div = quotient, Rem::rem = remainder);

impl HostLattice for Interval {
    fn bottom() -> Self {
        Self::EMPTY
    }

    fn top() -> Self {
        Self { low: None, high: None }
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => *other,
            (_, true) => *self,
            _ => Self {
                low: self.low.min(other.low),
                high: self.high.zip(other.high).map(|(a, b)| a.max(b)),
            },
        }
    }

    fn meet(&self, other: &Self) -> Self {
        self.assume_at_least(other).assume_at_most(other)
    }

    /// Drops each bound that moved.
    fn widen(&self, joined: &Self) -> Self {
        self.widen_with(joined, &[])
    }

    /// Takes from `new` each bound that is missing.
    fn narrow(&self, new: &Self) -> Self {
        self.unless_empty(*new, |old, new| {
            let ends = Self { low: old.low.or(new.low), high: old.high.or(new.high) };
            (ends.floor(), ends.ceiling())
        })
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.low, self.high) {
            _ if self.is_empty() => f.write_str("bottom"),
            (Some(low), Some(high)) => write!(f, "[{low}, {high}]"),
            (Some(low), None) => write!(f, "[{low}, +inf]"),
            (None, Some(high)) => write!(f, "[-inf, {high}]"),
            (None, None) => f.write_str("top"),
        }
    }
}
