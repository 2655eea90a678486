//! Sets, lattices and solvers for the analyzers that Rabbit generates.
//!
//! A crate compiles its spec with `rabbit_codegen` in `build.rs`, and declares the result with
//! [`include_spec!`]. The generated module takes and gives plain Rust types, so its caller needs
//! little of this crate. `docs/rust-api.md` in Rabbit's repository is the guide.
//!
//! These items keep working in later releases.
//!
//! | To | Use |
//! | --- | --- |
//! | Include a generated module | [`include_spec!`] |
//! | Set limits, threads and checks | [`Options`] |
//! | Handle a failure | [`Result`], [`Error`], [`ErrorKind`], [`Location`], [`Place`] |
//! | Pass or read a value of a `flat` or `order` lattice | [`Flat`] |
//! | Write a lattice in Rust, or take a ready one | [`HostLattice`], [`domains`] |
//! | Read the answer to a query | [`ctl::Verdict`], [`ctl::Path`], [`ctl::Successors`] |
//! | Read how a constraint variable got an element | [`report::Link`] |
//!
//! Everything else is hidden. It is public only because generated code and Rabbit's interpreter
//! call it, and any release may change it. So this crate and the compiler must be of one version.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod closure;
mod components;
#[doc(hidden)]
pub mod count;
pub mod ctl;
pub mod domains;

mod error;
#[doc(hidden)]
pub mod host;
mod include;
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
#[doc(hidden)]
pub mod solve;
#[cfg(feature = "source")]
mod source;
mod steps;
mod symbols;
mod text;
mod value;
mod view;

pub use error::{Error, ErrorKind, Location, Place, Result};
pub use lattice::{Flat, HostLattice};
pub use options::Options;
#[cfg(feature = "source")]
#[doc(hidden)]
pub use source::SOURCE;
#[doc(hidden)]
pub use {
    lattice::{
        Direction, Hosted, Lift, Operations, Order, OrderBase, OrderMemo, OrderRules, Ranked,
        verify_laws,
    },
    listing::in_printing_order,
    map::{AtomMap, Atomic, Map, Table, too_many_keys},
    primitive::{add, apart, less, multiply, no_match, pair_view, subtract},
    set::{
        BitSet, BitStore, Index, IntSet, IntStore, MOST_EXPLICIT, MOST_FOR_SUBSETS, PairSet,
        PairStore, Set, SetBuilder, SortedSet, SortedStore, Store,
    },
    steps::{Slot, Step, Steps, exhausted, run_steps, unstable},
    symbols::Symbols,
    value::{
        Bounded, Id, Lattice, MOST_LISTED, Ordered, Pointed, Show, Value, extend_route,
        summand_route,
    },
    view::View,
};

/// The methods of values and lattices. It brings in no names, so it hides none.
#[doc(hidden)]
pub mod prelude {
    pub use crate::{
        Bounded as _, HostLattice as _, Id as _, Lattice as _, Ordered as _, Pointed as _,
        Show as _, Value as _,
    };
}
