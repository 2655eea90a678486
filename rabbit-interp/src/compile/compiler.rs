//! What every form is compiled with.

use std::rc::Rc;

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, Result};

use crate::machine::{Flow, Frame, Machine, Operand, Run, Sink};
use crate::values::{Datum, Domain};

#[derive(Clone, Copy)]
pub struct Compiler<'p> {
    pub machine: &'p Machine,
    pub plan: &'p Plan,
    pub procedure: &'p Procedure,
    /// The innermost collector, with the type that it makes.
    pub collector: Option<(&'p Collector, TypeId)>,
}

impl Compiler<'_> {
    pub fn domain(self, ty: TypeId) -> Rc<Domain> {
        Rc::clone(&self.machine.domains[ty])
    }

    pub fn place(self, place: PlaceId) -> rt::Place {
        self.machine.places[place]
    }

    /// The storage of a type of sets, and the domain of its elements.
    pub fn elements(self, set: TypeId) -> Option<(Storage, Rc<Domain>)> {
        if let Type::Set(storage, element) = self.plan.types[set] {
            Some((storage, self.domain(element)))
        } else {
            None
        }
    }

    /// The same, for a type that is known to be one of sets.
    pub fn set(self, set: TypeId) -> (Storage, Rc<Domain>) {
        self.elements(set).expect("a plan is well typed")
    }
}

pub fn computed(evaluate: impl Fn(&mut Frame<'_, '_>) -> Result<Datum> + 'static) -> Operand {
    Operand::Computed(Box::new(evaluate))
}

/// An expression whose value is an id or a truth value.
pub fn computed_id<T: rt::Id>(
    evaluate: impl Fn(&mut Frame<'_, '_>) -> Result<T> + 'static,
) -> Operand {
    Operand::Id(Box::new(move |frame| evaluate(frame).map(T::index)))
}

/// A statement that may send control elsewhere.
pub fn control(run: impl Fn(&mut Frame<'_, '_>, &mut Sink) -> Result<Flow> + 'static) -> Run {
    Box::new(run)
}

/// A statement after which control goes on to the next.
pub fn effect(run: impl Fn(&mut Frame<'_, '_>) -> Result<()> + 'static) -> Run {
    control(move |frame, _| run(frame).map(|()| Flow::Next))
}

/// For a form that only compiled code can run. A plan that has one says so, and a trial avoids it.
pub fn needs_rust<T>() -> T {
    unreachable!("the interpreter is given no Rust to run")
}

/// The values of `operands`, in order.
pub fn values<C: FromIterator<Datum>>(
    operands: &[Operand],
    frame: &mut Frame<'_, '_>,
) -> Result<C> {
    operands.iter().map(|operand| operand.value(frame)).collect()
}

/// Takes `value` apart into the variables of `binder`.
#[inline(always)]
pub fn bind(binder: &Binder, value: Datum, frame: &mut Frame<'_, '_>) {
    match binder {
        Binder::Ignored => {}
        Binder::Variable(variable) => frame.variables[variable.index()].set(value),
        Binder::Pair(first, second) => bind_parts([first, second], value.into_parts(), frame),
    }
}

pub fn bind_parts(binders: [&Binder; 2], [first, second]: [Datum; 2], frame: &mut Frame<'_, '_>) {
    bind(binders[0], first, frame);
    bind(binders[1], second, frame);
}

/// For a form of a reader, in a build that has no command line.
#[cfg(not(feature = "cli"))]
pub fn needs_command_line() -> ! {
    unreachable!("only a plan for a command line reads rows")
}
