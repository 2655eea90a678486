//! Calls of procedures.

use std::mem;

use rabbit_plan::ir::ProcedureId;
use rabbit_runtime::{Result, Value};
use smallvec::smallvec;

use super::operand::Operand;
use super::state::{Ambient, Flow, Frame, Machine, Procedure, Sink};
use crate::values::{Datum, Runner};

/// The stack that a procedure can count on, and what is added when there is less.
const RED_ZONE: usize = 192 << 10;
const STACK_SEGMENT: usize = 8 << 20;

impl Machine {
    /// Calls a procedure, and gives what it returns, if it does.
    #[inline]
    pub fn call<'m>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = Datum>,
    ) -> Result<Option<Datum>> {
        let mut frame = self.frame(id, ambient);
        for (&position, argument) in self.procedures[id].parameters.iter().zip(arguments) {
            frame.variables[position] = argument;
        }
        self.enter(id, &mut frame)
    }

    /// Calls a procedure that always returns a value.
    #[inline]
    pub fn value_of<'m>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = Datum>,
    ) -> Result<Datum> {
        self.call(id, ambient, arguments).map(Option::unwrap_or_default)
    }

    /// Calls a procedure on `arguments` that are evaluated in the frame of its `caller`.
    #[inline]
    pub fn call_from(
        &self,
        id: ProcedureId,
        caller: &mut Frame<'_, '_>,
        arguments: &[Operand],
    ) -> Result<Datum> {
        let ambient = match caller.ambient {
            Ambient::Formula(scope, here) => Ambient::Formula(scope, here),
            _ => Ambient::Plain,
        };
        let mut frame = self.frame(id, ambient);
        for (&position, argument) in self.procedures[id].parameters.iter().zip(arguments) {
            frame.variables[position] = argument.value(caller)?;
        }
        self.enter(id, &mut frame).map(Option::unwrap_or_default)
    }

    #[inline]
    fn frame<'m, 'f>(&'m self, id: ProcedureId, ambient: Ambient<'m, 'f>) -> Frame<'m, 'f> {
        Frame {
            machine: self,
            variables: smallvec![Datum::Bottom; self.procedures[id].variables],
            ambient,
            result: Datum::Unit,
        }
    }

    fn enter(&self, id: ProcedureId, frame: &mut Frame<'_, '_>) -> Result<Option<Datum>> {
        self.spend()?;
        let Procedure { recursion, body, .. } = &self.procedures[id];
        let flow = match recursion {
            None => {
                stacker::maybe_grow(RED_ZONE, STACK_SEGMENT, || body.run(frame, &mut Sink::None))
            }
            Some((name, place, weighed)) => {
                let weight =
                    weighed.iter().map(|&position| frame.variables[position].weight()).max();
                self.solver.meter().recurse_holding(name, place, weight.unwrap_or(0), || {
                    body.run(frame, &mut Sink::None)
                })
            }
        }?;
        Ok((flow == Flow::Return).then(|| mem::take(&mut frame.result)))
    }
}

impl Runner for Machine {
    fn operate(&self, procedure: ProcedureId, a: &Datum, b: &Datum) -> Result<Datum> {
        self.value_of(procedure, Ambient::Plain, [a.clone(), b.clone()])
    }

    fn side_text(&self, side: rabbit_runtime::closure::Side) -> Option<Result<String>> {
        let variable = self.families.values().find_map(|it| it.family.text(side, &it.context));
        variable.or_else(|| {
            self.constructors.values().find_map(|it| it.constructor.text(side, &it.context))
        })
    }
}
