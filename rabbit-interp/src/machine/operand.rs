//! The ways to evaluate an expression, from which each form picks the one that moves least.

use std::mem::{self, ManuallyDrop};

use rabbit_runtime::Result;

use super::state::{Frame, Operand};
use crate::values::Datum;

impl Operand {
    #[inline(always)]
    pub fn value(&self, frame: &mut Frame<'_, '_>) -> Result<Datum> {
        match self {
            Self::Computed(evaluate) => evaluate(frame),
            Self::Id(evaluate) => evaluate(frame).map(Datum::Id),
            Self::Take(position) => Ok(mem::take(&mut frame.variables[*position])),
            _ => Ok(self.lend(frame).copied()),
        }
    }

    /// Its value, which is an id.
    #[inline(always)]
    pub fn id(&self, frame: &mut Frame<'_, '_>) -> Result<u32> {
        self.with(frame, |id| Ok(id.id()))
    }

    #[inline(always)]
    pub fn holds(&self, frame: &mut Frame<'_, '_>) -> Result<bool> {
        Ok(self.id(frame)? != 0)
    }

    /// Puts its value into a `variable` of another frame.
    #[inline(always)]
    pub fn store(&self, frame: &mut Frame<'_, '_>, variable: &mut Datum) -> Result<()> {
        match self {
            Self::Id(evaluate) => variable.set(Datum::Id(evaluate(frame)?)),
            Self::Computed(_) | Self::Take(_) => variable.set(self.value(frame)?),
            _ => variable.assign(self.lend(frame)),
        }
        Ok(())
    }

    /// What `look` makes of its value.
    #[inline(always)]
    pub fn with<T>(
        &self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Id(evaluate) => look(&ManuallyDrop::new(Datum::Id(evaluate(frame)?))),
            Self::Computed(evaluate) => match evaluate(frame) {
                Ok(ref value) => look(value),
                Err(error) => Err(error),
            },
            _ => look(self.lend(frame)),
        }
    }

    /// The same, where `work` also changes the frame.
    #[inline(always)]
    pub fn during<T>(
        &self,
        frame: &mut Frame<'_, '_>,
        work: impl FnOnce(&Datum, &mut Frame<'_, '_>) -> Result<T>,
    ) -> Result<T> {
        let slots = &frame.machine.slots;
        let own;
        let value = match self {
            Self::Slot(slot) => slots[*slot].get(),
            Self::Entry(slot, key) => slots[*slot].get().entry(&frame.variables[*key]),
            _ => {
                own = self.value(frame)?;
                &own
            }
        };
        work(value, frame)
    }

    /// What `look` makes of its value and then that of `other`.
    #[inline]
    pub fn with_both<T>(
        &self,
        other: &Self,
        frame: &mut Frame<'_, '_>,
        look: impl FnOnce(&Datum, &Datum) -> Result<T>,
    ) -> Result<T> {
        let own_first = self.compute(frame)?;
        let own_second = other.compute(frame)?;
        look(
            own_first.as_ref().unwrap_or_else(|| self.lend(frame)),
            own_second.as_ref().unwrap_or_else(|| other.lend(frame)),
        )
    }

    /// Its value, unless that is held somewhere.
    #[inline(always)]
    fn compute(&self, frame: &mut Frame<'_, '_>) -> Result<Option<Datum>> {
        match self {
            Self::Computed(evaluate) => evaluate(frame).map(Some),
            Self::Id(evaluate) => Ok(Some(Datum::Id(evaluate(frame)?))),
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn lend<'v>(&'v self, frame: &'v Frame<'_, '_>) -> &'v Datum {
        match self {
            Self::Constant(value) => value,
            Self::Variable(position) | Self::Take(position) => &frame.variables[*position],
            Self::Slot(slot) => frame.machine.slots[*slot].get(),
            Self::Entry(slot, key) => {
                frame.machine.slots[*slot].get().entry(&frame.variables[*key])
            }
            Self::Computed(_) | Self::Id(_) => unreachable!("its value is not held"),
        }
    }
}
