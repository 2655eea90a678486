//! Sets, lattices and solvers for the analyzers that Rabbit generates.
//!
//! A crate compiles its spec with `rabbit_codegen` in `build.rs`, and declares the result with
//! [`include_spec!`]. The generated module takes and gives plain Rust types, so its caller needs
//! little of this crate. `docs/rust-api.md` in Rabbit's repository is the guide.
//!
//! # For users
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
//! # For generated code
//!
//! Everything else is public only because generated code calls it: the sets and maps, traits such
//! as [`Value`] and [`Lattice`], the functions, the other macros, and the rest of the modules. Any
//! release may change it, so this crate and the compiler must be of one version.
//!
//! In particular, a lattice of your own implements [`HostLattice`], not [`Lattice`]. A solution
//! gives its sets and maps as `Vec`s, never as a [`Set`] or a [`Map`].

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
