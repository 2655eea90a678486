//! Intervals of machine integers.
//!
//! The runtime's `Interval` holds an `i64`, which `u64` does not fit, and it cannot record that a
//! divisor was tested against zero.

use std::fmt;

use rabbit_runtime::HostLattice;

use crate::syntax::{BinaryOp, Comparison, Dimension, Prim, UnaryOp};

/// No integer of any type is farther from zero.
const LIMIT: i128 = 1 << 64;

/// Where a bound that keeps moving stops, besides the stops of the program. Some are short of a
/// type's limit, so that a counter which is widened between its test and its step does not wrap.
const TYPE_LIMITS: [i128; 15] = [
    -LIMIT,
    i64::MIN as i128,
    i32::MIN as i128,
    -(1 << 30),
    0,
    1,
    1 << 30,
    i32::MAX as i128 - 1,
    i32::MAX as i128,
    u32::MAX as i128,
    1 << 62,
    i64::MAX as i128 - 1,
    i64::MAX as i128,
    u64::MAX as i128,
    LIMIT,
];

/// The integers between two bounds, with or without zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    low: i128,
    high: i128,
    /// Whether zero is left out. It then lies strictly between the bounds.
    holed: bool,
}

impl Range {
    const EMPTY: Range = Range { low: 1, high: 0, holed: false };

    /// The greatest offset or size. Sums of a few such numbers fit an `i64`.
    pub(super) const FAR: i64 = 1 << 60;

    /// The integers from `low` to `high`.
    pub fn new(low: i128, high: i128) -> Range {
        let low = low.max(-LIMIT);
        let high = high.min(LIMIT);
        if low > high { Range::EMPTY } else { Range { low, high, holed: false } }
    }

    /// Just this integer.
    pub fn of(n: i128) -> Range {
        Range::new(n, n)
    }

    /// Every value of a type.
    pub fn all(prim: Prim) -> Range {
        prim.bounds().map_or(Range::top(), |(low, high)| Range::new(low, high))
    }

    /// Whether it has this element.
    pub fn contains(&self, n: i128) -> bool {
        (self.low..=self.high).contains(&n) && !(self.holed && n == 0)
    }

