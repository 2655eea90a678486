//! Calls of procedures.

use std::mem::{self, ManuallyDrop};

use rabbit_plan::ir::ProcedureId;
use rabbit_runtime::{Result, Value};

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
        self.with_variables(id, |variables| {
            for (&position, argument) in self.procedures[id].parameters.iter().zip(arguments) {
                variables[position].set(argument);
            }
            self.enter(id, ambient, variables)
        })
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
        self.with_variables(id, |variables| {
            for (&position, argument) in self.procedures[id].parameters.iter().zip(arguments) {
                variables[position].set(argument.value(caller)?);
            }
            self.enter(id, ambient, variables).map(Option::unwrap_or_default)
        })
    }

    /// Gives `call` room for the variables of a procedure, on the stack if they are few.
    #[inline(always)]
    fn with_variables<T>(&self, id: ProcedureId, call: impl FnOnce(&mut [Datum]) -> T) -> T {
        let count = self.procedures[id].variables;
        // The loop below drops what is in it, with no call for a value that owns nothing.
        let mut few = ManuallyDrop::new([const { Datum::Bottom }; 8]);
        let mut many = Vec::new();
        let variables = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, Datum::Bottom);
            &mut many
        });
        let result = call(variables);
        variables.iter_mut().for_each(|variable| variable.set(Datum::Bottom));
        result
    }

    fn enter<'m>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        variables: &mut [Datum],
    ) -> Result<Option<Datum>> {
        self.spend()?;
        let frame = &mut Frame { machine: self, variables, ambient, result: Datum::Unit };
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
