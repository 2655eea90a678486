//! Expressions as closures.

use std::mem;

use rabbit_plan::ir::SlotId;
use rabbit_runtime::Result;

use super::state::Frame;
use crate::values::Datum;

pub type Evaluate = Box<dyn Fn(&mut Frame<'_, '_>) -> Result<Datum>>;

/// An expression. The simplest need no call, and can lend their value.
pub enum Operand {
    Constant(Datum),
    Variable(usize),
    Take(usize),
    Slot(SlotId),
    Computed(Evaluate),
}

impl Operand {
    #[inline]
    pub fn value(&self, frame: &mut Frame<'_, '_>) -> Result<Datum> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Variable(position) => Ok(frame.variables[*position].clone()),
            Self::Take(position) => Ok(mem::take(&mut frame.variables[*position])),
            Self::Slot(slot) => Ok(frame.machine.slots[*slot].get().clone()),
            Self::Computed(evaluate) => evaluate(frame),
        }
    }

    /// What `look` makes of its value.
    #[inline]
    pub fn with<T>(
        &self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum) -> Result<T>,
    ) -> Result<T> {
        let computed = self.compute(frame)?;
        look(self.lend(frame, &computed))
    }

    /// What `look` makes of its value and then that of `other`.
    #[inline]
    pub fn with_both<T>(
        &self,
        other: &Self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum, &Datum) -> Result<T>,
    ) -> Result<T> {
        let first = self.compute(frame)?;
        let second = other.compute(frame)?;
        look(self.lend(frame, &first), other.lend(frame, &second))
    }

    #[inline]
    pub fn holds(&self, frame: &mut Frame<'_, '_>) -> Result<bool> {
        self.with(frame, |truth| Ok(truth.as_id()))
    }

    /// Its value, if that is not held anywhere yet.
    #[inline]
    fn compute(&self, frame: &mut Frame<'_, '_>) -> Result<Datum> {
        if let Self::Computed(evaluate) = self { evaluate(frame) } else { Ok(Datum::Unit) }
    }

    #[inline]
    fn lend<'v>(&'v self, frame: &'v Frame<'_, '_>, computed: &'v Datum) -> &'v Datum {
        match self {
            Self::Constant(value) => value,
            Self::Variable(position) | Self::Take(position) => &frame.variables[*position],
            Self::Slot(slot) => frame.machine.slots[*slot].get(),
            Self::Computed(_) => computed,
        }
    }
}
