//! Expressions and patterns.

use rabbit_syntax::Span;

use super::{
    ConstructorId, EquationId, FamilyId, FunctionId, HostVariableId, LocalId, QueryId, SystemId,
    TypeId, ValueId,
};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    Bool(bool),
    /// An element of the expression's enumeration, by position.
    Element(usize),
    /// A literal of a symbol set, or of the host set `String`.
    Text(String),
    Top,
    /// Also `{}`, as a set or as a map that is a lattice.
    Bottom,

    Local(LocalId),
    Value(ValueId),
    Function(FunctionId),
    /// The value of an equation without an argument; any other equation as a function.
    Equation(EquationId),
    /// Its type is `int`, `bool`, a symbol set, a host type, a `Sum` whose host summand Rust's
    /// type picks, or a pair or power of those.
    Escape(Escape),

    /// One step into the expression's type: into the summand at this position of a sum, or, with
    /// 0, into a `Flat`, `Lift` or `Order`.
    Cast(usize, Box<Expr>),
    Pair(Box<Expr>, Box<Expr>),
    First(Box<Expr>),
    Second(Box<Expr>),
    /// On `int`, arithmetic. On a lattice: join, meet and difference.
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// Both operands have one type. `<->` is `Equal` on `bool`.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    In(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    /// Also `a -> b`, as `not a or b`.
    Or(Box<Expr>, Box<Expr>),
    /// `!` or `?`.
    Quantified(Quantifier, Vec<Qualifier>, Box<Expr>),

    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `case`, and with one clause `let val`.
    Case(Box<Expr>, Match),
    /// Local functions that may call themselves and each other, and the body of their `let`.
    Recursive(Vec<(LocalId, Match)>, Box<Expr>),
    Lambda(Match),
    /// A function or a map, and its argument.
    Apply(Box<Expr>, Box<Expr>),

    /// A set's name: every element of the expression's element type. The name of a set that has an
    /// interval in it becomes a `Range`, or a `Set` over ranges.
    Universe,
    Range(Box<Expr>, Box<Expr>),
    /// A literal if it has no qualifiers, else a comprehension. Also `map f s`.
    Set(Vec<Expr>, Vec<Qualifier>),
    /// `+e` or `*e`, on a set of integers or of lattice values.
    Fold(Operator, Box<Expr>),
    /// Of a set or a map.
    Size(Box<Expr>),
    /// A map literal, or an update of the given map. The first rule for a key wins.
    Map(Option<Box<Expr>>, Vec<MapRule>),
    /// `{ k => v, … | qualifiers }`.
    MapComprehension(Vec<(Expr, Expr)>, Vec<Qualifier>),

    /// `pre E @ i` or `post E @ i`, where `E` is indexed. `Pre` needs a state.
    Lookup(Side, EquationId, Coordinate, Box<Expr>),

    Constraint(Box<Expr>, Rhs<Box<Expr>>),
    /// A constraint variable itself, with its index if the family has one.
    Variable(FamilyId, Option<Box<Expr>>),
    /// The solution of a variable, in a system that an earlier step has closed.
    Solution(SystemId, FamilyId, Option<Box<Expr>>),

    /// In a query, the current point. A binder `x : pre E . b` is `let val x = pre E @ Here in b`.
    Here,
    /// In a query, a path formula. Its operands, one or for `Until` two, are evaluated at the
    /// points of the path.
    Temporal(Quantifier, Modality, Vec<Expr>),
    /// In a query, `Q x`. Both queries have points of one type.
    ApplyQuery(QueryId, Box<Expr>),
    /// `Q @ i`. Never within `Q`'s own group.
    Holds(QueryId, Box<Expr>),

    /// Never made by the checker. The planner puts these into copies of equations' bodies.
    Trace(Trace, Vec<Expr>),
}

