//! Typed indices. A table that the plan takes over whole keeps the ids of the typed core.

pub use rabbit_types::ir::{ConstructorId, EnumId, FamilyId, HostId, Id, IdVec, OrderId, SystemId};

rabbit_types::ids! {
    ClosureId, EquationId, FlowId, ImageId, IndexId, Label, PlaceId, ProcedureId, ProjectionId,
    QueryCycleId, QueryId, RuleId, SlotId, TypeId, VariableId,
}
