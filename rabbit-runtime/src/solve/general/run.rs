//! The handle through which the solver reaches its graph and the equations' values.

use std::cell::RefMut;

use super::graph::General;
use crate::Result;
use crate::solve::cells::{Op, Side};
use crate::solve::solver::{Shared, System};
use crate::solve::{Context, PointId};

/// The solver at work. It holds no borrow of the graph while a body or a lattice operation runs.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Run<'r> {
    pub(super) system: &'r dyn System,
    pub(super) shared: &'r Shared,
}

impl<'r> Run<'r> {
    pub fn new<C: Context>(cx: &'r C) -> Self {
        Self { system: cx, shared: &cx.solver().shared }
    }

    pub(super) fn graph(&self) -> RefMut<'r, General> {
        self.shared.general.borrow_mut()
    }

    pub(super) fn on_state(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::State, op)
    }

    pub(super) fn on_output(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::Output, op)
    }
}
