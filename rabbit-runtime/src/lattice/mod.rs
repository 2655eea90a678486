//! The lattice constructors other than sets, maps, products and sums.

mod flat;
mod hosted;
mod laws;
mod lift;
mod order;
mod ranked;

pub use flat::Flat;
pub use hosted::{HostLattice, Hosted};
pub use laws::verify_laws;
pub use lift::Lift;
pub use order::{Order, OrderBase, OrderRules};
pub use ranked::{Direction, Operations, OrderMemo, Ranked};
