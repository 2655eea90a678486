//! How a spec is described to the command line.

use crate::Place;
use crate::report::Showable;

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
    /// A symbol, interned in the table at this position. See [`Row::symbol`](super::Row::symbol).
    Symbol(usize),
    /// A 64-bit integer. See [`Row::int`](super::Row::int).
    Int,
    /// One of these words; `true` and `false` may be in any case. See
    /// [`Row::word`](super::Row::word).
    Word(&'static [&'static str]),
    /// Text for a host type to parse. See [`Row::text`](super::Row::text).
    Text,
}
