//! Where Rust's values meet an analysis: tables of nodes and host values, and the conversions that
//! escapes go through.

mod convert;
mod describe;
mod layers;
mod samples;
mod tables;

pub use convert::{Integer, Split, int, parse, truth};
pub use describe::{AsDebug, AsDisplay, AsNumber, AsText, Subject};
pub use layers::{Bare, Layer, Plain};
pub use samples::Samples;
pub use tables::{Nodes, Values, Via};
