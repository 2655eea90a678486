//! Granger's domain of arithmetic congruences.

use std::fmt;

use super::operators;
use crate::HostLattice;

/// The integers that leave one remainder by some modulus: parity, alignment, or a constant.
///
/// It needs no widening, since a join can only shrink the modulus to a divisor.
///
/// ```
/// use rabbit_runtime::{HostLattice, domains::Congruence};
///
/// let offset = Congruence::top() * 8 + 4;
/// assert_eq!(offset.to_string(), "4 mod 8");
/// assert_eq!(offset.join(&Congruence::constant(0)), Congruence::new(0, 4));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Congruence(Option<Class>);

/// A residue class. With the modulus 0, it has only `residue`. Otherwise `residue` is its least
/// member that is not negative, and at least two members fit an `i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Class {
    modulus: u64,
    residue: i64,
}

impl Class {
    /// Its residue and modulus, in types that hold any product of two of them.
    fn wide(self) -> (i128, u128) {
        (self.residue.into(), self.modulus.into())
    }
}

impl Congruence {
    /// The integers that differ from `residue` by a multiple of `modulus`.
    pub fn new(residue: i64, modulus: u64) -> Self {
        match modulus {
            0 => Self::constant(residue),
            _ => Self::members(reduced(residue.into(), modulus.into()), modulus.into()),
        }
    }

    /// Just this integer.
    pub fn constant(number: i64) -> Self {
        Self(Some(Class { modulus: 0, residue: number }))
    }

    /// Its residue and modulus, unless it is bottom. A constant has the modulus 0.
    pub fn class(&self) -> Option<(i64, u64)> {
        self.0.map(|class| (class.residue, class.modulus))
    }

    /// Its element, if it has exactly one.
    pub fn as_constant(&self) -> Option<i64> {
        self.0.filter(|class| class.modulus == 0).map(|class| class.residue)
    }

    /// Whether it is bottom.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Whether it has this element.
    pub fn contains(&self, number: i64) -> bool {
        self.0.is_some_and(|class| number.abs_diff(class.residue).is_multiple_of(class.modulus))
    }

    /// The part of it that can equal an element of `other`.
    #[must_use]
    pub fn assume_equal(&self, other: impl Into<Self>) -> Self {
        self.meet(&other.into())
    }

    /// The part of it that can differ from an element of `other`.
    #[must_use]
    pub fn assume_not_equal(&self, other: impl Into<Self>) -> Self {
        let other = other.into();
        let is_ruled_out = other.is_empty() || (other == *self && self.as_constant().is_some());
        if is_ruled_out { Self::bottom() } else { *self }
    }

    /// What the result of an operation may be if 64-bit arithmetic wraps.
    #[must_use]
    pub fn wrapped(&self) -> Self {
        // Wrapping adds a multiple of 2^64, so only the modulus's powers of two still hold.
        self.class().map_or(*self, |(residue, modulus)| {
            Self::new(residue, modulus & modulus.wrapping_neg())
        })
    }

    /// The normal form of a class whose `residue` is below its `modulus`. If only one of its
    /// members fits 64 bits that is a constant, and if none does it is bottom.
    fn members(residue: u128, modulus: u128) -> Self {
        let negative = 0i128.checked_sub_unsigned(modulus - residue).map(i64::try_from);
        match (i64::try_from(residue), negative) {
            (Ok(residue), Some(Ok(negative))) => {
                Self(Some(Class { modulus: residue.abs_diff(negative), residue }))
            }
            (Ok(only), _) | (_, Some(Ok(only))) => Self::constant(only),
            _ => Self::bottom(),
        }
    }

    /// Applies an operation that gives a residue and a modulus. What does not fit becomes top.
    fn lifted(self, other: Self, f: impl FnOnce(Class, Class) -> (i128, u128)) -> Self {
        const MOST_MODULUS: u128 = 1 << 63;
        match self.0.zip(other.0).map(|(a, b)| f(a, b)) {
            None => Self::bottom(),
            Some((number, 0)) => i64::try_from(number).map_or(Self::top(), Self::constant),
            Some((residue, modulus @ ..=MOST_MODULUS)) => {
                Self::members(reduced(residue, modulus), modulus)
            }
            Some(_) => Self::top(),
        }
    }

