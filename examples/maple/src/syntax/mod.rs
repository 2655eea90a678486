//! The syntax of MapleLight, with names resolved to ids and field ids to byte offsets.
//!
//! Forms that differ only in how they name a location share a variant, and conversions that the
//! text leaves implicit are explicit. Each variant lists the opcodes that it stands for.

mod operators;
mod types;

use std::fmt;
use std::ops::Index;

pub use operators::{BinaryOp, Comparison, UnaryOp};
pub(crate) use types::Entry;
pub use types::{Composite, CompositeKind, Field, Member, Prim, Type, TypeId, Types};

/// Takes one more step of a recursion whose depth the program decides.
pub(crate) fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}

/// A place in the text. Lines and columns count characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// A variable or a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(pub(crate) usize);

/// A function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FuncId(pub(crate) usize);

/// A label. No two functions share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub(crate) usize);

/// What a method has in common with those that override it: its name without its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selector(pub(crate) usize);

/// One `.mpl` file.
#[derive(Debug, Default)]
pub struct Program {
    /// Every type that it mentions.
    pub types: Types,
    /// The member functions of its classes and interfaces.
    pub methods: Vec<Method>,
    /// The function that `entryfunc` names, or else `main`, if that has a body.
    pub entry: Option<FuncId>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) functions: Vec<Function>,
}

impl Program {
    /// Every function, with or without a body.
    pub fn functions(&self) -> impl Iterator<Item = FuncId> + use<> {
        (0..self.functions.len()).map(FuncId)
    }

    /// Every statement, at any depth.
    pub fn statements(&self) -> impl Iterator<Item = &Stmt> {
        let mut pending: Vec<_> = self.functions.iter().flat_map(|f| &f.body).collect();
        std::iter::from_fn(move || {
            let stmt = pending.pop()?;
            pending.extend(stmt.blocks().into_iter().flatten());
            Some(stmt)
        })
    }

    /// The variables that last as long as the program.
    pub fn globals(&self) -> impl Iterator<Item = VarId> {
        (0..self.variables.len()).map(VarId).filter(|&id| self[id].storage.is_global())
    }
}

impl Index<VarId> for Program {
    type Output = Variable;

    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.0]
    }
}

impl Index<FuncId> for Program {
    type Output = Function;

    fn index(&self, id: FuncId) -> &Function {
        &self.functions[id.0]
    }
}

/// A variable or a register.
#[derive(Debug)]
pub struct Variable {
    /// Its name, with the prefix.
    pub name: String,
    /// Its declared type.
    pub ty: TypeId,
    /// How its whole value is held.
    pub prim: Prim,
    /// Where it lives.
    pub storage: Storage,
    /// The constants that a global starts with, if it has an initialiser. Other bytes are zero.
    pub initial: Option<Vec<(Field, Expr)>>,
}

impl Variable {
    /// Its size in bytes. An array of open length is as long as its initialiser.
    pub fn size(&self) -> i64 {
        let fields = self.initial.iter().flatten().map(|(field, _)| field);
        fields
            .map(|field| field.offset.saturating_add(field.prim.size()))
            .fold(self.prim.size(), i64::max)
    }
}

/// Where a variable lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// A register, or a scalar local whose address is never taken.
    Register,
    /// A block that lasts as long as one call.
    Stack,
    /// A global that is `static` or `const`, which other files cannot change by name.
    Private,
    /// Any other global that the file defines.
    Public,
    /// A global that another file defines.
    Extern,
}

impl Storage {
    /// Whether the variable lasts as long as the program.
    pub fn is_global(self) -> bool {
        !matches!(self, Storage::Register | Storage::Stack)
    }
}

/// A function's prototype, and its body if the file has it.
#[derive(Debug, Default)]
pub struct Function {
    /// Its name, without the prefix.
    pub name: String,
    /// Its parameters, as places for the arguments.
    pub parameters: Vec<Place>,
    /// Its parameters, local variables and registers.
    pub locals: Vec<VarId>,
    /// Empty for a prototype. A body ends with a `Return`.
    pub body: Vec<Stmt>,
}

