//! The command line of a generated analyzer: its flags, its input files and its output.
//!
//! Generated code describes the spec in a [`Manifest`] and hands [`main`] a function that reads
//! the inputs from a [`Session`] and passes the analyzer back to it. Almost nothing here is
//! generic, so all of it is compiled once, with the runtime.

mod console;
mod flags;
mod input;
mod launch;
mod names;
mod output;
mod session;
#[cfg(test)]
mod tests;

pub use flags::arguments;
#[doc(hidden)]
pub use input::read_bytes;
pub use input::{Row, Rows, TableRows};
pub use launch::{embedded, main};
pub use session::Session;

use crate::Place;
use crate::report::Showable;

/// Takes a warning: an error that the run goes on from.
type Warn<'a> = &'a (dyn Fn(crate::Error) + Sync);

/// What the command line has to know about a spec.
#[derive(Clone, Copy, Debug)]
pub struct Manifest {
    /// The name of the last analysis.
    pub name: &'static str,
    /// What it does, for `--help`.
    pub about: &'static str,
    /// What `--show` can name.
    pub results: &'static [Showable],
    /// The spec's inputs.
    pub inputs: &'static [Input],
    /// Whether ids can reach a result. If so, rows are sorted before their symbols get ids.
    pub sorts_rows: bool,
}

/// One `input` of a spec.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// Its name.
    pub name: &'static str,
    /// Where it is declared.
    pub place: Place,
    /// The columns of its rows, of which there is at least one. `None` if it is a whole file.
    pub columns: Option<&'static [Column]>,
}

/// One column of an input.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The name of its type, for messages and to tell a header by.
    pub name: &'static str,
    /// How it is read.
    pub cell: Cell,
}

/// How a cell is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A symbol, interned in the table at this position. See [`Row::symbol`].
    Symbol(usize),
    /// A 64-bit integer. See [`Row::int`].
    Int,
    /// One of these words; `true` and `false` may be in any case. See [`Row::word`].
    Word(&'static [&'static str]),
    /// Text for a host type to parse. See [`Row::text`].
    Text,
}
