//! Values of any type, and descriptions of types that say what to do with them.
//!
//! Sets and maps are the runtime's own, so whole-set operations run at the speed of compiled code.
//! A value sorts and routes just as its compiled form does, so both engines store and visit
//! collections in the same order.

mod datum;
mod domain;
mod elements;
mod lattice;
mod maps;
mod order;
mod sets;
mod show;

pub use datum::{Atom, Datum, First, Key, Second};
pub use domain::{Describes, Domain, Keyed, OrderShape, Runner, Shape, World};

pub(crate) use sets::by_storage;
pub use sets::{Builder, Representation};
