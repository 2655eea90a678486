//! Systems of equations as data, so that tests can build them and draw them at random.

mod budgets;
mod interface;
mod limits;
mod loops;
mod random;

use std::fmt;
use std::marker::PhantomData;

use super::{Context, Equation, Hook, Info, Solver, Unknowns};
use crate::{Bounded, HostLattice, Hosted, Lattice, Place, Result};

const PLACE: Place = Place::new("test.rbt", 1, 1);
const INFINITY: i32 = 1 << 30;

/// The integers from one bound to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Range(i32, i32);

impl Range {
    fn new(low: i32, high: i32) -> Self {
        if low <= high { Self(low, high) } else { Self::bottom() }
    }

    fn shifted(self, by: i32) -> Self {
        let shift = |bound: i32| if bound.abs() == INFINITY { bound } else { bound + by };
        Self::new(shift(self.0), shift(self.1))
    }
}

impl HostLattice for Range {
    fn bottom() -> Self {
        Self(INFINITY, -INFINITY)
    }

    fn top() -> Self {
        Self(-INFINITY, INFINITY)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn meet(&self, other: &Self) -> Self {
        Self::new(self.0.max(other.0), self.1.min(other.1))
    }

    fn widen(&self, joined: &Self) -> Self {
        if self.0 > self.1 {
            return *joined;
        }
        let low = if joined.0 < self.0 { -INFINITY } else { self.0 };
        Self(low, if joined.1 > self.1 { INFINITY } else { self.1 })
    }

    fn narrow(&self, new: &Self) -> Self {
        let low = if self.0 == -INFINITY { new.0 } else { self.0 };
        Self::new(low, if self.1 == INFINITY { new.1 } else { self.1 })
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.0, self.1)
    }
}

const VARIABLES: usize = 13;

/// A range for each variable. If one is empty, all are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Memory([Range; VARIABLES]);

impl Memory {
    fn zip(&self, other: &Self, combine: fn(&Range, &Range) -> Range) -> Self {
        let ranges: [Range; VARIABLES] = std::array::from_fn(|i| combine(&self.0[i], &other.0[i]));
        if ranges.iter().any(|range| range.0 > range.1) { Self::bottom() } else { Self(ranges) }
    }

    fn with(&self, variable: usize, range: Range) -> Self {
        let mut updated = *self;
        updated.0[variable] = range;
        updated.meet(&Self::top())
    }
}

impl HostLattice for Memory {
    fn bottom() -> Self {
        Self([Range::bottom(); VARIABLES])
    }

    fn top() -> Self {
        Self([Range::top(); VARIABLES])
    }

    fn join(&self, other: &Self) -> Self {
        self.zip(other, Range::join)
    }

    fn meet(&self, other: &Self) -> Self {
        self.zip(other, Range::meet)
    }

    fn widen(&self, joined: &Self) -> Self {
        self.zip(joined, Range::widen)
    }

    fn narrow(&self, new: &Self) -> Self {
        self.zip(new, Range::narrow)
    }
}

impl fmt::Display for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|range| write!(f, "{range} "))
    }
}

/// A set of numbers below 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Byte(u8);

impl HostLattice for Byte {
    fn bottom() -> Self {
        Self(0)
    }

