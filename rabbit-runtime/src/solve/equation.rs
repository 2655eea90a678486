//! What the solvers need to know of an equation.

use std::marker::PhantomData;

use super::ascent::{Ascent, Hook};
use super::info::Info;
use super::unknowns::Unknowns;
use crate::{Bounded, Lattice, Result, Value};

/// Names an equation of the analysis whose context is `C`, and tells the solvers all about it.
///
/// One Rust type may stand for many equations, as in the interpreter. [`Typed`] is the adapter for
/// an equation that has a Rust type of its own.
pub trait Definition<C>: Copy {
    /// What the operations on its values take as their context.
    type Domain;
    /// The part of the argument that tells unknowns apart.
    type Point: Value;
    /// The rest of the argument, which is joined over all calls to a point.
    type State: Lattice<Self::Domain>;
    /// The result.
    type Output: Lattice<Self::Domain>;

    /// Whether [`Info::general`] holds, if the type alone tells. The code for the other solver is
    /// then not compiled.
    const IS_GENERAL: Option<bool> = None;

    /// Tells it from the other equations of its Rust type.
    fn tag(self) -> u32;

    /// The equation that has this tag.
    fn from_tag(tag: u32) -> Self;

    /// Its name, and how it is to be solved.
    fn info(self, cx: &C) -> &'static Info;

    /// The table in the context that belongs to this equation alone.
    fn unknowns(self, cx: &C) -> &Unknowns<Self::Point, Self::State, Self::Output>;

    /// The context of its points.
    fn point_domain(self, cx: &C) -> &Self::Domain;

    /// How its states move.
    fn states(self, cx: &C) -> Ascent<'_, Self::State, Self::Domain>;

    /// How its outputs move.
    fn outputs(self, cx: &C) -> Ascent<'_, Self::Output, Self::Domain>;

    /// The right-hand side. It must pass on every error that a call gives it.
    fn body(self, cx: &C, point: &Self::Point, state: &Self::State) -> Result<Self::Output>;

    /// See [`Equation::universe_size`].
    fn universe_size(self, cx: &C) -> usize;
}

/// Whether the general solver takes `equation`.
#[inline]
pub(super) fn is_general<E: Definition<C>, C>(equation: E, cx: &C) -> bool {
    E::IS_GENERAL.unwrap_or_else(|| equation.info(cx).general)
}

/// The [`Definition`] of the equation `E`.
pub struct Typed<E>(PhantomData<fn() -> E>);

/// Names the equation `E`.
pub const fn typed<E>() -> Typed<E> {
    Typed(PhantomData)
}

impl<E> Clone for Typed<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Typed<E> {}

impl<E: Equation<C>, C> Definition<C> for Typed<E> {
    type Domain = C;
    type Point = E::Point;
    type State = E::State;
    type Output = E::Output;

    const IS_GENERAL: Option<bool> = Some(E::INFO.general);

    fn tag(self) -> u32 {
        0
    }

    fn from_tag(_: u32) -> Self {
        typed()
    }

    #[inline]
    fn info(self, _: &C) -> &'static Info {
        const { &E::INFO }
    }

    #[inline]
    fn unknowns(self, cx: &C) -> &Unknowns<E::Point, E::State, E::Output> {
        E::unknowns(cx)
    }

    fn point_domain(self, cx: &C) -> &C {
        cx
    }

    #[inline]
    fn states(self, cx: &C) -> Ascent<'_, E::State, C> {
        let top = const { top_if(E::INFO.greatest) };
        Ascent { domain: cx, top, widen: E::WIDEN_STATE, narrow: E::NARROW_STATE }
    }

    #[inline]
    fn outputs(self, cx: &C) -> Ascent<'_, E::Output, C> {
        let top = const { top_if(E::INFO.greatest) };
        Ascent { domain: cx, top, widen: E::WIDEN_OUTPUT, narrow: E::NARROW_OUTPUT }
    }

    #[inline]
    fn body(self, cx: &C, point: &E::Point, state: &E::State) -> Result<E::Output> {
        E::body(cx, point, state)
    }

    fn universe_size(self, cx: &C) -> usize {
        E::universe_size(cx)
    }
}

const fn top_if<L: Bounded, C>(greatest: bool) -> Option<fn(&C) -> L> {
    if greatest { Some(|_| L::top()) } else { None }
}

/// An equation of the analysis whose context is `C`, as a Rust type of its own.
pub trait Equation<C> {
    /// The part of the argument that tells unknowns apart.
    type Point: Value;
    /// The rest of the argument, which is joined over all calls to a point.
    type State: Lattice<C> + Bounded;
    /// The result.
    type Output: Lattice<C> + Bounded;

    /// Its name, and how it is to be solved.
    const INFO: Info;

    /// Widens a state that flows round a cycle. Like all hooks, it needs [`Info::general`].
    const WIDEN_STATE: Hook<Self::State, C> = None;
    /// Narrows a state that was widened.
    const NARROW_STATE: Hook<Self::State, C> = None;
    /// Widens an output that flows round a cycle.
    const WIDEN_OUTPUT: Hook<Self::Output, C> = None;
    /// Narrows an output that was widened.
    const NARROW_OUTPUT: Hook<Self::Output, C> = None;

    /// The table in the context that belongs to this equation alone.
    fn unknowns(cx: &C) -> &Unknowns<Self::Point, Self::State, Self::Output>;

    /// The right-hand side. It must pass on every error that a call gives it.
    fn body(cx: &C, point: &Self::Point, state: &Self::State) -> Result<Self::Output>;

    /// The total size of the growing sets that the body enumerates. When it changes, the body is
    /// evaluated again at every point. This needs [`Info::general`].
    fn universe_size(_cx: &C) -> usize {
        0
    }
}
