//! The lattice laws of an `order`.

use rabbit_syntax::Diagnostic;

use super::Event;
use crate::ir::OrderId;
use crate::world::World;

pub fn prove(_: &World, _: OrderId, _: &[Event]) -> Result<bool, Diagnostic> {
    Ok(false)
}
