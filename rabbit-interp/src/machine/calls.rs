//! Calls of procedures.

use std::mem::ManuallyDrop;

use rabbit_plan::ir::ProcedureId;
use rabbit_runtime::{Result, Value};

use super::state::{Ambient, Flow, Frame, Machine, Operand, Procedure, Sink};
use crate::values::{Datum, Runner};

/// The stack that a procedure can count on, and what is added when there is less.
const RED_ZONE: usize = 192 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// What a caller wants of a procedure.
pub trait Answer: Sized {
    /// The answer of a procedure that has returned, or has reached its `last` expression.
    fn of(flow: Flow, last: Option<&Operand>, frame: &mut Frame<'_, '_>) -> Result<Self>;
}

impl Answer for Datum {
    #[inline(always)]
    fn of(flow: Flow, last: Option<&Operand>, frame: &mut Frame<'_, '_>) -> Result<Self> {
        match last {
            Some(last) if flow == Flow::Next => last.value(frame),
            _ => Ok(std::mem::take(&mut frame.result)),
        }
    }
}

/// An id.
impl Answer for u32 {
    #[inline(always)]
    fn of(flow: Flow, last: Option<&Operand>, frame: &mut Frame<'_, '_>) -> Result<Self> {
        match last {
            Some(last) if flow == Flow::Next => last.id(frame),
            _ => Ok(frame.result.id()),
        }
    }
}

/// A value, if it gives one.
impl Answer for Option<Datum> {
    fn of(flow: Flow, last: Option<&Operand>, frame: &mut Frame<'_, '_>) -> Result<Self> {
        (flow == Flow::Return || last.is_some()).then(|| Datum::of(flow, last, frame)).transpose()
    }
}

impl Machine {
    /// Calls a procedure, and gives what it returns, if it does.
    #[inline]
    pub fn call<'m>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = Datum>,
    ) -> Result<Option<Datum>> {
        self.ask(id, ambient, arguments)
    }

    /// Calls a procedure that always returns a value.
    #[inline]
    pub fn value_of<'m>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = Datum>,
    ) -> Result<Datum> {
        self.ask(id, ambient, arguments)
    }

    #[inline]
    pub fn ask<'m, T: Answer>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = Datum>,
    ) -> Result<T> {
        self.enter(id, ambient, |parameters, variables| {
            parameters
                .iter()
                .zip(arguments)
                .for_each(|(&position, argument)| variables[position].set(argument));
            Ok(())
        })
    }

    /// Calls a procedure on copies of `arguments`.
    #[inline]
    pub fn apply<'m, 'a, T: Answer>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        arguments: impl IntoIterator<Item = &'a Datum>,
    ) -> Result<T> {
        self.enter(id, ambient, |parameters, variables| {
            parameters
                .iter()
                .zip(arguments)
                .for_each(|(&position, argument)| variables[position].assign(argument));
            Ok(())
        })
    }

    /// Calls a procedure on `arguments` that are evaluated in the frame of its `caller`.
    #[inline]
    pub fn call_from<T: Answer>(
        &self,
        id: ProcedureId,
        caller: &mut Frame<'_, '_>,
        arguments: &[Operand],
    ) -> Result<T> {
        let ambient = match caller.ambient {
            Ambient::Formula(scope, here) => Ambient::Formula(scope, here),
            _ => Ambient::Plain,
        };
        self.enter(id, ambient, |parameters, variables| {
            parameters.iter().zip(arguments).try_for_each(|(&position, argument)| {
                argument.store(caller, &mut variables[position])
            })
        })
    }

    /// Runs a procedure. `pass` gets the positions of its parameters, and its variables.
    #[inline(always)]
    fn enter<'m, T: Answer>(
        &'m self,
        id: ProcedureId,
        ambient: Ambient<'m, '_>,
        pass: impl FnOnce(&[usize], &mut [Datum]) -> Result<()>,
    ) -> Result<T> {
        let procedure = &self.procedures[id];
        // The loop below drops what is in it, with no call for a value that owns nothing.
        let mut few = ManuallyDrop::new([const { Datum::Bottom }; 8]);
        let mut many = Vec::new();
        let variables = few.get_mut(..procedure.variables).unwrap_or_else(|| {
            many.resize(procedure.variables, Datum::Bottom);
            &mut many
        });
        let answer = match pass(&procedure.parameters, variables) {
            Ok(()) => self.run_guarded(
                procedure,
                &mut Frame { machine: self, variables, ambient, result: Datum::Unit },
            ),
            Err(error) => Err(error),
        };
        variables.iter_mut().for_each(|variable| variable.set(Datum::Bottom));
        answer
    }

    /// Runs a procedure on a stack that has room for it.
    fn run_guarded<T: Answer>(
        &self,
        procedure: &Procedure,
        frame: &mut Frame<'_, '_>,
    ) -> Result<T> {
        self.spend()?;
        match &procedure.recursion {
            None if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) => {
                run(procedure, frame)
            }
            None => stacker::grow(STACK_SEGMENT, || run(procedure, frame)),
            Some((name, place, weighed)) => {
                let weight =
                    weighed.iter().map(|&position| frame.variables[position].weight()).max();
                self.solver
                    .meter()
                    .recurse_holding(name, place, weight.unwrap_or(0), || run(procedure, frame))
            }
        }
    }
}

#[inline(always)]
fn run<T: Answer>(procedure: &Procedure, frame: &mut Frame<'_, '_>) -> Result<T> {
    // An empty sink owns nothing.
    let flow = procedure.body.run(frame, &mut ManuallyDrop::new(Sink::None))?;
    T::of(flow, procedure.last.as_ref(), frame)
}

impl Runner for Machine {
    fn operate(&self, procedure: ProcedureId, a: &Datum, b: &Datum) -> Result<Datum> {
        self.apply(procedure, Ambient::Plain, [a, b])
    }

    fn side_text(&self, side: rabbit_runtime::closure::Side) -> Option<Result<String>> {
        let variable = self.families.values().find_map(|it| it.family.text(side, &it.context));
        variable.or_else(|| {
            self.constructors.values().find_map(|it| it.constructor.text(side, &it.context))
        })
    }
}
