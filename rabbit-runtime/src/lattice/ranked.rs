//! The algorithms of an `order` lattice, whose operations are functions of the spec.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::laws::{MOST_SAMPLES, Operation, Trial};
use crate::{Error, ErrorKind, Place, Result, Show, Value};

/// The largest base that is searched for its extremes and for a missing operation.
const MOST_SEARCHED: u64 = 1 << 20;

/// An element of an `order` lattice on the base `B`.
///
/// A finite base's own extremes are `Bottom` and `Top`, so those need no context to make or test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ranked<B> {
    /// The least element.
    Bottom,
    /// An element of the base that is neither least nor greatest.
    Between(B),
    /// The greatest element, unless that is also the least.
    Top,
}

impl<B> Ranked<B> {
    /// The greatest element, for a base with `count` elements.
    pub const fn top(count: Option<u64>) -> Self {
        if matches!(count, Some(1)) { Self::Bottom } else { Self::Top }
    }
}

/// A direction in the lattice order: `join` moves up, and `meet` moves down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the top.
    Up,
    /// Towards the bottom.
    Down,
}

impl Direction {
    fn reversed(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }

    fn operation(self) -> &'static str {
        match self {
            Self::Up => "join",
            Self::Down => "meet",
        }
    }
}

/// What has been worked out about an `order` lattice on the base `B`.
#[derive(Debug)]
pub struct OrderMemo<B> {
    least: OnceCell<Option<B>>,
    greatest: OnceCell<Option<B>>,
    /// Results of the operation that the spec leaves out. `None` is the added extreme.
    derived: RefCell<FxHashMap<(B, B), Option<B>>>,
    /// How many values have been offered as samples, once sampling is on.
    offered: Cell<Option<u64>>,
    samples: RefCell<Vec<B>>,
}

impl<B> Default for OrderMemo<B> {
    fn default() -> Self {
        Self {
            least: OnceCell::new(),
            greatest: OnceCell::new(),
            derived: RefCell::default(),
            offered: Cell::new(None),
            samples: RefCell::default(),
        }
    }
}

impl<B: Value> OrderMemo<B> {
    /// From now on, keeps some of the values met, for [`Operations::verify_laws`].
    pub fn sample(&self) {
        self.offered.set(self.offered.get().or(Some(0)));
    }

    /// Reservoir sampling, so that values from late in the run are tried too. A hash of the count
    /// replaces the random numbers, which keeps runs repeatable.
    #[cold]
    fn offer(&self, value: &B, offered: u64) {
        let mut samples = self.samples.borrow_mut();
        if samples.contains(value) {
            return;
        }
        self.offered.set(Some(offered + 1));
        let slot = (offered.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 16) % (offered + 1);
        if samples.len() < MOST_SAMPLES {
            samples.push(value.clone());
        } else if let Some(sample) = samples.get_mut(slot as usize) {
            *sample = value.clone();
        }
    }
}

/// An `order` lattice on the base `B`, in one run. The spec gives one operation at least.
pub trait Operations<B: Value> {
    /// Where the lattice is declared.
    fn place(&self) -> &Place;

    /// The size of the base, if it is finite.
    fn count(&self) -> Option<u64>;

    /// The element at a position of a finite base.
    fn nth(&self, position: u64) -> Option<B>;

    /// Whether the spec gives the operation for this direction.
    fn is_given(&self, direction: Direction) -> bool;

    /// Calls an operation that the spec gives.
    fn call(&self, direction: Direction, a: &B, b: &B) -> Result<B>;

    /// What is remembered about the lattice.
    fn memo(&self) -> &OrderMemo<B>;

    /// Casts an element of the base into the lattice.
    #[inline]
    fn rank(&self, base: B) -> Result<Ranked<B>> {
        if let Some(offered) = self.memo().offered.get() {
            self.memo().offer(&base, offered);
        }
        Ok(if extreme(self, Direction::Down)? == Some(&base) {
            Ranked::Bottom
        } else if extreme(self, Direction::Up)? == Some(&base) {
            Ranked::Top
        } else {
            Ranked::Between(base)
        })
    }

    /// The element of the base that `value` is. `None` for a bottom or top that was added because
    /// the base has none.
    #[inline]
    fn base(&self, value: &Ranked<B>) -> Result<Option<B>> {
        Ok(match value {
            Ranked::Bottom => extreme(self, Direction::Down)?.cloned(),
            Ranked::Between(base) => Some(base.clone()),
            Ranked::Top => extreme(self, Direction::Up)?.cloned(),
        })
    }

    /// Whether `low <= high`.
    #[inline]
    fn leq(&self, low: &Ranked<B>, high: &Ranked<B>) -> Result<bool> {
        match (low, high) {
            (Ranked::Between(low), Ranked::Between(high)) => leads(self, low, Direction::Up, high),
            _ => Ok(*low == Ranked::Bottom || *high == Ranked::Top),
        }
    }

