//! The control-flow graph of a Go function: all that the specs know about a program.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::terms::{Term, Terms};

/// A node's number, which is Rabbit's `int`. Nodes are numbered in the order of the text, from the
/// entry at 0. The deferred calls and the exit come last.
pub type NodeId = i64;

/// A position as the parser counts it.
pub type Pos = usize;

/// The functions of one file, literals included.
#[derive(Default)]
pub struct File<'a> {
    pub functions: Vec<Function<'a>>,
    pub terms: Terms<'a>,
    /// The number of each declared function and method that has a body.
    pub declared: FxHashMap<Callee<'a>, usize>,
}

#[derive(Default)]
pub struct Function<'a> {
    /// Its position among the functions of its file.
    pub number: usize,
    /// `f`, `T.method` or, for a literal, `f.func1`.
    pub name: String,
    /// Whether it is `main` of package `main`.
    pub is_main: bool,
    /// Whether it is a method such as `Lock` or `TryRLock`.
    pub is_locker: bool,
    /// Whether its name says that it takes a lock, as `lockIfOpen` and `tryAcquire` do.
    pub acquires: bool,
    /// Its named results.
    pub results: Vec<Term>,
    pub nodes: Vec<Node<'a>>,
}

/// One step: it reads some variables, and then does one thing.
pub struct Node<'a> {
    pub pos: Pos,
    /// The function's own variables that it mentions, other than by assigning them.
    pub reads: SmallVec<[Term; 4]>,
    /// Those of them whose address it may take, or that a function literal captures.
    pub escapes: SmallVec<[Term; 4]>,
    /// Every call, and every use of a pointer, may panic.
    pub may_panic: bool,
    /// Whether it receives from a channel or starts a goroutine, and so lets other code run.
    pub synchronises: bool,
    pub op: Op<'a>,
    pub next: SmallVec<[NodeId; 2]>,
    pub previous: SmallVec<[NodeId; 2]>,
    /// Nodes that it follows only in the text: a `panic`, or the head of a loop with no condition.
    pub follows: Vec<NodeId>,
    /// The number of its basic block. Only statements end a block, and `&&` or `||` does not.
    pub block: u32,
    /// In a deferred call, the `defer` statement.
    pub deferred_by: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub enum Op<'a> {
    /// Nothing that a check looks at. The word is for people who read the graph.
    Pass(&'static str),
    /// One way on from a choice, and what is then known.
    Branch(Way, Option<Fact>),
    Store(Store),
    /// A call that is a whole statement, and so may be one that never returns.
    Call(Callee<'a>),
    Return {
        /// Whether its last result means success, such as `true` or a `nil` error, or failure.
        succeeds: Option<bool>,
    },
    Panic,
    Defer {
        /// Whether it defers a function literal that calls `recover`.
        recovers: bool,
    },
    /// Keeps the cancel function from `context.MAKER` in a variable, or discards it.
    Cancel {
        maker: &'a str,
        variable: Option<Term>,
    },
    /// A mutex is named by the method that locks it, so `m.Lock` and `m.RLock` are two.
    Lock(Term),
    Unlock(Term),
    /// Arranges an unlock for later: by `defer`, `go`, a method value or a function literal.
    UnlockLater(Term),
    /// Mentions a method of this term whose name says that it unlocks, as `c.unlockAndFlush` does.
    MayUnlock(Term),
    Close(Term),
    Send(Term),
    /// A `select` takes its default, so a channel that it receives from is not closed.
    StillOpen(Term),
}

#[derive(Clone, Copy)]
pub enum Way {
    Condition(bool),
    /// Whether a case of a switch matches.
    Case(bool),
    /// Whether a `range` has another element.
    Range(bool),
    Select,
}

impl Way {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Condition(true) => "this is true",
            Self::Condition(false) => "this is false",
            Self::Case(true) => "this case matches",
            Self::Case(false) => "this case does not match",
            Self::Range(true) => "the loop runs",
            Self::Range(false) => "the loop ends",
            Self::Select => "this case is chosen",
        }
    }
}

/// That a test is true, or that it is false.
pub type Fact = (Term, bool);

#[derive(Clone, Copy)]
pub struct Store {
    pub target: Term,
    /// Whether it makes a new variable.
    pub declares: bool,
    /// Whether it gives one of the function's own variables a value that somebody chose: not an
    /// argument, and not the zero value of a declaration.
    pub deliberate: bool,
    /// The value, if that is `true` or `false`.
    pub flag: Option<bool>,
}

/// Where a function is, and its name. The place is an import path, the name of one of this
/// package's types, or empty for this package's functions.
pub type Callee<'a> = (&'a str, &'a str);

impl<'a> File<'a> {
    pub fn function(&self, number: i64) -> &Function<'a> {
        &self.functions[number as usize]
    }

    /// The function of this file that `node` calls.
    pub fn called(&self, node: &Node<'a>) -> Option<usize> {
        self.declared.get(&node.callee()?).copied()
    }
}

impl<'a> Function<'a> {
    pub fn exit(&self) -> NodeId {
        self.nodes.len() as NodeId - 1
    }

    /// The nodes that pass a test.
    pub fn having(&self, test: impl Fn(&Node<'a>) -> bool) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.nodes).filter(move |(_, node)| test(node)).map(|(id, _)| id)
    }
}

impl<'a> Index<NodeId> for Function<'a> {
    type Output = Node<'a>;

    fn index(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id as usize]
    }
}

impl IndexMut<NodeId> for Function<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Self::Output {
        &mut self.nodes[id as usize]
    }
}

impl Node<'_> {
    /// Whether it is a branch that a condition or a switch takes.
    pub fn is_tested(&self) -> bool {
        matches!(self.op, Op::Branch(Way::Condition(_) | Way::Case(_), _))
    }

    /// Whether it is a return, or lets a later panic end in one.
    pub fn may_return(&self) -> bool {
        matches!(self.op, Op::Return { .. } | Op::Defer { recovers: true })
    }
}

/// Methods that give part of a node's operation. To Rabbit an `Option` is a set.
macro_rules! parts {
    ($($name:ident: $pattern:pat => $part:expr, $ty:ty;)+) => {
        impl<'a> Node<'a> {$(
            pub fn $name(&self) -> Option<$ty> {
                if let $pattern = self.op { Some($part) } else { None }
            }
        )+}
    };
}

parts! {
    written: Op::Store(store) => store.target, Term;
    assigned: Op::Store(Store { target, deliberate: true, .. }) => target, Term;
    declared: Op::Store(Store { target, declares: true, .. }) => target, Term;
    flagged: Op::Store(Store { target, flag: Some(flag), .. }) => (target, flag), Fact;
    assumed: Op::Branch(_, Some(fact)) => fact, Fact;
    succeeds: Op::Return { succeeds: Some(succeeds) } => succeeds, bool;
    callee: Op::Call(callee) => callee, Callee<'a>;
    cancel: Op::Cancel { variable: Some(variable), .. } => variable, Term;
    locked: Op::Lock(mutex) => mutex, Term;
    unlocked: Op::Unlock(mutex) => mutex, Term;
    unlocked_later: Op::UnlockLater(mutex) => mutex, Term;
    maybe_unlocked: Op::MayUnlock(owner) => owner, Term;
    closed: Op::Close(channel) => channel, Term;
    sent_on: Op::Send(channel) => channel, Term;
    still_open: Op::StillOpen(channel) => channel, Term;
}
