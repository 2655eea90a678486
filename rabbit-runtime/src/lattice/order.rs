//! `order s with join …` as a Rust type.

use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;

use super::ranked::{Direction, Operations, OrderMemo, Ranked};
use crate::report::Form;
use crate::{Bounded, Lattice, Ordered, Place, Pointed, Result, Show, Value, View};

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

/// The operations of `R` in the context of a run.
struct Typed<'c, R, C>(&'c C, PhantomData<R>);

impl<R: OrderRules<C>, C> Typed<'_, R, C> {
    #[inline]
    fn rule(direction: Direction) -> Option<Rule<C, R::Base>> {
        match direction {
            Direction::Up => R::JOIN,
            Direction::Down => R::MEET,
        }
    }
}

impl<R: OrderRules<C>, C> Operations<R::Base> for Typed<'_, R, C> {
    fn place(&self) -> &Place {
        R::PLACE
    }

    #[inline]
    fn count(&self) -> Option<u64> {
        <R::Base>::COUNT
    }

    fn nth(&self, position: u64) -> Option<R::Base> {
        <R::Base>::nth(position)
    }

    #[inline]
    fn is_given(&self, direction: Direction) -> bool {
        Self::rule(direction).is_some()
    }

    #[inline]
    fn call(&self, direction: Direction, a: &R::Base, b: &R::Base) -> Result<R::Base> {
        Self::rule(direction).expect("only a given operation is called")(self.0, a, b)
    }

    #[inline]
    fn memo(&self) -> &OrderMemo<R::Base> {
        R::memo(self.0)
    }
}

/// An element of the `order` lattice `R`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Order<R: OrderBase>(Ranked<R::Base>);

impl<R: OrderBase<Base: Copy>> Copy for Order<R> {}

impl<R: OrderBase> Order<R> {
    #[inline]
    fn operations<C>(cx: &C) -> Typed<'_, R, C> {
        Typed(cx, PhantomData)
    }

    /// Casts an element of the base into the lattice.
    #[inline]
    pub fn new<C>(base: R::Base, cx: &C) -> Result<Self>
    where
        R: OrderRules<C>,
    {
        Self::operations(cx).rank(base).map(Self)
    }

    /// The element of the base that this is. `None` for a bottom or top that was added because the
    /// base has none.
    #[inline]
    pub fn base<C>(&self, cx: &C) -> Result<Option<R::Base>>
    where
        R: OrderRules<C>,
    {
        Self::operations(cx).base(&self.0)
    }

    /// Tries the laws of the spec's operations on the values kept since [`OrderMemo::sample`].
    pub fn verify_laws<C>(cx: &C) -> Result<()>
    where
        R: OrderRules<C, Base: Show<C>>,
    {
        Self::operations(cx).verify_laws(cx)
    }
}

impl<R: OrderBase> Value for Order<R> {
    fn route(&self) -> u64 {
        match &self.0 {
            Ranked::Bottom => 0,
            Ranked::Between(base) => base.route(),
            Ranked::Top => u64::MAX,
        }
    }

    fn weight(&self) -> u64 {
        match &self.0 {
            Ranked::Between(base) => base.weight(),
            Ranked::Bottom | Ranked::Top => 1,
        }
    }
}

impl<R: OrderBase> Pointed for Order<R> {
    fn bottom() -> Self {
        Self(Ranked::Bottom)
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }
}

impl<R: OrderBase> Bounded for Order<R> {
    fn top() -> Self {
        Self(Ranked::top(<R::Base>::COUNT))
    }
}

impl<C, R: OrderRules<C>> Ordered<C> for Order<R> {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        Self::operations(cx).leq(&self.0, &other.0)
    }
}

impl<C, R: OrderRules<C>> Lattice<C> for Order<R> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        Self::operations(cx).advance(&mut self.0, &other.0, Direction::Up)
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        Self::operations(cx).advance(&mut self.0, &other.0, Direction::Down)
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
