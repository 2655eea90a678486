//! What a plan declares beside its procedures.

use rabbit_syntax::Span;

use super::expr::Half;
use super::ids::{
    ConstructorId, EnumId, EquationId, FamilyId, FlowId, ImageId, OrderId, PlaceId, ProcedureId,
    QueryId, RuleId, SlotId, SystemId, TypeId,
};
use super::procedure::Procedure;
use super::types::HostKind;

/// A place in the spec.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file's name, without its folders.
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub span: Span,
}

/// A name, with the comment above its declaration.
#[derive(Clone, Debug, Default)]
pub struct Declared {
    pub name: String,
    pub doc: String,
}

#[derive(Clone, Debug)]
pub struct Host {
    /// A valid Rust type. `'_` in it is the lifetime of the inputs.
    pub rust: String,
    pub kind: HostKind,
    pub place: PlaceId,
}

/// Each operation takes two elements of the base.
#[derive(Clone, Debug)]
pub struct Order {
    pub join: Option<ProcedureId>,
    pub meet: Option<ProcedureId>,
    pub place: PlaceId,
    /// Whether its laws are known to hold, which leaves nothing for `--verify`.
    pub proved: bool,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub ty: TypeId,
    /// They get the first ids, in this order.
    pub literals: Vec<String>,
}

/// Holds the value of an input or a step, for the steps after it.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    pub ty: TypeId,
}

/// A function as a value. Its procedure takes what it captures, and then its argument.
#[derive(Clone, Debug)]
pub struct Closure {
    pub ty: TypeId,
    pub procedure: ProcedureId,
}

/// Files the elements of sets under the key that a procedure gives each.
#[derive(Clone, Debug)]
pub struct Index {
    pub set: TypeId,
    pub key: TypeId,
    pub key_of: ProcedureId,
}

/// Equations that call each other.
#[derive(Clone, Debug)]
pub struct Stratum {
    pub equations: Vec<String>,
    pub place: PlaceId,
    pub solver: Solver,
    /// Why no faster solver applies, if there is one for equations of its kind.
    pub reason: Option<String>,
    /// Whether it is known to be monotone.
    pub is_monotone: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    /// One evaluation.
    Once,
    /// One pass over a graph in topological order.
    Transitive,
    /// Rounds on what the last one added.
    SemiNaive,
    /// The runtime's solver for equations without state or widening.
    OnDemand,
    /// The runtime's solver for all others.
    General,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub name: String,
    pub place: PlaceId,
    /// `Unit` if it has no argument.
    pub point: TypeId,
    /// `Unit` if it has no state.
    pub state: TypeId,
    /// Its result, or the flat lattice of that if it is no lattice.
    pub output: TypeId,
    /// It takes the point and the state.
    pub body: ProcedureId,
    pub group: u32,
    pub stratum: u32,
    pub properties: Vec<Property>,
    pub state_hooks: Hooks,
    pub output_hooks: Hooks,
    /// The tables that it lists and that can grow meanwhile.
    pub growing_tables: Vec<TypeId>,
    /// Set if threads can solve its points apart and find just what one would.
    pub division: Option<Division>,
}

/// What the runtime's solvers can rely on. Each is a method of their `Info`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    HasState,
    General,
    Greatest,
    NotRecursive,
    TailCalls,
    OrderSensitive,
    DensePoints,
    FinitePoints,
    FiniteHeight,
}

/// Each takes the old value and the new one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hooks {
    pub widen: Option<ProcedureId>,
    pub narrow: Option<ProcedureId>,
}

/// What a thread needs, beside the symbols, and what it gives back.
#[derive(Clone, Debug)]
pub struct Division {
    pub slots: Vec<SlotId>,
    pub equations: Vec<EquationId>,
}

/// Files the points of an equation under one half.
#[derive(Clone, Debug)]
pub struct Projection {
    pub equation: EquationId,
    pub half: Half,
}

/// How paths run through the points of an equation.
#[derive(Clone, Debug)]
pub struct Flow {
    pub equation: EquationId,
    /// Whether the equation is first called at every point.
    pub is_total: bool,
    pub successors: Successors,
    pub version: Version,
}

#[derive(Clone, Debug)]
pub enum Successors {
    /// A procedure gives the set of them for a point.
    Stated(ProcedureId),
    /// They follow the state, through a traced copy of the body of each equation of the group.
    Derived(Vec<(EquationId, ProcedureId)>),
}

/// What can still change after an answer has been found.
#[derive(Clone, Debug, Default)]
pub struct Version {
    pub equations: Vec<EquationId>,
    pub tables: Vec<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub name: String,
    pub flow: FlowId,
    /// Its truth at the current point.
    pub formula: ProcedureId,
    pub version: Version,
}

/// Queries that apply each other.
#[derive(Clone, Debug)]
pub struct QueryCycle {
    /// Those of the first.
    pub name: String,
    pub place: PlaceId,
    /// The site of each, and its body, which takes its argument.
    pub members: Vec<(u32, ProcedureId)>,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub name: String,
    /// `Unit` for a lone variable.
    pub index: TypeId,
    pub solution: TypeId,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: String,
    /// `Unit` for a constant.
    pub argument: TypeId,
    pub atomic: bool,
}

