//! The typed core: what the checker produces and the planner consumes.
//!
//! Names are resolved to ids, every expression and pattern carries its type, operators are
//! resolved, casts are explicit and sugar is gone. Templates have been applied, so no type is
//! abstract, and each application has items of its own. Nothing in here can be ill-formed:
//! from this point on, a failure is a bug in the compiler.

// Fields whose name and type say it all have no comment.
#![allow(missing_docs)]

mod expr;
mod ids;
mod items;
mod types;
mod walk;

pub use expr::*;
pub use ids::*;
pub use items::*;
pub use types::*;
pub use walk::{Node, NodeMut};

/// A checked spec.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub types: Types,
    pub enumerations: IdVec<EnumId, Enumeration>,
    pub symbol_sets: IdVec<SymbolSetId, SymbolSet>,
    pub hosts: IdVec<HostId, Host>,
    pub orders: IdVec<OrderId, Order>,

    pub locals: IdVec<LocalId, Local>,
    /// The names of the variables that host patterns bind. Only rustc knows their types.
    pub host_variables: IdVec<HostVariableId, String>,
    pub values: IdVec<ValueId, Value>,
    pub functions: IdVec<FunctionId, Function>,
    pub equations: IdVec<EquationId, Equation>,
    pub groups: IdVec<GroupId, Group>,
    pub queries: IdVec<QueryId, Query>,

    pub constraint_sets: IdVec<ConstraintSetId, ConstraintSet>,
    pub families: IdVec<FamilyId, Family>,
    pub constructors: IdVec<ConstructorId, Constructor>,
    pub rules: IdVec<RuleId, Rule>,
    pub images: IdVec<ImageId, Image>,
    pub systems: IdVec<SystemId, System>,

    /// In the order written, templates left out. Never empty; the last is the spec's result.
    pub analyses: IdVec<AnalysisId, Analysis>,
    /// What a run does, in order. The steps of one analysis are adjacent.
    pub steps: Vec<Step>,
}
