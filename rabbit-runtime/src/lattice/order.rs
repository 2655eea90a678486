//! `order s with join …`: a lattice whose operations are functions of the spec.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::Debug;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::laws::{MOST_SAMPLES, Operation, Trial};
use crate::report::Form;
use crate::{Bounded, Error, ErrorKind, Lattice, Ordered, Place, Result, Show, Value, View};

/// The largest base that is searched for its extremes and for a missing operation.
const MOST_SEARCHED: u64 = 1 << 20;

/// Names an `order` lattice and the set that it orders.
pub trait OrderBase: Copy + Debug + Ord + Hash + Send + Sync + 'static {
    /// The set.
    type Base: Value;
}

/// An operation on the base `B`, as the spec gives it.
type Rule<C, B> = fn(&C, &B, &B) -> Result<B>;

/// The operations of an `order` lattice. At least one is given.
pub trait OrderRules<C>: OrderBase {
    /// Where the lattice is declared.
    const PLACE: &'static Place;
    /// The spec's `join`.
    const JOIN: Option<Rule<C, Self::Base>>;
    /// The spec's `meet`.
    const MEET: Option<Rule<C, Self::Base>>;

    /// What is remembered about the lattice during a run.
    fn memo(cx: &C) -> &OrderMemo<Self::Base>;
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
    /// From now on, keeps some of the values met, for [`Order::verify_laws`].
    pub fn sample(&self) {
        self.offered.set(self.offered.get().or(Some(0)));
    }

    /// Reservoir sampling, with a fixed sequence in place of chance: late values are tried too.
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

/// An element of the `order` lattice `R`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Order<R: OrderBase>(Element<R::Base>);

impl<R: OrderBase<Base: Copy>> Copy for Order<R> {}

/// A finite base's own extremes are `Bottom` and `Top`, so those need no context to make or test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Element<B> {
    Bottom,
    Between(B),
    Top,
}

#[derive(Clone, Copy)]
enum Direction {
    Up,
    Down,
}

impl Direction {
    fn reversed(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }
}

impl<R: OrderBase> Order<R> {
    /// The size of the base, if it is finite and small enough to search.
    const SEARCHED: Option<u64> = match <R::Base>::COUNT {
        Some(count) if count <= MOST_SEARCHED => Some(count),
        _ => None,
    };

    /// Casts an element of the base into the lattice.
    #[inline]
    pub fn new<C>(base: R::Base, cx: &C) -> Result<Self>
    where
        R: OrderRules<C>,
    {
        if let Some(offered) = R::memo(cx).offered.get() {
            R::memo(cx).offer(&base, offered);
        }
        Ok(if Self::extreme(Direction::Down, cx)? == Some(&base) {
            Self::bottom()
        } else if Self::extreme(Direction::Up, cx)? == Some(&base) {
            Self::top()
        } else {
            Self(Element::Between(base))
        })
    }

    /// The element of the base that this is. An added bottom or top is none.
    #[inline]
    pub fn base<C>(&self, cx: &C) -> Result<Option<R::Base>>
    where
        R: OrderRules<C>,
    {
        Ok(match &self.0 {
            Element::Bottom => Self::extreme(Direction::Down, cx)?.cloned(),
            Element::Between(base) => Some(base.clone()),
            Element::Top => Self::extreme(Direction::Up, cx)?.cloned(),
        })
    }

    /// Tries the laws of the spec's operations on the values kept since [`OrderMemo::sample`].
    pub fn verify_laws<C>(cx: &C) -> Result<()>
    where
        R: OrderRules<C, Base: Show<C>>,
    {
        let samples = R::memo(cx).samples.borrow().clone();
        let bind = |rule: Rule<C, R::Base>| move |a: &R::Base, b: &R::Base| rule(cx, a, b);
        let rules = [("join", R::JOIN.map(bind)), ("meet", R::MEET.map(bind))];
        let operations: Vec<_> = rules
            .iter()
            .filter_map(|(name, rule)| Some(Operation { name, apply: rule.as_ref()? }))
            .collect();
        Trial { samples: &samples, cx, at: R::PLACE }.operations(&operations)
    }

    fn searched() -> impl Iterator<Item = R::Base> {
        (0..Self::SEARCHED.unwrap_or(0)).filter_map(<R::Base>::nth)
    }

    /// Whether `to` is `from` or lies in the given direction from it.
    fn leads<C>(from: &R::Base, direction: Direction, to: &R::Base, cx: &C) -> Result<bool>
    where
        R: OrderRules<C>,
    {
        let (low, high) = match direction {
            Direction::Up => (from, to),
            Direction::Down => (to, from),
        };
        Ok(match (R::JOIN, R::MEET) {
            _ if low == high => true,
            (Some(join), _) => join(cx, low, high)? == *high,
            (None, Some(meet)) => meet(cx, low, high)? == *low,
            (None, None) => false,
        })
    }

