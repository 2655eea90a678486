//! Passes from the core to the core, and the checks that need final types.

mod audit;
mod compact;
mod event;
mod extend;
mod isolate;
mod schedule;
mod systems;

pub use audit::audit;
pub use compact::compact;
pub use event::{Event, action_nodes};
pub use isolate::isolate;
pub use schedule::Scheduler;
pub use systems::Systems;