    fn top() -> Self {
        Self(u8::MAX)
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl fmt::Display for Byte {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The state of a test's equations: one of their values, or nothing.
trait StateOf<L>: Bounded {
    fn of(value: L) -> Self;
    fn value(&self) -> L;
}

impl<L: HostLattice> StateOf<L> for Hosted<L> {
    fn of(value: L) -> Self {
        Self(value)
    }

    fn value(&self) -> L {
        self.0.clone()
    }
}

impl<L: HostLattice> StateOf<L> for () {
    fn of(_: L) -> Self {}

    fn value(&self) -> L {
        L::bottom()
    }
}

/// A kind of system.
trait Mode: Sized + 'static {
    type L: HostLattice + Copy;
    type State: StateOf<Self::L> + Lattice<System<Self>>;
    const INFO: Info;
    const WIDENS: bool;
}

macro_rules! modes {
    ($($name:ident: $lattice:ty, $state:ty, $widens:literal $(, $option:ident)*;)*) => {$(
        struct $name;

        impl Mode for $name {
            type L = $lattice;
            type State = $state;
            const INFO: Info = Info::new("E", PLACE, 0)$(.$option())*;
            const WIDENS: bool = $widens;
        }
    )*};
}

modes! {
    OnDemand: Byte, (), false;
    GreatestOnDemand: Byte, (), false, greatest;
    Stateless: Byte, (), false, general;
    Stateful: Byte, Hosted<Byte>, false, with_state;
    StatefulForward: Byte, Hosted<Byte>, false, with_state, tail_calls;
    GreatestStateful: Byte, Hosted<Byte>, false, with_state, greatest;
    Widening: Memory, Hosted<Memory>, true, with_state;
    Forward: Memory, Hosted<Memory>, true, with_state, tail_calls;
    StatelessWidening: Memory, (), true, general;
    UnwidenedOnDemand: Memory, (), false;
    Unwidened: Memory, Hosted<Memory>, false, with_state;
}

type Body<M> = Box<dyn Fn(&System<M>, u32, <M as Mode>::L) -> Result<<M as Mode>::L>>;

crate::id! {
    /// A point of a test's system.
    struct Label;
}

/// One group of two equations, which have the even and the odd points.
struct System<M: Mode> {
    solver: Solver<Self>,
    tables: [Unknowns<Label, M::State, Hosted<M::L>>; 2],
    body: Body<M>,
}

impl<M: Mode> Context for System<M> {
    fn solver(&self) -> &Solver<Self> {
        &self.solver
    }
}

struct Half<M, const ODD: bool>(PhantomData<M>);

impl<M: Mode, const ODD: bool> Equation<System<M>> for Half<M, ODD> {
    type Point = Label;
    type State = M::State;
    type Output = Hosted<M::L>;
    const INFO: Info = if ODD { M::INFO.dense() } else { M::INFO };
    const WIDEN_STATE: Hook<M::State, System<M>> =
        if M::WIDENS { Some(widen::<M, _>) } else { None };
    const NARROW_STATE: Hook<M::State, System<M>> =
        if M::WIDENS { Some(narrow::<M, _>) } else { None };
    const WIDEN_OUTPUT: Hook<Self::Output, System<M>> =
        if M::WIDENS { Some(widen::<M, _>) } else { None };
    const NARROW_OUTPUT: Hook<Self::Output, System<M>> =
        if M::WIDENS { Some(narrow::<M, _>) } else { None };

    fn unknowns(cx: &System<M>) -> &Unknowns<Label, M::State, Hosted<M::L>> {
        &cx.tables[usize::from(ODD)]
    }

    fn body(cx: &System<M>, point: &Label, state: &M::State) -> Result<Hosted<M::L>> {
        (cx.body)(cx, point.0, state.value()).map(Hosted)
    }
}

fn widen<M: Mode, S: StateOf<M::L>>(_: &System<M>, old: &S, joined: &S) -> Result<S> {
    Ok(S::of(old.value().widen(&joined.value())))
}

fn narrow<M: Mode, S: StateOf<M::L>>(_: &System<M>, old: &S, new: &S) -> Result<S> {
    Ok(S::of(old.value().narrow(&new.value())))
}

/// Applies a function of the solver to the equation that has the point.
macro_rules! at {
    ($point:expr, $function:ident($($argument:expr),*)) => {
        match $point % 2 {
            0 => super::$function(super::typed::<Half<M, false>>(), $($argument),*),
            _ => super::$function(super::typed::<Half<M, true>>(), $($argument),*),
        }
    };
}

impl<M: Mode> System<M> {
    fn new(body: impl Fn(&Self, u32, M::L) -> Result<M::L> + 'static) -> Self {
        Self { solver: Solver::default(), tables: Default::default(), body: Box::new(body) }
    }

    fn call(&self, point: u32, state: M::L) -> Result<M::L> {
        Ok(at!(point, call(self, Label(point), M::State::of(state)))?.0)
    }

    fn pre(&self, point: u32) -> M::L {
        at!(point, pre(self, &Label(point))).unwrap().value()
    }

    fn post(&self, point: u32) -> M::L {
        at!(point, post(self, &Label(point))).unwrap().0
    }

    fn is_reached(&self, point: u32) -> bool {
        at!(point, find(self, &Label(point))).is_some()
    }

    fn verify(&self) -> Result<()> {
        (0..2).try_for_each(|half| at!(half, verify(self)))
    }

    fn evaluations(&self) -> u64 {
        (0..2).map(|half| at!(half, effort(self)).evaluations).sum()
    }
}