    /// The candidate that lies in `direction` from all the others, if there is one.
    fn furthest<C>(candidates: &[R::Base], direction: Direction, cx: &C) -> Result<Option<R::Base>>
    where
        R: OrderRules<C>,
    {
        let Some(mut best) = candidates.first() else { return Ok(None) };
        for candidate in candidates {
            if Self::leads(best, direction, candidate, cx)? {
                best = candidate;
            }
        }
        for candidate in candidates {
            if !Self::leads(candidate, direction, best, cx)? {
                return Ok(None);
            }
        }
        Ok(Some(best.clone()))
    }

    /// A finite base's own least or greatest element.
    #[inline]
    fn extreme<C>(direction: Direction, cx: &C) -> Result<Option<&R::Base>>
    where
        R: OrderRules<C>,
    {
        if Self::SEARCHED.is_none() {
            return Ok(None);
        }
        let known = match direction {
            Direction::Up => &R::memo(cx).greatest,
            Direction::Down => &R::memo(cx).least,
        };
        if let Some(extreme) = known.get() {
            return Ok(extreme.as_ref());
        }
        let extreme = Self::furthest(&Self::searched().collect::<Vec<_>>(), direction, cx)?;
        Ok(known.get_or_init(|| extreme).as_ref())
    }

    /// The nearest element that lies in `direction` from both, found with the other operation.
    fn derive<C>(a: &R::Base, b: &R::Base, direction: Direction, cx: &C) -> Result<Option<R::Base>>
    where
        R: OrderRules<C>,
    {
        if Self::SEARCHED.is_none() {
            return Err(underivable(direction, R::PLACE));
        }
        let (derived, operands) = (&R::memo(cx).derived, (a.clone(), b.clone()));
        if let Some(known) = derived.borrow().get(&operands) {
            return Ok(known.clone());
        }
        let mut bounds = Vec::new();
        for bound in Self::searched() {
            if Self::leads(a, direction, &bound, cx)? && Self::leads(b, direction, &bound, cx)? {
                bounds.push(bound);
            }
        }
        let nearest = Self::furthest(&bounds, direction.reversed(), cx)?;
        derived.borrow_mut().insert(operands, nearest.clone());
        Ok(nearest)
    }

    /// Joins or meets, and tells whether that changed `self`.
    fn advance<C>(&mut self, other: &Self, direction: Direction, cx: &C) -> Result<bool>
    where
        R: OrderRules<C>,
    {
        let (rule, start, end) = match direction {
            Direction::Up => (R::JOIN, Self::bottom(), Self::top()),
            Direction::Down => (R::MEET, Self::top(), Self::bottom()),
        };
        let result = match (&self.0, &other.0) {
            _ if self == other || *other == start => return Ok(false),
            _ if *self == start => other.clone(),
            (Element::Between(a), Element::Between(b)) => match rule {
                Some(rule) => Self::new(rule(cx, a, b)?, cx)?,
                None => Self::derive(a, b, direction, cx)?
                    .map_or(Ok(end), |base| Self::new(base, cx))?,
            },
            _ => end,
        };
        let changed = *self != result;
        *self = result;
        Ok(changed)
    }
}

#[cold]
fn underivable(direction: Direction, at: &Place) -> Error {
    let name = match direction {
        Direction::Up => "join",
        Direction::Down => "meet",
    };
    let message = format!("this lattice has too many elements to derive its `{name}`");
    Error::new(ErrorKind::InfiniteSet, message).at(at).with_help(format!("give it a `{name}`"))
}

impl<R: OrderBase> Value for Order<R> {
    fn weight(&self) -> u64 {
        match &self.0 {
            Element::Between(base) => base.weight(),
            Element::Bottom | Element::Top => 1,
        }
    }
}

impl<R: OrderBase> Bounded for Order<R> {
    fn bottom() -> Self {
        Self(Element::Bottom)
    }

    fn top() -> Self {
        // The only element of a base is both its least and its greatest.
        Self(if Self::SEARCHED == Some(1) { Element::Bottom } else { Element::Top })
    }
}

impl<C, R: OrderRules<C>> Ordered<C> for Order<R> {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        match (&self.0, &other.0) {
            (Element::Between(a), Element::Between(b)) => Self::leads(a, Direction::Up, b, cx),
            _ => Ok(self.is_bottom() || other.is_top()),
        }
    }
}

impl<C, R: OrderRules<C>> Lattice<C> for Order<R> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        self.advance(other, Direction::Up, cx)
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        self.advance(other, Direction::Down, cx)
    }
}

impl<C, R: OrderRules<C, Base: Show<C>>> Show<C> for Order<R> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        match self.base(cx)? {
            Some(base) => base.view(form, cx),
            None if self.is_bottom() => Ok(View::Bottom),
            None => Ok(View::Top),
        }
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        self.base(cx)?.map_or(Ok(1), |base| base.rows(cx))
    }
}