/// A closure rule. Its `start` waits for the first premise.
#[derive(Clone, Debug)]
pub struct Rule {
    pub place: PlaceId,
    pub premises: Vec<Premise>,
    pub start: ProcedureId,
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub source: PremiseSource,
    /// Takes the two sides of a constraint, and gives the key that it is filed under.
    pub key_of: Option<ProcedureId>,
}

/// Where a premise finds its constraints.
#[derive(Clone, Copy, Debug)]
pub enum PremiseSource {
    Edges(FamilyId, FamilyId),
    Terms(FamilyId, ConstructorId),
    /// Each variable of the family, on both sides.
    Variables(FamilyId),
    /// The atoms of all the variables of the family.
    Atoms(FamilyId, ConstructorId),
    /// The atoms of one variable, which earlier premises determine.
    Probe(ConstructorId),
}

#[derive(Clone, Debug)]
pub struct Image {
    pub constructor: ConstructorId,
    pub place: PlaceId,
    /// The way to each variable in the constructor's argument.
    pub reads: Vec<Vec<Half>>,
    /// It takes that argument.
    pub body: ProcedureId,
}

#[derive(Clone, Debug)]
pub struct System {
    pub name: String,
    pub place: PlaceId,
    pub rules: Vec<RuleId>,
    pub images: Vec<ImageId>,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub declared: Declared,
    pub place: PlaceId,
    pub slot: SlotId,
    /// How the command line reads it, if the plan was made for one.
    pub reading: Option<Reading>,
}

#[derive(Clone, Debug)]
pub enum Reading {
    /// Rows with these columns, from which a reader makes the value.
    Rows(Vec<Column>, ProcedureId),
    /// The whole file, through this Rust function.
    With(String, PlaceId),
    /// The whole file, through the host type's `FromStr`.
    FromStr,
    /// No file can hold it.
    Impossible,
}

#[derive(Clone, Debug)]
pub struct Column {
    /// The name of its type, for messages.
    pub name: String,
    pub cell: Cell,
}

#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Int,
    Bool,
    /// An element of this enumeration.
    Element(EnumId),
    /// A symbol of this set.
    Symbol(TypeId),
    /// Text, which the reader tests.
    Text,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// What it declares.
    pub name: String,
    pub procedure: ProcedureId,
    /// The positions of the earlier steps that can change what it gives.
    pub needs: Vec<usize>,
    /// Whether it only completes a result, and so runs only when that is shown.
    pub is_completion: bool,
}

/// Something that `--show` can name.
#[derive(Clone, Debug)]
pub struct Shown {
    pub analysis: String,
    pub name: String,
    /// Where the name is declared.
    pub place: PlaceId,
    /// Whether that analysis is the last one.
    pub is_last: bool,
    pub by_default: bool,
    /// The positions of the last steps that it needs.
    pub needs: Vec<usize>,
    pub report: Report,
}

#[derive(Clone, Copy, Debug)]
pub enum Report {
    Slot(SlotId),
    /// A function equation, by its arguments.
    Arguments(EquationId),
    /// The indexed equation that this flow runs through.
    Points(FlowId),
    Query(QueryId),
    Variables(Variables),
}

/// The variables of a family in a closed system.
#[derive(Clone, Copy, Debug)]
pub struct Variables {
    pub system: SystemId,
    pub family: FamilyId,
    /// Whether they have solutions. If not, they are shown as their atomic terms.
    pub are_solved: bool,
}

/// A method of the Rust API.
#[derive(Clone, Debug)]
pub struct Accessor {
    /// The words of its name.
    pub name: String,
    /// What it gives access to.
    pub declared: Declared,
    pub place: PlaceId,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub enum Access {
    /// The body's only `Return` is its last statement.
    Evaluate(Evaluation, Procedure),
    /// The points of an equation. If it is total, it is first solved at all of them.
    Points {
        equation: EquationId,
        is_total: bool,
    },
    Satisfying(QueryId),
    Witness(QueryId),
    Successors(QueryId),
    /// The atomic terms of a variable, as text.
    Terms(Variables),
    /// The arguments of those of one constructor.
    Arguments(Variables, ConstructorId),
    Derivations(Variables),
    Indexes(Variables),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    Value,
    Function,
    Equation,
    Pre,
    Post,
    Holds,
    Solution,
}

/// An `order` whose operations need nothing that only a run has.
#[derive(Clone, Debug)]
pub struct Trial {
    pub order: OrderId,
    /// The positions of the last steps that it needs.
    pub needs: Vec<usize>,
    /// Gives the set of the elements to try.
    pub elements: ProcedureId,
    /// Whether those are all of its elements, so that the trial can prove the laws.
    pub is_exhaustive: bool,
}

impl Trial {
    /// The largest set whose every case is tried.
    pub const MOST_ELEMENTS: u64 = 256;
}