    /// Its element, if it has just one.
    pub fn constant(&self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// Its element, if it has just one and that can be an offset.
    pub(super) fn offset(&self) -> Option<i64> {
        self.constant().map(near).filter(|n| n.abs() < Range::FAR)
    }

    pub(super) fn low(&self) -> i64 {
        near(self.low)
    }

    pub(super) fn high(&self) -> i64 {
        near(self.high)
    }

    fn is_empty(&self) -> bool {
        self.low > self.high
    }

    fn within(&self, low: i128, high: i128) -> Range {
        let part = Range::new(self.low.max(low), self.high.min(high));
        if self.holed { part.without_zero() } else { part }
    }

    pub(super) fn without_zero(&self) -> Range {
        match (self.low, self.high) {
            (0, high) => Range::new(1, high),
            (low, 0) => Range::new(low, -1),
            (low, high) => Range { low, high, holed: low < 0 && high > 0 },
        }
    }

    /// What is left, as far as a range can tell, without these integers.
    pub(super) fn without(&self, gone: impl Iterator<Item = i128>) -> Range {
        let mut gone: Vec<_> = gone.collect();
        gone.sort_unstable();
        let upwards_and_back = gone.iter().chain(gone.iter().rev());
        upwards_and_back.fold(*self, |left, &n| left.satisfying(Comparison::Ne, &Range::of(n)))
    }

    /// The part that can be in a relation to some element of `other`.
    pub(super) fn satisfying(&self, relation: Comparison, other: &Range) -> Range {
        match (relation, other.constant()) {
            _ if other.is_empty() => Range::EMPTY,
            (Comparison::Eq, _) => self.meet(other),
            (Comparison::Lt, _) => self.within(-LIMIT, other.high - 1),
            (Comparison::Le, _) => self.within(-LIMIT, other.high),
            (Comparison::Gt, _) => self.within(other.low + 1, LIMIT),
            (Comparison::Ge, _) => self.within(other.low, LIMIT),
            (_, Some(n)) => self.within(-LIMIT, n - 1).join(&self.within(n + 1, LIMIT)),
            (_, None) => *self,
        }
    }

    /// Its negative part, zero and its positive part, where it has them.
    fn pieces(&self) -> impl Iterator<Item = Range> + use<> {
        let pieces = [self.within(-LIMIT, -1), self.within(0, 0), self.within(1, LIMIT)];
        pieces.into_iter().filter(|piece| !piece.is_empty())
    }

    fn by_pieces(&self, each: impl FnMut(Range) -> Range) -> Range {
        self.pieces().map(each).fold(Range::EMPTY, |all, one| all.join(&one))
    }

    /// The integers from `low` to `high`, converted to `prim`.
    fn wrapping(prim: Prim, low: i128, high: i128) -> Range {
        let Some((least, most)) = prim.bounds() else { return Range::top() };
        let start = prim.wrap(low);
        let end = prim.wrap(high);
        if prim == Prim::Bool {
            Range::new((low > 0 || high < 0).into(), (low != 0 || high != 0).into())
        } else if high.checked_sub(low).is_none_or(|span| span >= most - least) {
            Range::new(least, most)
        } else if start <= end {
            Range::new(start, end)
        } else {
            Range::new(least, end).join(&Range::new(start, most))
        }
    }

    /// The range of an operation whose extremes are at the operands' bounds.
    fn corners(&self, other: &Range, prim: Prim, op: fn(i128, i128) -> Option<i128>) -> Range {
        let ends = |a| [op(a, other.low), op(a, other.high)];
        match [ends(self.low), ends(self.high)] {
            [[Some(a), Some(b)], [Some(c), Some(d)]] => {
                Range::wrapping(prim, a.min(b).min(c).min(d), a.max(b).max(c).max(d))
            }
            _ => Range::all(prim),
        }
    }

    /// Its elements, converted to a type.
    pub fn convert(&self, prim: Prim) -> Range {
        match prim {
            Prim::Any | Prim::Void | Prim::Aggregate(_) => *self,
            _ if self.leq(&Range::all(prim)) && prim.bounds().is_some() => *self,
            _ => self.by_pieces(|piece| Range::wrapping(prim, piece.low, piece.high)),
        }
    }

    /// The results of an operator on its elements.
    pub fn unary(&self, op: UnaryOp, prim: Prim) -> Range {
        self.by_pieces(|Range { low, high, .. }| match op {
            UnaryOp::Abs if low >= 0 => Range::wrapping(prim, low, high),
            UnaryOp::Abs | UnaryOp::Neg => Range::wrapping(prim, -high, -low),
            UnaryOp::Bnot => Range::wrapping(prim, !high, !low),
            UnaryOp::Recip => Range::wrapping(prim, -1, 1),
            UnaryOp::Sqrt => Range::wrapping(prim, low.max(0).isqrt(), high.max(0).isqrt()),
            UnaryOp::Ceil | UnaryOp::Floor | UnaryOp::Trunc => Range::wrapping(prim, low, high),
        })
    }

    /// The results of an operator on its elements and those of `other`.
    pub fn binary(&self, op: BinaryOp, prim: Prim, other: &Range) -> Range {
        if let Some(a) = self.constant()
            && let Some(b) = other.constant()
            && prim.bounds().is_some()
        {
            return op.apply(prim, a, b).map_or(Range::EMPTY, Range::of);
        }
        let left = match op {
            BinaryOp::Ashr | BinaryOp::Lshr => self.convert(prim.with_sign(op == BinaryOp::Ashr)),
            _ => *self,
        };
        left.by_pieces(|a| other.by_pieces(|b| a.signed_binary(op, prim, &b)))
    }

    /// The same, where each operand's elements have one sign.
    fn signed_binary(&self, op: BinaryOp, prim: Prim, b: &Range) -> Range {
        let a = self;
        let between = |low, high| Range::wrapping(prim, low, high);
        let counts = Range::new(0, i128::from(prim.bits()) - 1);
        let counts = if b.leq(&counts) { *b } else { counts };
        let ones = || (a.high.max(b.high).unsigned_abs() + 1).next_power_of_two() as i128 - 1;
        match op {
            BinaryOp::Div | BinaryOp::Rem if b.contains(0) => Range::EMPTY,
            BinaryOp::Add => a.corners(b, prim, i128::checked_add),
            BinaryOp::Sub => a.corners(b, prim, i128::checked_sub),
            BinaryOp::Mul => a.corners(b, prim, i128::checked_mul),
            BinaryOp::Div => a.corners(b, prim, i128::checked_div),
            BinaryOp::Min => a.corners(b, prim, |a, b| Some(a.min(b))),
            BinaryOp::Max => a.corners(b, prim, |a, b| Some(a.max(b))),
            BinaryOp::Shl => a.corners(&counts, prim, |a, n| a.checked_mul(1 << n)),
            BinaryOp::Ashr | BinaryOp::Lshr => a.corners(&counts, prim, |a, n| Some(a >> n)),
            BinaryOp::Rem => {
                let small = b.low.abs().min(b.high.abs());
                let large = b.low.abs().max(b.high.abs());
                if a.low > -small && a.high < small {
                    between(a.low, a.high)
                } else {
                    between(a.low.clamp(1 - large, 0), a.high.clamp(0, large - 1))
                }
            }
            BinaryOp::Band => match (a.low >= 0, b.low >= 0) {
                (true, true) => between(0, a.high.min(b.high)),
                (true, false) => between(0, a.high),
                (false, true) => between(0, b.high),
                (false, false) => between(-LIMIT, -1),
            },
            BinaryOp::Bior if a.low >= 0 && b.low >= 0 => between(a.low.max(b.low), ones()),
            BinaryOp::Bior => between(a.low.min(b.low), -1),
            BinaryOp::Bxor if a.low >= 0 && b.low >= 0 => between(0, ones()),
            BinaryOp::Bxor => Range::all(prim),
        }
    }

    /// The sums of these offsets and some distances.
    pub(super) fn moved(&self, distance: &Range) -> Range {
        self.binary(BinaryOp::Add, Prim::Signed(64), distance)
    }

    /// The offsets of the elements with these indexes. An index that is checked is in bounds.
    pub(super) fn scaled(&self, dimension: &Dimension) -> Range {
        let last = dimension.length.map_or(LIMIT, |length| i128::from(length) - 1);
        let valid =
            Some(self.within(0, last)).filter(|valid| dimension.checked && !valid.is_empty());
        let stride = Range::of(dimension.stride.into());
        valid.unwrap_or(*self).binary(BinaryOp::Mul, Prim::Signed(64), &stride)
    }

    /// Its elements, with zero for the negative ones.
    pub(super) fn at_least_zero(&self) -> Range {
        self.binary(BinaryOp::Max, Prim::Signed(64), &Range::of(0))
    }

    /// Widens each bound that moved to the nearest stop.
    pub(super) fn widen_to(&self, joined: &Range, stops: &[i64]) -> Range {
        if self.is_empty() {
            return *joined;
        }
        let below = all_stops(stops).filter(|&stop| stop <= joined.low).max();
        let above = all_stops(stops).filter(|&stop| stop >= joined.high).min();
        let low = below.filter(|_| joined.low < self.low).unwrap_or(self.low);
        let high = above.filter(|_| joined.high > self.high).unwrap_or(self.high);
        let wide = Range::new(low, high);
        if joined.contains(0) { wide } else { wide.without_zero() }
    }

    /// Takes from `new` each bound that is at a stop.
    pub(super) fn narrow_from(&self, new: &Range, stops: &[i64]) -> Range {
        let pick = |old, new| if all_stops(stops).any(|stop| stop == old) { new } else { old };
        if new.is_empty() {
            *new
        } else {
            self.within(pick(self.low, new.low), pick(self.high, new.high))
        }
    }
}

fn near(n: i128) -> i64 {
    n.clamp((-Range::FAR).into(), Range::FAR.into()) as i64
}

fn all_stops(stops: &[i64]) -> impl Iterator<Item = i128> {
    stops.iter().map(|&stop| stop.into()).chain(TYPE_LIMITS)
}

impl HostLattice for Range {
    fn bottom() -> Range {
        Range::EMPTY
    }

    fn top() -> Range {
        Range { low: -LIMIT, high: LIMIT, holed: false }
    }

    fn join(&self, other: &Range) -> Range {
        if self == other || other.is_empty() {
            return *self;
        }
        if self.is_empty() {
            return *other;
        }
        let hull = Range::new(self.low.min(other.low), self.high.max(other.high));
        if self.contains(0) || other.contains(0) { hull } else { hull.without_zero() }
    }

    fn meet(&self, other: &Range) -> Range {
        let part = self.within(other.low, other.high);
        if other.holed { part.without_zero() } else { part }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(n) => write!(f, "{n}"),
            None if self.is_empty() => f.write_str("nothing"),
            None if self.holed => write!(f, "[{}, {}] without 0", self.low, self.high),
            None => write!(f, "[{}, {}]", self.low, self.high),
        }
    }
}
