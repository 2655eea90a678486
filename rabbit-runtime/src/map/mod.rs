//! Maps into a lattice, and the tables and maps from lattices that are built on them.

mod atoms;
mod bulk;
mod pointwise;
mod root;
mod table;
mod trie;
mod zip;

pub use atoms::{AtomMap, Atomic, too_many_keys};
pub use pointwise::Map;
pub use table::Table;
