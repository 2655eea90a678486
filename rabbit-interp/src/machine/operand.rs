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
    /// The value at a key, in a variable, of the pointwise map in a slot.
    Entry(SlotId, usize),
    Computed(Evaluate),
}

impl Operand {
    #[inline(always)]
    pub fn value(&self, frame: &mut Frame<'_, '_>) -> Result<Datum> {
        match self {
            Self::Take(position) => Ok(mem::take(&mut frame.variables[*position])),
            Self::Computed(evaluate) => evaluate(frame),
            _ => Ok(self.lend(frame).copied()),
        }
    }

    /// What `look` makes of its value.
    #[inline]
    pub fn with<T>(
        &self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Computed(evaluate) => look(&evaluate(frame)?),
            _ => look(self.lend(frame)),
        }
    }

    /// What `look` makes of its value and then that of `other`.
    #[inline]
    pub fn with_both<T>(
        &self,
        other: &Self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum, &Datum) -> Result<T>,
    ) -> Result<T> {
        match (self, other) {
            (Self::Computed(first), _) => {
                let first = first(frame)?;
                other.with(frame, |second| look(&first, second))
            }
            (_, Self::Computed(second)) => {
                let second = second(frame)?;
                look(self.lend(frame), &second)
            }
            _ => look(self.lend(frame), other.lend(frame)),
        }
    }

    #[inline]
    pub fn holds(&self, frame: &mut Frame<'_, '_>) -> Result<bool> {
        self.with(frame, |truth| Ok(truth.as_id()))
    }

    /// Its value, which is held somewhere.
    #[inline(always)]
    fn lend<'v>(&'v self, frame: &'v Frame<'_, '_>) -> &'v Datum {
        match self {
            Self::Constant(value) => value,
            Self::Variable(position) | Self::Take(position) => &frame.variables[*position],
            Self::Slot(slot) => frame.machine.slots[*slot].get(),
            Self::Entry(slot, key) => {
                frame.machine.slots[*slot].get().entry(&frame.variables[*key])
            }
            Self::Computed(_) => unreachable!("its value is not held"),
        }
    }
}
