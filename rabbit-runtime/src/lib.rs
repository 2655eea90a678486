//! Sets, lattices and solvers for the analyzers that Rabbit generates.

pub mod ctl;
mod error;
mod options;
pub mod report;
#[cfg(feature = "source")]
mod source;
mod symbols;
mod text;
mod value;
mod view;

pub use error::{Error, ErrorKind, Location, Place, Result};
pub use options::Options;
#[cfg(feature = "source")]
pub use source::SOURCE;
pub use symbols::Symbols;
pub use value::{Bounded, Id, Lattice, Ordered, Show, Value};
pub use view::View;
