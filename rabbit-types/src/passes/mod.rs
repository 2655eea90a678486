//! Passes from the core to the core, and the checks that need final types.

mod audit;
mod compact;
mod extend;
mod isolate;
mod laws;
mod schedule;
mod systems;

pub use audit::audit;
pub use compact::compact;
pub use isolate::isolate;
pub use schedule::{Event, Scheduler, action_nodes};
pub use systems::Systems;