/// A member function.
#[derive(Debug)]
pub struct Method {
    /// The class or interface that declares it.
    pub owner: TypeId,
    /// What calls select it by.
    pub selector: Selector,
    /// The function that implements it.
    pub function: FuncId,
}

/// A statement.
#[derive(Debug)]
pub struct Stmt {
    /// Where its opcode is. The statements that one opcode is lowered to share its position.
    pub position: Position,
    /// What it does.
    pub kind: StmtKind,
}

impl Stmt {
    /// The blocks of statements directly inside this one.
    pub fn blocks(&self) -> Vec<&[Stmt]> {
        match &self.kind {
            StmtKind::If(_, yes, no) => vec![yes, no],
            StmtKind::While(_, body) => vec![body],
            StmtKind::Try(_, inner) => vec![std::slice::from_ref(inner)],
            _ => vec![],
        }
    }

    /// The places that it assigns.
    pub fn written(&self) -> &[Place] {
        match &self.kind {
            StmtKind::Assign(place, _) | StmtKind::Allocate(place, ..) => {
                std::slice::from_ref(place)
            }
            StmtKind::Call(_, _, results) => results,
            _ => &[],
        }
    }

    /// The expressions that it evaluates itself, with the pointers that it assigns through.
    pub fn expressions(&self) -> Vec<&Expr> {
        use StmtKind::*;
        let mut found = match &self.kind {
            Label(_) | Goto(_) | Try(..) => vec![],
            Assign(_, e) | Allocate(_, _, e) | If(e, ..) | While(e, _) | Switch(e, ..) => vec![e],
            Throw(e, _) | Free(e) | Incref(e) | Decref(e) | Eval(e) => vec![e],
            Call(Callee::Indirect(pointer), values, _) => values.iter().chain([pointer]).collect(),
            Return(values) | Call(_, values, _) => values.iter().collect(),
        };
        found.extend(self.written().iter().filter_map(|place| match place {
            Place::Deref(pointer, _) => Some(&**pointer),
            Place::Var(..) => None,
        }));
        found
    }
}

/// What a statement does.
#[derive(Debug)]
pub enum StmtKind {
    /// A label, which does nothing.
    Label(Label),
    /// `dassign`, `iassign` or `regassign` of a pure expression.
    Assign(Place, Expr),
    /// The same, of `malloc`, `alloca`, `gcmalloc`, `gcmallocjarray` or `gcpermalloc`. The
    /// expression is the size in bytes.
    Allocate(Place, Allocator, Expr),
    /// `if`, `brtrue` and `brfalse`.
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// `while`, `doloop` and `foreachelem`.
    While(Expr, Vec<Stmt>),
    /// `goto`.
    Goto(Label),
    /// `switch`, with its cases and its default.
    Switch(Expr, Vec<(i128, Label)>, Label),
    /// `return`. The values have the function's result types.
    Return(Vec<Expr>),
    /// Any call, with its arguments and the places for its results.
    Call(Callee, Vec<Expr>, Vec<Place>),
    /// A call or a `throw` in the range of `javatry`, with all its handlers, innermost first.
    Try(Vec<Handler>, Box<Stmt>),
    /// `throw`, with the static type of what is thrown.
    Throw(Expr, TypeId),
    /// `free`.
    Free(Expr),
    /// `incref`.
    Incref(Expr),
    /// `decref`.
    Decref(Expr),
    /// `eval`.
    Eval(Expr),
}

/// A `javacatch`.
#[derive(Debug)]
pub struct Handler {
    /// Where it starts.
    pub label: Label,
    /// The types that it catches, with their subtypes. `None` stands for every type.
    pub catches: Option<Vec<TypeId>>,
    /// The function's `%%thrownval`.
    pub register: VarId,
}

/// How a block is allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Allocator {
    /// `malloc`: undefined bytes, which last until `free`.
    Manual,
    /// `alloca`: undefined bytes, which need no `free`.
    Automatic,
    /// `gcmalloc`, `gcmallocjarray` and `gcpermalloc`: a zeroed object with a reference count.
    Counted(TypeId),
}