    fn sum(self, other: Self) -> Self {
        self.lifted(other, |a, b| {
            let (r, m) = a.wide();
            let (s, n) = b.wide();
            (r + s, gcd(m, n))
        })
    }

    fn difference(self, other: Self) -> Self {
        self.lifted(other, |a, b| {
            let (r, m) = a.wide();
            let (s, n) = b.wide();
            (r - s, gcd(m, n))
        })
    }

    fn product(self, other: Self) -> Self {
        self.lifted(other, |a, b| {
            let (r, m) = a.wide();
            let (s, n) = b.wide();
            (r * s, gcd(m * n, gcd(m * s.unsigned_abs(), n * r.unsigned_abs())))
        })
    }

    /// The quotient is top unless both are constants, or a constant divides every member exactly.
    fn quotient(self, divisor: Self) -> Self {
        self.lifted(divisor.assume_not_equal(0), |a, b| {
            let (r, m) = a.wide();
            let (s, n) = b.wide();
            let is_known = n == 0 && (m == 0 || (r % s == 0 && m % s.unsigned_abs() == 0));
            if is_known { (r / s, m / s.unsigned_abs()) } else { (0, 1) }
        })
    }

    /// A remainder is the dividend less a multiple of the divisor.
    fn remainder(self, divisor: Self) -> Self {
        self.lifted(divisor.assume_not_equal(0), |a, b| {
            let (r, m) = a.wide();
            let (s, n) = b.wide();
            let is_constant = n == 0 && (m == 0 || (r % s == 0 && m % s.unsigned_abs() == 0));
            if is_constant { (r % s, 0) } else { (r, gcd(m, gcd(n, s.unsigned_abs()))) }
        })
    }
}

operators!(Congruence: Add::add = sum, Sub::sub = difference, Mul::mul = product,
    Div::div = quotient, Rem::rem = remainder);

impl HostLattice for Congruence {
    fn bottom() -> Self {
        Self(None)
    }

    fn top() -> Self {
        Self(Some(Class { modulus: 1, residue: 0 }))
    }

    fn join(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (self.0, other.0) else { return Self(self.0.or(other.0)) };
        let distance = a.residue.abs_diff(b.residue);
        let modulus = gcd(distance.into(), gcd(a.modulus.into(), b.modulus.into()));
        Self::new(a.residue, modulus as u64)
    }

    /// The Chinese remainder theorem.
    fn meet(&self, other: &Self) -> Self {
        let (Some(a), Some(b)) = (self.0, other.0) else { return Self::bottom() };
        let (r, m) = a.wide();
        let (s, n) = b.wide();
        let common = gcd(m, n);
        if !r.abs_diff(s).is_multiple_of(common) {
            return Self::bottom();
        }
        if m == 0 || n == 0 {
            return if m == 0 { *self } else { *other };
        }
        let period = n / common;
        let steps =
            reduced((s - r) / common as i128, period) * inverse(m / common, period) % period;
        Self::members(r.unsigned_abs() + m * steps, m * period)
    }

    /// Takes `new` only in place of top, since moduli could keep growing.
    fn narrow(&self, new: &Self) -> Self {
        if *self == Self::top() { *new } else { *self }
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class() {
            None => f.write_str("bottom"),
            Some((number, 0)) => write!(f, "{number}"),
            Some((_, 1)) => f.write_str("top"),
            Some((residue, modulus)) => write!(f, "{residue} mod {modulus}"),
        }
    }
}

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The least non-negative residue by a modulus that fits 64 bits and is not 0.
fn reduced(number: i128, modulus: u128) -> u128 {
    number.rem_euclid(modulus as i128).unsigned_abs()
}

/// The modular inverse, by the extended Euclidean algorithm. The two are coprime, and fit 64 bits.
fn inverse(number: u128, modulus: u128) -> u128 {
    let mut remainders = (number as i128, modulus as i128);
    let mut factors = (1, 0);
    while remainders.1 != 0 {
        let quotient = remainders.0 / remainders.1;
        remainders = (remainders.1, remainders.0 - quotient * remainders.1);
        factors = (factors.1, factors.0 - quotient * factors.1);
    }
    reduced(factors.0, modulus)
}
