//! The equations as both solvers see them: by number, with their types erased.

use super::cells::{Op, Side};
use super::info::Info;
use crate::Result;

/// Names a point among those of all equations of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointId {
    pub(super) equation: u32,
    pub(super) number: u32,
}

/// All equations of a context, by number.
pub(super) trait System {
    fn info(&self, equation: u32) -> &'static Info;

    /// Evaluates the body at a point. For the general solver this leaves the output in the scratch
    /// slot. For the demand solver it joins it to `post`, and tells whether that rose.
    fn evaluate(&self, point: PointId) -> Result<bool>;

    fn weight(&self, point: PointId, side: Side) -> u64;

    /// For the demand solver: records a point's progress. `NONE` also forgets its value.
    fn set_tag(&self, point: PointId, tag: u32);

    /// For the general solver: operates on an equation's values.
    fn apply(&self, equation: u32, side: Side, op: Op) -> Result<bool>;

    fn universe_size(&self, equation: u32) -> usize;
}
