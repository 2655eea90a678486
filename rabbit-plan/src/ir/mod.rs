//! The plan: a spec as procedures of a small statement language, with every decision made.
//!
//! An engine translates each form by itself. It chooses no solver, order, index or representation.

// Fields whose name and type say it all have no comment.
#![allow(missing_docs)]

mod expr;
mod ids;
mod items;
mod procedure;
mod statement;
mod types;
mod walk;

pub use expr::*;
pub use ids::*;
pub use items::*;
pub use procedure::*;
pub use statement::*;
pub use types::*;
pub use walk::Passing;

/// A spec, ready for an engine.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The last analysis.
    pub title: Declared,
    pub types: Types,
    pub enumerations: IdVec<EnumId, Enumeration>,
    pub hosts: IdVec<HostId, Host>,
    pub orders: IdVec<OrderId, Order>,
    /// The tables that give ids to symbols and host values, in order of their types.
    pub tables: Vec<Table>,
    pub places: IdVec<PlaceId, Place>,

    pub slots: IdVec<SlotId, Slot>,
    pub procedures: IdVec<ProcedureId, Procedure>,
    pub closures: IdVec<ClosureId, Closure>,
    pub indexes: IdVec<IndexId, Index>,

    /// How each set of equations that call each other is solved, callees first.
    pub strata: Vec<Stratum>,
    /// The equations that the runtime's solvers take. The others have become statements.
    pub equations: IdVec<EquationId, Equation>,
    pub projections: IdVec<ProjectionId, Projection>,
    pub flows: IdVec<FlowId, Flow>,
    pub queries: IdVec<QueryId, Query>,
    pub query_cycles: IdVec<QueryCycleId, QueryCycle>,

    pub families: IdVec<FamilyId, Family>,
    pub constructors: IdVec<ConstructorId, Constructor>,
    pub rules: IdVec<RuleId, Rule>,
    pub images: IdVec<ImageId, Image>,
    pub systems: IdVec<SystemId, System>,

    pub inputs: Vec<Input>,
    /// What a run does, in order.
    pub steps: Vec<Step>,
    /// What the command line can show. Empty unless the plan was made for one.
    pub results: Vec<Shown>,
    /// The methods of the Rust API. Empty unless the plan was made for one.
    pub accessors: Vec<Accessor>,
    /// The lattices whose laws can be tried before a run. Empty unless the plan was made for that.
    pub trials: Vec<Trial>,

    /// All the Rust in the spec, whether it runs or not.
    pub fragments: Vec<Fragment>,
    /// The first escape, host type or `with` function. Only a spec with none can be interpreted.
    pub first_rust: Option<PlaceId>,
    /// Whether ids can reach a result, so that rows must be sorted before they get theirs.
    pub sorts_rows: bool,
}

impl Plan {
    pub fn is_unit(&self, ty: TypeId) -> bool {
        self.types[ty] == Type::Unit
    }

    /// The type of the points that a query is about.
    pub fn point_of(&self, query: QueryId) -> TypeId {
        self.equations[self.flows[self.queries[query].flow].equation].point
    }
}
