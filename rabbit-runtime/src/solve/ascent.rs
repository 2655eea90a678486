//! The direction of a fixpoint iteration, and its widening and narrowing operators.

use crate::{Lattice, Result};

/// A widening, which takes `(old, joined)`, or a narrowing, which takes `(old, new)`.
///
/// The solver joins the result with the second argument, and ignores a narrowing that is not below
/// `old`. A faulty hook can therefore lose precision or termination, but not soundness.
pub type Hook<L, C> = Option<fn(&C, &L, &L) -> Result<L>>;

/// How the unknowns of one lattice move from their start to a fixpoint. For a greatest solution
/// "rise" and "below" mean their duals.
pub struct Ascent<'d, L, D> {
    /// The context of the lattice's operations.
    pub domain: &'d D,
    /// For a greatest solution, gives the top of the lattice.
    pub top: Option<fn(&D) -> L>,
    /// Widens a value that flows round a cycle.
    pub widen: Hook<L, D>,
    /// Narrows a value that was widened.
    pub narrow: Hook<L, D>,
}

impl<L: Lattice<D>, D> Ascent<'_, L, D> {
    /// The value that an unknown starts from.
    #[inline]
    pub(super) fn start(&self) -> L {
        self.top.map_or_else(L::bottom, |top| top(self.domain))
    }

    /// Moves `value` away from the start until it covers `other`, and tells whether it moved.
    #[inline]
    pub(super) fn raise(&self, value: &mut L, other: &L) -> Result<bool> {
        if self.top.is_some() {
            value.meet(other, self.domain)
        } else {
            value.join(other, self.domain)
        }
    }

    /// Whether `other` covers `value`.
    pub(super) fn is_below(&self, value: &L, other: &L) -> Result<bool> {
        if self.top.is_some() {
            other.leq(value, self.domain)
        } else {
            value.leq(other, self.domain)
        }
    }
}
