//! The command line of a generated analyzer: its flags, its input files and its output.
//!
//! Generated code describes the spec in a [`Manifest`] and hands [`main`] a function that reads
//! the inputs from a [`Session`] and passes the analyzer back to it. Almost nothing here is
//! generic, so all of it is compiled once, with the runtime.

mod console;
mod flags;
mod input;
mod launch;
mod manifest;
mod names;
mod output;
mod session;
#[cfg(test)]
mod tests;
mod warn;

pub use flags::arguments;
#[doc(hidden)]
pub use input::read_bytes;
pub use input::{Row, Rows, TableRows};
pub use launch::{embedded, main};
pub use manifest::{Cell, Column, Input, Manifest};
pub use session::Session;
