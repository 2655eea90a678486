//! The solver for equations with state, widening or a growing universe.
//!
//! Each point is a node, and each call that a body makes is a *site*, which keeps the state that
//! was last passed there. A new site that calls a node still in progress closes a loop: it is a
//! *back* site, and makes that node a *head*. Other sites are *forward*, and a node with several of
//! them is *shared*. Heads and shared nodes are *junctions*. Any other node is *simple*: its `pre` is
//! its one site's state, its `post` is its body's output, and it stores nothing else. So
//! straight-line flow is never widened, and follows a value down as well as up.
//!
//! No cycle is without a junction. Values fall there only by spending *fuel*,
//! which is finite, and once it is gone they rise by widening. So solving ends if the widenings do,
//! also where a body is not monotone. It ends only when each site is below its callee's `pre`, and
//! each output below its `post`.
//!
//! - [`graph`] has the nodes and sites, and no values.
//! - [`calls`] passes states to sites, and decides between solving a callee now and later.
//! - [`point`] brings one node to rest: widening, narrowing and restarts.
//! - [`forward`] is a better order for equations whose states do not depend on their outputs.
//! - [`schedule`] orders the queued nodes, and finishes an outside call.

mod calls;
mod forward;
mod graph;
mod point;
mod schedule;

use std::cell::RefMut;

pub(super) use graph::{General, Replay};

use super::cells::{Op, Side};
use super::solver::{Shared, System};
use super::{Context, PointId};
use crate::Result;

/// The solver at work. It holds no borrow of the graph while a body or a lattice operation runs.
#[derive(Clone, Copy)]
pub(super) struct Run<'r> {
    system: &'r dyn System,
    shared: &'r Shared,
}

impl<'r> Run<'r> {
    pub fn new<C: Context>(cx: &'r C) -> Self {
        Self { system: cx, shared: &cx.solver().shared }
    }

    fn graph(&self) -> RefMut<'r, General> {
        self.shared.general.borrow_mut()
    }

    fn on_state(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::State, op)
    }

    fn on_output(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::Output, op)
    }
}
