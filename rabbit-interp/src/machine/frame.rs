//! Procedures as closures, and what those work on.

use std::mem;

use rabbit_plan::ir::{Label, ProcedureId, SlotId};
use rabbit_runtime::closure::{Gathered, Step, System};
use rabbit_runtime::ctl::{Point, Scope};
use rabbit_runtime::{Place, Result, Value};
use smallvec::{SmallVec, smallvec};

use super::state::Machine;
use crate::values::{Builder, Datum, Key};

/// The stack that a procedure can count on, and what is added when there is less.
const RED_ZONE: usize = 192 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// One call of a procedure.
pub struct Frame<'m, 'f> {
    pub machine: &'m Machine,
    pub variables: SmallVec<[Datum; 8]>,
    pub ambient: Ambient<'m, 'f>,
    /// The value that a `Return` or a `Leave` is carrying out.
    pub result: Datum,
}

/// What the setting of a procedure lets it reach.
pub enum Ambient<'m, 'f> {
    Plain,
    Formula(&'f Scope<Datum>, Point),
    Rule(&'f mut Step<'m>),
    Image(&'f System),
    /// The rows of an input, and the current one.
    #[cfg(feature = "cli")]
    Reader(&'f rabbit_runtime::cli::Rows, Option<rabbit_runtime::cli::Row<'f>>),
}

/// Where control goes after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    Leave(Label),
    Return,
}

/// What the innermost collector has been given so far.
pub enum Sink {
    None,
    Set(Builder),
    Constraints(Gathered),
    Total(Datum),
    Entries(Vec<(Key, Datum)>),
    /// Entries whose values are ids, which take less room so.
    Ids(Vec<(Key, u32)>),
    #[cfg(feature = "cli")]
    TableRows(rabbit_runtime::cli::TableRows<Key, Datum>),
}

pub type Evaluate = Box<dyn Fn(&mut Frame<'_, '_>) -> Result<Datum>>;
pub type Run = Box<dyn Fn(&mut Frame<'_, '_>, &mut Sink) -> Result<Flow>>;

pub struct Block(pub Vec<Run>);

impl Block {
    #[inline]
    pub fn run(&self, frame: &mut Frame<'_, '_>, sink: &mut Sink) -> Result<Flow> {
        for statement in &self.0 {
            let flow = statement(frame, sink)?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }
}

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

pub struct Procedure {
    /// The position of each parameter among the variables.
    pub parameters: Vec<usize>,
    pub variables: usize,
    /// If it is recursive: its name, its place, and the parameters that are weighed.
    pub recursion: Option<(String, Place, Vec<usize>)>,
    pub body: Block,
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
