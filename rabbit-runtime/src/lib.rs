//! Sets, lattices and solvers for the analyzers that Rabbit generates.

#[cfg(feature = "cli")]
pub mod cli;
pub mod closure;
mod components;
#[doc(hidden)]
pub mod count;
pub mod ctl;
pub mod domains;
mod either;
mod error;
pub mod host;
mod lattice;
mod listing;
mod macros;
mod map;
mod memory;
mod numbers;
mod options;
mod primitive;
pub mod report;
mod set;
pub mod solve;
#[cfg(feature = "source")]
mod source;
mod steps;
mod symbols;
mod text;
mod value;
mod view;

pub use error::{Error, ErrorKind, Location, Place, Result};
pub use lattice::{
    Flat, HostLattice, Hosted, Lift, Order, OrderBase, OrderMemo, OrderRules, verify_laws,
};
pub use map::{AtomMap, Atomic, Map, Table};
pub use options::Options;
pub use primitive::{add, apart, less, multiply, no_match, subtract};
pub use set::{
    BitSet, BitStore, Index, IntSet, IntStore, PairSet, PairStore, Set, SetBuilder, SortedSet,
    SortedStore, Store,
};
#[cfg(feature = "source")]
pub use source::SOURCE;
pub use steps::{Slot, Step, Steps, require_stable, run_steps};
pub use symbols::Symbols;
pub use value::{Bounded, Id, Lattice, Ordered, Show, Value};
pub use view::View;

/// The methods of values and lattices. It brings in no names, so it hides none.
pub mod prelude {
    pub use crate::{
        Bounded as _, HostLattice as _, Id as _, Lattice as _, Ordered as _, Show as _, Value as _,
    };
}
