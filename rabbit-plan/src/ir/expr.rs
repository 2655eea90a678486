//! Expressions. None holds a statement, and each evaluates its operands from left to right.

pub use rabbit_types::ir::{Comparison, Modality, Operator, Quantifier, Side};

use super::ids::{
    ClosureId, ConstructorId, EquationId, FamilyId, PlaceId, ProcedureId, ProjectionId,
    QueryCycleId, QueryId, SlotId, SystemId, TypeId, VariableId,
};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
}

type Operand = Box<Expr>;

/// A place in a form is where it is reported if it fails.
#[derive(Clone, Debug)]
pub enum ExprKind {
    Unit,
    Int(i64),
    Bool(bool),
    /// An element of an enumeration, by position.
    Element(u32),
    /// A string literal, by its id in the table of its type.
    Literal(u32),
    /// Also the table that has no entries.
    Bottom,
    Top,
    Variable(VariableId),
    /// The last use of a variable, which gives up its value.
    Take(VariableId),
    Slot(SlotId),

    Pair(Operand, Operand),
    Part(Half, Operand),
    /// One step into the expression's type: into the summand at this position of a sum, or, with
    /// 0, into a `Flat`, `Lift` or `Order`.
    Cast(usize, Operand),

    Arithmetic(Operator, Operand, Operand, PlaceId),
    /// Join, meet or difference.
    Combine(Operator, Operand, Operand),
    /// Equality on any type, or an order on integers.
    Compare(Comparison, Operand, Operand),
    /// The order of any other type: `low <= high`, or if strict `low < high`.
    Below {
        strict: bool,
        low: Operand,
        high: Operand,
    },
    IsBottom(Operand),
    IsTop(Operand),
    Not(Operand),
    /// The second operand is evaluated only if the first leaves the result open.
    Logic(Connective, Operand, Operand),

    /// Every element of the element type.
    Universe(PlaceId),
    Range(Operand, Operand),
    SetOf(Vec<Expr>),
    /// A set, and an element.
    Contains(Operand, Operand),
    /// Some values, and another that may equal one of them.
    Among(Vec<Expr>, Operand),
    /// Of a set or a map.
    Size(Operand, PlaceId),
    /// Whether a set lists its elements, or a map its entries.
    IsFinite(Operand),
    /// The same set, with its elements listed.
    Listed(Operand, PlaceId),
    /// Of a relation, the other parts of the pairs whose given half is this key.
    Slice(Half, Operand, Operand),
    /// The first parts of a relation's pairs.
    Firsts(Operand, PlaceId),
    /// The closure of a relation under a `step` that moves one half of each pair. The step takes
    /// that half as one more argument, and gives the set of values that it leads to.
    Transitive {
        half: Half,
        relation: Operand,
        step: Call,
        place: PlaceId,
    },

    /// The value of a pointwise map at a key.
    Get(Operand, Operand),
    /// The value of any other map at a key.
    At(Operand, Operand, PlaceId),
    /// The map that gives every key this value.
    Constant(Operand),
    With {
        map: Operand,
        key: Operand,
        value: Operand,
        place: PlaceId,
    },
    /// The map that has what a procedure makes of two maps' values, wherever those differ.
    Pointwise(ProcedureId, Operand, Operand),

    Call(Call),
    /// A function as a value, with what it captures.
    Closure(ClosureId, Vec<Expr>),
    Apply(Operand, Operand, PlaceId),

    /// Calls an equation at a point, with a state.
    Solve(EquationId, Operand, Operand),
    /// The `pre` or `post` of a point, which is not called.
    Unknown(Side, EquationId, Operand),
    /// Their join over the points that have this key as one half.
    Projected(Side, ProjectionId, Operand),
    /// The final value of an equation without an argument.
    Keep(EquationId),
    /// The value in the flat output of an equation whose result is no lattice.
    Defined(EquationId, Operand, PlaceId),

