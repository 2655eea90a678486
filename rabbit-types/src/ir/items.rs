//! What a spec declares: values, functions, equations, constraints, queries and analyses.

use rabbit_syntax::Span;

use super::{
    AnalysisId, ConstraintSetId, ConstructorId, EquationId, Expr, FamilyId, FunctionId, GroupId,
    ImageId, LocalId, Match, Pattern, Qualifier, QueryId, Rhs, RuleId, SystemId, TypeId, ValueId,
};

/// A declared name.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
    /// The comment just above the declaration, without its markers. Empty if there is none.
    pub doc: String,
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub name: Name,
    /// The names that are in scope at its end, in order of declaration. An alias has those of the
    /// analysis that it names.
    pub exports: Vec<(String, Item)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Value(ValueId),
    Function(FunctionId),
    Equation(EquationId),
    Query(QueryId),
    Family(SystemId, FamilyId),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub analysis: AnalysisId,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// `reader` is the Rust path after `with`.
    Input {
        value: ValueId,
        reader: Option<(String, Span)>,
    },
    /// `val pattern = expr`. Each variable of the pattern becomes a value.
    Val {
        pattern: Pattern,
        expr: Expr,
        values: Vec<(LocalId, ValueId)>,
    },
    /// Solves the group's equations that have no argument. The others are solved on demand.
    Solve(GroupId),
    Close(SystemId),
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: TypeId,
}

/// An input, or a variable of a top-level `val`.
#[derive(Clone, Debug)]
pub struct Value {
    pub name: Name,
    pub ty: TypeId,
}

/// A top-level `fun` or `val f = fn …`, or the match of a `join`, `meet`, `widen`, `narrow` or
/// `flow`. It has no free locals.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub parameter: TypeId,
    pub result: TypeId,
    pub body: Match,
}

/// One `eqn … and …`.
///
/// A step never calls an equation with a state, directly or through other items, that belongs to
/// another analysis. An analysis that does so in the source has its own copy of that equation,
/// and of all the steps and items that fed it.
#[derive(Clone, Debug)]
pub struct Group {
    pub equations: Vec<EquationId>,
    pub greatest: bool,
    /// Those in force where the group is declared, at most one for each type.
    pub widenings: Vec<Accelerator>,
    pub narrowings: Vec<Accelerator>,
}

/// A `widen` or a `narrow`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Accelerator {
    pub ty: TypeId,
    /// Total: the checker adds a last clause that returns the new value.
    pub function: FunctionId,
    /// Whether it takes `(old, new)` rather than the new value alone.
    pub binary: bool,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub name: Name,
    pub group: GroupId,
    /// A lattice if the equation can reach itself.
    pub result: TypeId,
    pub definition: Definition,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Constant(Expr),
    /// `parameter` has no function in it. `pivot` is there if a part of it is marked.
    Function {
        parameter: TypeId,
        pivot: Option<Pivot>,
        body: Match,
    },
}

/// How the argument of an indexed equation divides into a point and a state.
#[derive(Clone, Debug)]
pub struct Pivot {
    pub layout: Layout,
    /// The `Node` or the `Index` part, or with both the pair `(node, index)`.
    pub point: TypeId,
    /// A lattice: the `State` parts from left to right, as a tuple if there are several.
    pub state: Option<TypeId>,
    /// From a point to the set of its successors, if the equation's analysis has a `flow` for it.
    pub flow: Option<FunctionId>,
}

/// The shape of an argument. It has at most one `Node` and one `Index`, and no `Pair` holds only
/// `State`s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    Node,
    Index,
    State,
    Pair(Box<Layout>, Box<Layout>),
}

/// `query name = binder : source . body`. Its body may apply queries recursively, never under a
/// negation.
#[derive(Clone, Debug)]
pub struct Query {
    pub name: Name,
    /// The indexed equation whose points it is about.
    pub equation: EquationId,
    /// The `flow` that is in force for that equation. Without one, paths follow the state.
    pub flow: Option<FunctionId>,
    pub binder: LocalId,
    /// The binder's value at `Here`.
    pub source: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct ConstraintSet {
    pub name: Name,
    /// The type of its variables' solutions: a `Power`.
    pub ty: TypeId,
}

/// One name in `var = {…}`.
#[derive(Clone, Debug)]
pub struct Family {
    pub name: Name,
    pub set: ConstraintSetId,
    pub index: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub set: ConstraintSetId,
    /// A tuple whose `var` parts are `Type::Variable`.
    pub argument: Option<TypeId>,
    pub atomic: bool,
}

/// One `premises ----- conclusions` of a `ccr`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// As written: a qualifier or a pattern's guard sees the variables before it.
    pub premises: Vec<Premise>,
    /// Each is an `ExprKind::Constraint`.
    pub conclusions: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Premise {
    /// The left side, and a right side that is a variable, are `PatternKind::Variable`.
    Constraint(Pattern, Rhs<Pattern>),
    Qualifier(Qualifier),
}

/// All the `cim` clauses of one constructor.
#[derive(Clone, Debug)]
pub struct Image {
    pub constructor: ConstructorId,
    /// The constructor's argument, with each variable replaced by its solution.
    pub parameter: Option<LocalId>,
    pub body: Expr,
}

/// Constraints that are closed together. An analysis that extends another's has a system of its
/// own, which lists the other's equations, rules and images too.
#[derive(Clone, Debug)]
pub struct System {
    /// With each set, those that its `rhs` or the rules tie it to.
    pub sets: Vec<ConstraintSetId>,
    /// The equations whose values hold its constraints.
    pub equations: Vec<EquationId>,
    pub rules: Vec<RuleId>,
    /// At most one for each constructor.
    pub images: Vec<ImageId>,
    /// The sets whose variables have solutions: each atomic constructor that they depend on has an
    /// image.
    pub solved: Vec<ConstraintSetId>,
}
