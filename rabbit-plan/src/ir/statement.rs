//! Statements: bindings, branches, loops with an access path, and additions to a collection.

use super::expr::{Call, Expr, Fragment, Half, Operator};
use super::ids::{
    ConstructorId, EquationId, FamilyId, IndexId, Label, PlaceId, QueryId, SlotId, SystemId,
    VariableId,
};

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Binder, Expr),
    /// Replaces the value of a variable.
    Assign(VariableId, Expr),
    /// Joins, meets or subtracts in place.
    Update(VariableId, Operator, Expr),
    Store(SlotId, Expr),

    /// A test, what follows if it passes, and what follows if it does not.
    If(Test, Block, Block),
    For(Loop),
    /// Runs its block again and again, until a statement leaves it.
    Repeat(Label, Block),
    /// Statements whose variables nothing after them uses.
    Scope(Block),
    /// A block that can be left early. If it binds a value, every path leaves it with one.
    Labelled {
        label: Label,
        result: Option<Binder>,
        body: Block,
    },
    Leave(Label, Option<Expr>),
    Return(Expr),
    Fail(Failure),
    /// Does nothing. It lets rustc tell whether these host patterns name every variant of a value.
    Cover(Expr, Vec<Fragment>, PlaceId),

    /// Binds what a collector makes of the additions in its block. No `Leave` or `Return` crosses it.
    Collect {
        result: VariableId,
        collector: Collector,
        body: Block,
    },
    /// Adds to the innermost collector.
    Add(Addition),

    /// Calls a total equation at every point, on several threads if the plan allows it.
    SolveEverywhere(EquationId),
    /// Fails unless an equation is stable at every point.
    Verify(EquationId),
    /// Decides a query at every point.
    Decide(QueryId),
    /// Counts evaluations of equations that need no solver.
    Count(u64),
    Charge(Charge),

    /// Closes a system, given the sets of constraints that it starts from.
    Close(SystemId, Vec<Expr>),
    /// In a rule, concludes that a variable includes a side.
    Conclude(Expr, Expr),
    /// In a rule, waits for the next premise. The call gets, after its own arguments, a stand-in
    /// for each end of a probe, and then the two sides of each constraint that may match.
    Wait(Wait, Call),
    Trace(Trace),
    /// In a reader, makes the only row the current one, and fails if there is not just one.
    SingleRow,
}

impl Statement {
    /// Whether it brings a variable into scope for the statements after it.
    pub fn binds(&self) -> bool {
        matches!(
            self,
            Self::Let(..) | Self::Labelled { result: Some(_), .. } | Self::Collect { .. }
        )
    }
}

/// Whether no path reaches the end of `block`.
pub fn diverges(block: &Block) -> bool {
    match block.last() {
        Some(Statement::Return(_) | Statement::Leave(..) | Statement::Fail(_)) => true,
        Some(Statement::If(_, then, otherwise)) => diverges(then) && diverges(otherwise),
        _ => false,
    }
}

/// Takes a value apart, and names the parts.
#[derive(Clone, Debug)]
pub enum Binder {
    Ignored,
    Variable(VariableId),
    Pair(Box<Binder>, Box<Binder>),
}

impl Binder {
    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Self::Ignored => Vec::new(),
            Self::Variable(variable) => vec![*variable],
            Self::Pair(first, second) => [first.variables(), second.variables()].concat(),
        }
    }
}

