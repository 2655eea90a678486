//! One run of a plan: its domains, slots, unknowns and closures.

mod constraints;
mod equations;
mod frame;
mod queries;
mod state;
mod steps;

pub use constraints::sides;
pub use equations::Unknown;
pub use frame::{Ambient, Block, Flow, Frame, Operand, Procedure, Run, Sink};
pub use queries::Formula;
pub use state::Machine;