/// What a call calls.
#[derive(Debug)]
pub enum Callee {
    /// `call` and `superclasscall`.
    Direct(FuncId),
    /// `icall`.
    Indirect(Expr),
    /// `virtualcall` and `interfacecall`, which dispatch on their first argument. The function is
    /// the one that the text names.
    Method(Selector, FuncId),
    /// An intrinsic, or another opcode whose effect is unknown.
    Unknown,
}

/// A location that is read or written.
#[derive(Debug)]
pub enum Place {
    /// A field of a variable, or a register.
    Var(VarId, Field),
    /// A field of what a pointer points to.
    Deref(Box<Expr>, Field),
}

impl Place {
    /// The part of the variable or block that is meant.
    pub fn field(&self) -> Field {
        match self {
            Place::Var(_, field) | Place::Deref(_, field) => *field,
        }
    }
}

/// An expression. It changes nothing.
#[derive(Debug)]
pub enum Expr {
    /// An integer `constval`, or `sizeoftype`.
    Int(i128),
    /// A floating `constval`.
    Float(f64),
    /// `dread`, `iread` and `regread`.
    Read(Place),
    /// `addrof`, `iaddrof` and `conststr`.
    Address(Place),
    /// `addroffunc`.
    Function(FuncId),
    /// `cvt`, `retype`, `sext` and `zext`.
    Convert(Prim, Box<Expr>),
    /// An operator on one value of the given type.
    Unary(UnaryOp, Prim, Box<Expr>),
    /// An operator on two values of the given type.
    Binary(BinaryOp, Prim, Box<Expr>, Box<Expr>),
    /// A comparison of two values of the given type.
    Compare(Comparison, Prim, Box<Expr>, Box<Expr>),
    /// `lnot`.
    Not(Box<Expr>),
    /// `cand` and `land`.
    And(Evaluation, Box<Expr>, Box<Expr>),
    /// `cior` and `lior`.
    Or(Evaluation, Box<Expr>, Box<Expr>),
    /// `select`, which evaluates one branch.
    Select(Box<Expr>, Box<Expr>, Box<Expr>),
    /// One dimension of `array`: the address of an element, from a base and an index.
    Element(Dimension, Box<Expr>, Box<Expr>),
    /// An intrinsic, or another opcode whose value is unknown.
    Unknown(Prim, Vec<Expr>),
}

impl Expr {
    /// Whether it is a comparison or a logical operator, converted or not.
    pub fn is_condition(&self) -> bool {
        let mut expr = self;
        while let Expr::Convert(Prim::Bool | Prim::Signed(_) | Prim::Unsigned(_), inner) = expr {
            expr = inner;
        }
        matches!(expr, Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..))
    }

    /// The expressions directly inside this one.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Int(_) | Expr::Float(_) | Expr::Function(_) => vec![],
            Expr::Read(Place::Var(..)) | Expr::Address(Place::Var(..)) => vec![],
            Expr::Read(Place::Deref(a, _)) | Expr::Address(Place::Deref(a, _)) => vec![a],
            Expr::Convert(_, a) | Expr::Unary(.., a) | Expr::Not(a) => vec![a],
            Expr::Binary(.., a, b) | Expr::Compare(.., a, b) | Expr::Element(_, a, b) => vec![a, b],
            Expr::And(_, a, b) | Expr::Or(_, a, b) => vec![a, b],
            Expr::Select(condition, a, b) => vec![condition, a, b],
            Expr::Unknown(_, operands) => operands.iter().collect(),
        }
    }
}

/// When a logical operator evaluates its second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// Only if the first does not decide the result.
    ShortCircuit,
    /// Always.
    Eager,
}

/// One dimension of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dimension {
    /// The number of elements, unless the type leaves it open.
    pub length: Option<i64>,
    /// The size of an element in bytes.
    pub stride: i64,
    /// Whether the program checks the index as it runs.
    pub checked: bool,
}