/// A condition, which may bind variables for the block that it guards.
#[derive(Clone, Debug)]
pub enum Test {
    True(Expr),
    /// Undoes a cast into the summand at this position.
    Summand(usize, Expr, Binder),
    /// Whether a set of integers is one run. Binds the pair of its ends.
    Range(Expr, Binder),
    /// Whether a variable or a side is a variable of this family. Binds its index.
    Member(FamilyId, Expr, Binder),
    /// Whether a side is a term of this constructor. Binds its argument.
    Term(ConstructorId, Expr, Binder),
    /// In a reader, whether the text in this column is a word.
    CellIs(usize, &'static str),
    /// In a reader, whether the text in this column spells a value of the variable's type.
    CellSpells(usize, VariableId),
    Host(HostTest),
}

/// A Rust pattern. If it has alternatives, the block runs for each that matches.
#[derive(Clone, Debug)]
pub struct HostTest {
    pub subject: Expr,
    pub rust: String,
    /// Its variables, each under its identifier in `rust`.
    pub binds: Vec<(String, Binder)>,
    pub place: PlaceId,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub binder: Binder,
    pub source: Source,
    pub body: Block,
}

/// The access path of a loop.
#[derive(Clone, Debug)]
pub enum Source {
    /// The elements of a set.
    Elements(Expr, Visit, PlaceId),
    /// The entries of a map that are not bottom, as pairs.
    Entries(Expr, Visit, PlaceId),
    /// The elements of a set that an index files under a key.
    Indexed { index: IndexId, set: Expr, key: Expr, visit: Visit, place: PlaceId },
    /// The points of an equation that have been called.
    Points(EquationId),
    /// In a reader, each row in turn. It becomes the current row.
    Rows,
}

/// The order in which a loop visits a set or a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    /// As it is stored, where no result depends on the order. Both engines store alike.
    Stored,
    /// As it is printed.
    Printed,
}

#[derive(Clone, Debug)]
pub enum Collector {
    /// A set, of elements, sets and slices.
    Set,
    /// A set of constraints, which does not read again what its sets share.
    Constraints(PlaceId),
    /// The sum or the product of integer elements.
    Arithmetic(Operator, PlaceId),
    /// The join or the meet of the elements.
    Fold(Operator),
    /// A map, of entries. The values of one key are joined, or in a table must be equal.
    Entries(PlaceId),
    /// A map to sets, of entries that each have one element as their value.
    Rows,
    /// This map, updated with entries. The first for a key wins.
    Updates(Expr, PlaceId),
    /// In a reader, a table. Two values for one key are reported in this column of the later row.
    TableRows(usize, PlaceId),
}

#[derive(Clone, Debug)]
pub enum Addition {
    Element(Expr),
    /// All the elements of a set.
    Set(Expr),
    /// The pairs that have this key as the given half, and an element of this set as the other.
    Slice(Half, Expr, Expr),
    Entry(Expr, Expr),
}

#[derive(Clone, Debug)]
pub enum Failure {
    NoMatch(Expr, PlaceId),
    /// The equation of this name gave more when it was evaluated again.
    Unstable(String, PlaceId),
    /// In a reader, the cell in this column is not what these words say was expected.
    BadCell(usize, String),
    /// A host pattern that has matched a value does not match it again.
    Rematch,
}

/// Counts one round of a fixpoint loop against the limit on growth.
#[derive(Clone, Debug)]
pub struct Charge {
    pub equation: String,
    pub place: PlaceId,
    /// The price is the sum of these values' weights, each divided by its number.
    pub weighed: Vec<(Expr, u64)>,
    /// Whether the loop is sure to end, so that only a limit that the user has set applies.
    pub is_finite: bool,
}

#[derive(Clone, Debug)]
pub enum Wait {
    /// For the constraints that the premise files under this key, or for all.
    Join(Option<Expr>),
    /// For the atoms of a variable. Each end is a side of a conclusion that does not depend on them.
    Probe(Expr, Vec<(End, Expr)>),
}

/// A side of a conclusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Left,
    Right,
}

/// Tells how the state flows through a body, for derived successors. Each list names feeds.
#[derive(Clone, Debug)]
pub enum Trace {
    /// Starts to collect what feeds a subexpression.
    Open,
    Feed(Vec<Expr>),
    /// A function is about to be applied to a tuple, whose parts these feed.
    Pass(Vec<Expr>),
    Returned,
    /// An equation has been called at a point, with a state that these feed.
    Called(EquationId, Expr, Vec<Expr>),
}
