//! The handle through which the solver reaches its graph and the equations' values.

use std::cell::{RefCell, RefMut};

use super::graph::General;
use crate::Result;
use crate::solve::cells::{Op, Side};
use crate::solve::meter::Meter;
use crate::solve::system::{PointId, System};

/// The solver at work. It holds no borrow of the graph while a body or a lattice operation runs.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Run<'r> {
    pub(super) system: &'r dyn System,
    pub(super) meter: &'r Meter,
    graph: &'r RefCell<General>,
}

impl<'r> Run<'r> {
    #[inline]
    pub fn new(system: &'r dyn System, meter: &'r Meter, graph: &'r RefCell<General>) -> Self {
        Self { system, meter, graph }
    }

    pub(super) fn graph(&self) -> RefMut<'r, General> {
        self.graph.borrow_mut()
    }

    pub(super) fn on_state(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::State, op)
    }

    pub(super) fn on_output(&self, point: PointId, op: Op) -> Result<bool> {
        self.system.apply(point.equation, Side::Output, op)
    }
}