    Constraint(Operand, Operand, PlaceId),
    /// The variable of a family at an index.
    Member(FamilyId, Operand),
    Term(ConstructorId, Operand),
    /// A variable as a right side.
    AsSide(Operand),
    /// The solution of a family's variable at an index, in a closed system.
    Solution(SystemId, FamilyId, Operand),
    /// In an image, the solution of a variable so far.
    SolutionSoFar(Operand),

    /// In a formula, the current point.
    Here,
    Temporal(Box<Temporal>),
    /// A connective of formulas, which keeps the evidence of the operand that decides it.
    Connect(Connective, Operand, Call),
    /// A recursive query at the current point, by its position in its cycle, with its argument.
    Least(QueryCycleId, usize, Operand),
    Holds(QueryId, Operand),

    /// Names what feeds a value, for derived successors. Its type is `Int`.
    Feeds(Feeds),
    /// Whether the run verifies its solution.
    Verifying,
    /// In a reader, the cell of the current row in this column.
    Cell(usize),
    /// The same for a column of text, which is taken as a symbol.
    CellAsSymbol(usize),

    Escape(Box<Escape>),
    /// A host lattice's own widening or narrowing, of the old and the new value.
    HostHook(Acceleration, Operand, Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Half {
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Acceleration {
    Widen,
    Narrow,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub procedure: ProcedureId,
    pub arguments: Vec<Expr>,
}

/// A path formula at the current point.
#[derive(Clone, Debug)]
pub struct Temporal {
    pub quantifier: Quantifier,
    pub modality: Modality,
    /// Tells the formula from all others in the spec.
    pub site: u32,
    /// The values of the outer variables that it mentions.
    pub outer: Expr,
    /// One, or for `Until` two. Each is called at the points of a path.
    pub operands: Vec<Call>,
}

#[derive(Clone, Copy, Debug)]
pub enum Feeds {
    /// The state of the body's own point.
    State,
    Nothing,
    /// What feeds a part of this function's argument, or the `rest` from there.
    Passed {
        position: usize,
        rest: bool,
    },
    /// What has fed anything since the matching [`Trace::Open`](super::Trace::Open).
    Collected,
}

/// A piece of Rust: an expression, a pattern, a type or a path.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub rust: String,
    pub is_expression: bool,
    /// The names in it that are variables of the spec.
    pub variables: Vec<String>,
}

/// A Rust expression.
#[derive(Clone, Debug)]
pub struct Escape {
    pub rust: String,
    pub uses: Vec<Lent>,
    pub place: PlaceId,
}

/// A variable of the spec, as an escape sees it.
#[derive(Clone, Debug)]
pub struct Lent {
    /// Its identifier in the escape.
    pub name: String,
    pub value: Expr,
    /// For a variable of a host pattern, the value that the pattern matched.
    pub origin: Option<Expr>,
}

impl ExprKind {
    pub fn of(self, ty: TypeId) -> Expr {
        Expr { kind: self, ty }
    }
}

impl Expr {
    /// Whether it may be evaluated at any time, and any number of times, at no cost to speak of.
    pub fn is_trivial(&self) -> bool {
        use ExprKind as E;
        match &self.kind {
            E::Unit | E::Int(_) | E::Bool(_) | E::Element(_) | E::Literal(_) => true,
            E::Variable(_) | E::Slot(_) => true,
            E::Part(_, pair) => pair.is_stored() && pair.is_trivial(),
            E::Pair(first, second) => first.is_trivial() && second.is_trivial(),
            _ => false,
        }
    }

    /// Whether its value is held somewhere already, so that it can be borrowed.
    pub fn is_stored(&self) -> bool {
        match &self.kind {
            ExprKind::Variable(_) | ExprKind::Slot(_) => true,
            ExprKind::Part(_, whole) | ExprKind::Get(whole, _) => whole.is_stored(),
            _ => false,
        }
    }

    /// The variable that holds its value, or a value that it is a part of.
    pub fn root(&self) -> Option<VariableId> {
        match &self.kind {
            ExprKind::Variable(variable) => Some(*variable),
            ExprKind::Part(_, whole) | ExprKind::Get(whole, _) => whole.root(),
            _ => None,
        }
    }
}
