//! `power s`: sets, finite or with a finite complement.
//!
//! [`Set`] gives the lattice, the complement and the printing. A [`Store`] holds the finitely many
//! elements, in the way that suits their type.

mod bits;
mod builder;
mod cells;
mod index;
mod merge;
mod pairs;
mod power;
mod ranges;
mod sorted;
mod store;
mod transitive;

pub use bits::{BitSet, BitStore};
pub use builder::SetBuilder;
pub use index::Index;
pub use pairs::{PairSet, PairStore};
pub use power::{MOST_EXPLICIT, MOST_FOR_SUBSETS, Set};
pub use ranges::{IntSet, IntStore};
pub use sorted::{SortedSet, SortedStore};
pub use store::Store;
