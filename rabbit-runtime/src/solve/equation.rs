//! What the solvers need to know of an equation.

use super::Unknowns;
use crate::{Lattice, Place, Result, Value};

/// A widening, which takes `(old, joined)`, or a narrowing, which takes `(old, new)`.
///
/// The solver joins the result with the second argument, and ignores a narrowing that is not below
/// `old`. A faulty hook can therefore lose precision or termination, but not soundness.
pub type Hook<L, C> = Option<fn(&C, &L, &L) -> Result<L>>;

/// An equation of the analysis whose context is `C`. Implement it for a unit struct.
pub trait Equation<C> {
    /// The part of the argument that tells unknowns apart.
    type Point: Value;
    /// The rest of the argument, which is joined over all calls to a point.
    type State: Lattice<C>;
    /// The result.
    type Output: Lattice<C>;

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

/// The fixed facts about an equation.
#[derive(Clone, Copy, Debug)]
pub struct Info {
    pub(crate) name: &'static str,
    pub(crate) place: Place,
    pub(super) group: u32,
    pub(super) component: u32,
    pub(super) general: bool,
    pub(super) has_state: bool,
    pub(super) greatest: bool,
    pub(super) recursive: bool,
    pub(super) tail_calls: bool,
    pub(super) dense: bool,
    pub(super) finite_points: bool,
    pub(super) finite_height: bool,
}

impl Info {
    /// An equation without state that is solved on demand. Groups are numbered from 0.
    pub const fn new(name: &'static str, place: Place, group: u32) -> Self {
        Self {
            name,
            place,
            group,
            component: group,
            general: false,
            has_state: false,
            greatest: false,
            recursive: true,
            tail_calls: false,
            dense: false,
            finite_points: false,
            finite_height: false,
        }
    }

    /// Uses the general solver. An equation needs it if it has a hook or a universe size, or if it
    /// calls or looks up an equation that uses it, however indirectly.
    pub const fn general(mut self) -> Self {
        self.general = true;
        self
    }

    /// The equation has a state. This implies [`Info::general`].
    pub const fn with_state(mut self) -> Self {
        self.has_state = true;
        self.general()
    }

    /// Takes the greatest solution: unknowns start at the top, and fall by meets.
    pub const fn greatest(mut self) -> Self {
        self.greatest = true;
        self
    }

    /// Numbers, from 0, the equation's strongly connected component in the graph of which equation
    /// calls which. The default is its group. The general solver settles a call to another
    /// component before it returns, so that the caller may use the result in any way.
    pub const fn component(mut self, component: u32) -> Self {
        self.component = component;
        self
    }

    /// The equation cannot reach itself, and is alone in its component. Its outputs are never
    /// joined.
    pub const fn not_recursive(mut self) -> Self {
        self.recursive = false;
        self
    }

    /// No result of a call within the component decides a call or its state, as when each node of
    /// a graph calls its successors. States are then solved before outputs, and each loop before
    /// what follows it. This holds for all equations of a component, or for none.
    pub const fn tail_calls(mut self) -> Self {
        self.tail_calls = true;
        self
    }

    /// Points are [`Id`](crate::Id)s, and are found by index rather than by hash.
    pub const fn dense(mut self) -> Self {
        self.dense = true;
        self
    }

    /// Only finitely many points can be called, so the default limit does not count them.
    pub const fn finite_points(mut self) -> Self {
        self.finite_points = true;
        self
    }

    /// States and outputs can rise only finitely often, so the default limit does not count that.
    pub const fn finite_height(mut self) -> Self {
        self.finite_height = true;
        self
    }
}
