//! From the bytes of a `.mpl` file to a [`Program`]: parsing, name and type resolution, and the
//! lowering of opcodes that MapleLight lacks.
//!
//! Undeclared names and ill-typed operands are given a meaning. Only text that is not MapleIR, and
//! a jump to nowhere, are errors.

mod calls;
mod control;
mod declarations;
mod expressions;
mod instructions;
mod literals;
mod methods;
mod text;
mod tree;
mod types;

use std::fmt;

use rustc_hash::FxHashMap;

use crate::syntax::{FuncId, Label, Position, Prim, Program, Selector, Stmt, TypeId, VarId};

/// Why a file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    /// Where the fault is.
    pub position: Position,
    /// What it is.
    pub message: String,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: error: {}", self.position, self.message)
    }
}

impl std::error::Error for ReadError {}

type Result<T> = std::result::Result<T, ReadError>;

/// Reads the contents of a `.mpl` file.
pub fn read(bytes: &[u8]) -> Result<Program> {
    let text = text::decode(bytes)?;
    let stack = text::stack_needed(&text)?;
    stacker::maybe_grow(stack, stack, || Reader::default().file(tree::parse(&text)?))
}

/// The program so far, and the names in scope.
#[derive(Default)]
struct Reader<'i> {
    program: Program,
    types: types::TypeScope<'i>,
    globals: FxHashMap<&'i str, VarId>,
    functions: FxHashMap<&'i str, FuncId>,
    selectors: FxHashMap<String, Selector>,
    /// The selector of each function that is a method.
    methods: FxHashMap<FuncId, Selector>,
    label_count: usize,
    body: Body<'i>,
}

/// What belongs to the function that is being read.
#[derive(Default)]
struct Body<'i> {
    names: FxHashMap<&'i str, VarId>,
    locals: Vec<VarId>,
    /// The `localrefvar` variables, each of which owns one count of what it refers to.
    owners: Vec<VarId>,
    results: Vec<Prim>,
    labels: FxHashMap<&'i str, Label>,
    /// What the `javacatch` after a label catches. A label that is not here catches everything.
    catches: FxHashMap<Label, Vec<TypeId>>,
    /// The handlers of each `javatry` whose range is open, outermost first.
    ranges: Vec<Vec<Label>>,
    /// The statements so far of the block that is being read.
    block: Vec<Stmt>,
}