    /// Joins or meets `other` into `value`, and tells whether that changed it.
    fn advance(
        &self,
        value: &mut Ranked<B>,
        other: &Ranked<B>,
        direction: Direction,
    ) -> Result<bool> {
        let (start, end) = match direction {
            Direction::Up => (Ranked::Bottom, Ranked::Top),
            Direction::Down => (Ranked::Top, Ranked::Bottom),
        };
        let result = match (&*value, other) {
            _ if value == other || *other == start => return Ok(false),
            _ if *value == start => other.clone(),
            (Ranked::Between(a), Ranked::Between(b)) if self.is_given(direction) => {
                self.rank(self.call(direction, a, b)?)?
            }
            (Ranked::Between(a), Ranked::Between(b)) => {
                derive(self, a, b, direction)?.map_or(Ok(end), |base| self.rank(base))?
            }
            _ => end,
        };
        let changed = *value != result;
        *value = result;
        Ok(changed)
    }

    /// Tries the laws of the spec's operations on the values kept since [`OrderMemo::sample`].
    fn verify_laws<C>(&self, cx: &C) -> Result<()>
    where
        B: Show<C>,
    {
        let samples = self.memo().samples.borrow().clone();
        let directions = [Direction::Up, Direction::Down];
        let calls = directions.map(|direction| move |a: &B, b: &B| self.call(direction, a, b));
        let given =
            directions.iter().zip(&calls).filter(|(direction, _)| self.is_given(**direction));
        let operations =
            given.map(|(direction, apply)| Operation { name: direction.operation(), apply });
        Trial { samples: &samples, cx, at: self.place() }.operations(&Vec::from_iter(operations))
    }
}

/// The elements of the base, if it is finite and small enough to search.
#[inline]
fn searched<B: Value, O: Operations<B> + ?Sized>(order: &O) -> Option<impl Iterator<Item = B>> {
    let count = order.count().filter(|&count| count <= MOST_SEARCHED)?;
    Some((0..count).filter_map(|position| order.nth(position)))
}

/// Whether `to` is `from` or lies in the given direction from it.
fn leads<B: Value, O: Operations<B> + ?Sized>(
    order: &O,
    from: &B,
    direction: Direction,
    to: &B,
) -> Result<bool> {
    let (low, high) = match direction {
        Direction::Up => (from, to),
        Direction::Down => (to, from),
    };
    if low == high {
        Ok(true)
    } else if order.is_given(Direction::Up) {
        Ok(order.call(Direction::Up, low, high)? == *high)
    } else {
        Ok(order.call(Direction::Down, low, high)? == *low)
    }
}

/// The candidate that lies in `direction` from all the others, if there is one.
fn furthest<B: Value, O: Operations<B> + ?Sized>(
    order: &O,
    candidates: &[B],
    direction: Direction,
) -> Result<Option<B>> {
    let Some(mut best) = candidates.first() else { return Ok(None) };
    for candidate in candidates {
        if leads(order, best, direction, candidate)? {
            best = candidate;
        }
    }
    for candidate in candidates {
        if !leads(order, candidate, direction, best)? {
            return Ok(None);
        }
    }
    Ok(Some(best.clone()))
}

/// A finite base's own least or greatest element.
#[inline]
fn extreme<B: Value, O: Operations<B> + ?Sized>(
    order: &O,
    direction: Direction,
) -> Result<Option<&B>> {
    let Some(elements) = searched(order) else { return Ok(None) };
    let known = match direction {
        Direction::Up => &order.memo().greatest,
        Direction::Down => &order.memo().least,
    };
    if let Some(extreme) = known.get() {
        return Ok(extreme.as_ref());
    }
    let extreme = furthest(order, &Vec::from_iter(elements), direction)?;
    Ok(known.get_or_init(|| extreme).as_ref())
}

/// The least upper bound or the greatest lower bound, whichever the spec leaves out. It is found by
/// searching the base with the order that the other operation defines.
fn derive<B: Value, O: Operations<B> + ?Sized>(
    order: &O,
    a: &B,
    b: &B,
    direction: Direction,
) -> Result<Option<B>> {
    let elements = searched(order).ok_or_else(|| underivable(direction, order.place()))?;
    let derived = &order.memo().derived;
    let operands = (a.clone(), b.clone());
    if let Some(known) = derived.borrow().get(&operands) {
        return Ok(known.clone());
    }
    let mut bounds = Vec::new();
    for bound in elements {
        if leads(order, a, direction, &bound)? && leads(order, b, direction, &bound)? {
            bounds.push(bound);
        }
    }
    let nearest = furthest(order, &bounds, direction.reversed())?;
    derived.borrow_mut().insert(operands, nearest.clone());
    Ok(nearest)
}

#[cold]
fn underivable(direction: Direction, at: &Place) -> Error {
    let name = direction.operation();
    let message = format!("this lattice has too many elements to derive its `{name}`");
    Error::new(ErrorKind::InfiniteSet, message).at(at).with_help(format!("give it a `{name}`"))
}
