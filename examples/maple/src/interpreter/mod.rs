//! The small-step semantics of MapleLight.
//!
//! A configuration is a state (normal, exception, call or return), a stack of continuations, the
//! current function's local environment and a memory of blocks. Where no rule applies the program
//! is stuck. A function without a body does nothing, and its results are undefined.

mod calls;
mod expressions;
mod memory;
mod statements;

use std::fmt;

pub use memory::{Bytes, Pointer, Value};
use memory::{Memory, Origin};
use rustc_hash::FxHashMap;

use crate::syntax::{
    Allocator, FuncId, Handler, Label, Place, Position, Program, Stmt, TypeId, VarId,
};
use crate::{Check, Finding};

/// Why a run did not end with a return.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It met one of the bugs that the analyses look for.
    Bug(Finding),
    /// No rule applies, for some other reason.
    Stuck(Position, String),
    /// It used up its steps here.
    OutOfSteps(Position),
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Bug(finding) => finding.fmt(f),
            Stop::Stuck(position, cause) => write!(f, "{position}: stuck: {cause}"),
            Stop::OutOfSteps(position) => write!(f, "{position}: stopped: the steps ran out"),
        }
    }
}

/// Something that happens in a run without ending it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// The statement calls the function.
    Call(Position, FuncId),
    /// The statement assigns the integer.
    Assign(Position, i128),
    /// What the statement threw, which has this type, leaves the function.
    Escape(Position, TypeId, FuncId),
    /// The statement leaks a block or leaves a count unbalanced.
    Bug(Position, Check),
}

/// Calls `function`, takes at most `steps` steps, and gives its results.
pub fn run(
    program: &Program,
    function: FuncId,
    arguments: Vec<Value>,
    steps: u64,
    observe: &mut dyn FnMut(Event),
) -> std::result::Result<Vec<Value>, Stop> {
    let mut machine = Machine::new(program, function, observe);
    machine.allocate_globals().map_err(|fault| fault.at(machine.position))?;
    let mut state = State::Call(function, arguments);
    for _ in 0..steps {
        let next = match state {
            State::Return(values) if machine.stack.is_empty() => {
                machine.report_lost(&values);
                return Ok(values);
            }
            State::Uncaught(exception) => {
                machine.report_lost(&[exception.value]);
                let class = program.types.name(exception.class).unwrap_or("the exception");
                let message = format!("nothing catches {class}");
                return Err(Fault::bug(Check::UncaughtException, message).at(exception.position));
            }
            State::Normal(statements) => machine.execute(statements),
            State::Exception(exception) => Ok(machine.unwind(exception)),
            State::Call(function, arguments) => machine.enter(function, arguments),
            State::Return(values) => machine.resume(values),
        };
        state = next.map_err(|fault| fault.at(machine.position))?;
    }
    Err(Stop::OutOfSteps(machine.position))
}

enum State<'p> {
    /// These statements are next.
    Normal(&'p [Stmt]),
    Exception(Exception),
    Call(FuncId, Vec<Value>),
    Return(Vec<Value>),
    /// The exception has left the first function.
    Uncaught(Exception),
}

struct Exception {
    value: Value,
    class: TypeId,
    position: Position,
}

enum Continuation<'p> {
    /// These statements follow. For the body of a loop, the first is the loop.
    Sequence(&'p [Stmt]),
    Try(&'p [Handler]),
    /// The call at this position waits, with the places for its results and its environment.
    Call(Position, &'p [Place], Frame),
}

/// The local environment of a call.
struct Frame {
    function: FuncId,
    registers: FxHashMap<VarId, Value>,
    blocks: FxHashMap<VarId, Pointer>,
}

impl Frame {
    fn new(function: FuncId) -> Frame {
        Frame { function, registers: FxHashMap::default(), blocks: FxHashMap::default() }
    }
}

/// Why no rule applies to the current statement.
struct Fault {
    check: Option<Check>,
    message: String,
}

type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    fn bug(check: Check, message: impl Into<String>) -> Fault {
        Fault { check: Some(check), message: message.into() }
    }

    fn stuck(message: impl Into<String>) -> Fault {
        Fault { check: None, message: message.into() }
    }

    fn at(self, position: Position) -> Stop {
        match self.check {
            Some(check) => Stop::Bug(Finding { position, check, message: self.message }),
            None => Stop::Stuck(position, self.message),
        }
    }
}

struct Machine<'p, 'o> {
    program: &'p Program,
    /// For each label that has been jumped to, the statements that follow it in each block around
    /// it, outermost first.
    labels: FxHashMap<Label, Vec<&'p [Stmt]>>,
    globals: FxHashMap<VarId, Pointer>,
    memory: Memory,
    frame: Frame,
    stack: Vec<Continuation<'p>>,
    position: Position,
    observe: &'o mut dyn FnMut(Event),
}

impl<'p, 'o> Machine<'p, 'o> {
    fn new(program: &'p Program, function: FuncId, observe: &'o mut dyn FnMut(Event)) -> Self {
        let first = program[function].body.first();
        Machine {
            program,
            labels: FxHashMap::default(),
            globals: FxHashMap::default(),
            memory: Memory::default(),
            frame: Frame::new(function),
            stack: Vec::new(),
            position: first.map_or(Position { line: 1, column: 1 }, |stmt| stmt.position),
            observe,
        }
    }

    fn allocate_globals(&mut self) -> Result<()> {
        let program = self.program;
        for id in program.globals() {
            let ty = program[id].ty;
            let size = program[id].size();
            self.globals.insert(id, self.memory.allocate(Origin::Variable(ty), size, true));
        }
        for id in program.globals() {
            for (field, value) in program[id].initial.iter().flatten() {
                self.write(&Place::Var(id, *field), self.evaluate(value)?)?;
            }
        }
        Ok(())
    }

    /// Reports the blocks that needed a `free` or a `decref`, and that nothing can reach now.
    fn report_lost(&mut self, results: &[Value]) {
        let roots =
            self.globals.values().copied().map(Value::Pointer).chain(results.iter().cloned());
        for (block, holders) in self.memory.lost(roots) {
            if let Origin::Allocated(Allocator::Manual, position) = block.origin {
                (self.observe)(Event::Bug(position, Check::Leak));
            }
            if let Some(&position) = block.references.get(holders) {
                (self.observe)(Event::Bug(position, Check::UnbalancedRefcount));
            }
        }
    }
}
