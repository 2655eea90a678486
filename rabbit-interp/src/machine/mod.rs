//! One run of a plan: its domains, slots, unknowns and closures.

mod calls;
mod constraints;
mod declarations;
mod domains;
mod equations;
mod operand;
mod queries;
mod state;
mod steps;

pub use constraints::sides;
pub use equations::Unknown;

pub use queries::Formula;
pub use state::{Ambient, Block, Flow, Frame, Machine, Operand, Procedure, Run, Sink};