/// Reports how the state flows, for the successors of points. What feeds a value is named by an
/// `int`, and such names follow the first operand, whose value is the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    /// No operand. Names the state of the body's own point.
    State,
    /// No operand. Names nothing at all.
    Nothing,
    /// No operand. Names what feeds a part of this function's argument, or the `rest` from there.
    Passed { position: usize, rest: bool },
    /// Pairs its operand with the name of what feeds it. That feeds nothing around it.
    Apart,
    /// The operand is fed by the names.
    Feed,
    /// The operand calls an equation of the group, on variables, with a state that the names feed.
    Call,
    /// The operand applies a function, and each name feeds one part of the argument.
    Pass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Plus,
    Times,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    All,
    Some,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Next,
    Finally,
    Globally,
    Until,
}

impl Modality {
    /// Its letter in an operator, as the `X` of `AX`.
    pub fn letter(self) -> char {
        match self {
            Self::Next => 'X',
            Self::Finally => 'F',
            Self::Globally => 'G',
            Self::Until => 'U',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Pre,
    Post,
}

/// What a look-up names. `Node` and `Index` occur only where the argument has both marks, and join
/// over the other one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    Point,
    Node,
    Index,
}

/// The right side of a constraint, made of expressions or of patterns.
#[derive(Clone, Debug)]
pub enum Rhs<T> {
    Variable(T),
    Term(ConstructorId, Option<T>),
}

#[derive(Clone, Debug)]
pub enum Qualifier {
    /// `pattern from set`.
    Each(Pattern, Expr),
    /// `key => value from map`.
    Entry(Pattern, Pattern, Expr),
    Guard(Expr),
}

#[derive(Clone, Debug)]
pub enum MapRule {
    Key(Expr, Expr),
    /// A key with new variables, which ranges over the set `keys`.
    Pattern {
        key: Pattern,
        keys: Expr,
        value: Expr,
    },
    /// `_ => value`.
    Otherwise(Expr),
}

/// Clauses, of which the first that matches is taken. Never empty.
#[derive(Clone, Debug)]
pub struct Match {
    pub clauses: Vec<(Pattern, Expr)>,
    /// The first clause, where a value that matches none is reported.
    pub span: Span,
}

/// A Rust expression.
#[derive(Clone, Debug)]
pub struct Escape {
    /// Valid Rust: nML notation has been translated, and primes and keywords respelled.
    pub rust: String,
    /// The spec's variables that it mentions, each under its identifier in `rust`. None is a
    /// function.
    pub uses: Vec<(String, Used)>,
}

#[derive(Clone, Debug)]
pub enum Used {
    /// A `Local`, a `Value`, or an `Equation` without an argument.
    Rabbit(Expr),
    Host(HostVariableId),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// Also a host pattern that is just a variable, `/x/`. The premises of a rule may bind one
    /// local several times, which joins them.
    Bind(LocalId),
    As(LocalId, Box<Pattern>),
    /// An `Int`, `Bool`, `Element`, `Text`, `Top` or `Bottom`.
    Constant(Box<Expr>),
    Pair(Box<Pattern>, Box<Pattern>),
    /// Undoes [`ExprKind::Cast`].
    Cast(usize, Box<Pattern>),
    /// Distinct elements; if `open`, there may be more.
    Set {
        elements: Vec<Pattern>,
        open: bool,
    },
    Range(Box<Pattern>, Box<Pattern>),
    Map {
        entries: Vec<(Pattern, Pattern)>,
        open: bool,
    },
    /// `with`, and the relation and membership patterns.
    Guard(Box<Pattern>, Box<Expr>),
    /// Both sides bind the same locals and host variables, under the same ids.
    Or(Box<Pattern>, Box<Pattern>),
    /// Its type is a host type.
    Host(HostPattern),
    /// In a premise, a variable of this family.
    Variable(FamilyId, Option<Box<Pattern>>),
}

#[derive(Clone, Debug)]
pub struct HostPattern {
    /// A valid Rust pattern. An identifier in it that is not in `binds` is a constructor.
    pub rust: String,
    /// Its variables, each under its identifier in `rust`.
    pub binds: Vec<(String, HostVariableId)>,
}
