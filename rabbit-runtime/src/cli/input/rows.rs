//! The rows of an input, as generated code reads them.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::message::bad_input;
use super::position::{Position, Positions};
use crate::cli::manifest::{Cell, Column};
use crate::{Error, Result, Symbols, Value};

/// The rows of one input. Every cell has been checked against its column.
#[derive(Debug)]
pub struct Rows {
    input: &'static str,
    file: String,
    pub(super) columns: &'static [Column],
    /// Row after row: a symbol's id, a word's position, or a position in `ints` or `texts`.
    pub(super) cells: Vec<u32>,
    pub(super) ints: Vec<i64>,
    pub(super) texts: Symbols,
    /// Where the cells are, in the file's order.
    pub(super) positions: Positions,
    /// Each row's place in the file's order. Empty unless the rows have been sorted.
    order: Vec<usize>,
}

impl Rows {
    pub(super) fn new(input: &'static str, file: String, columns: &'static [Column]) -> Self {
        Self {
            input,
            file,
            columns,
            cells: Vec::new(),
            ints: Vec::new(),
            texts: Symbols::default(),
            positions: Positions::default(),
            order: Vec::new(),
        }
    }

    /// How many rows there are, with any that are repeated.
    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The rows.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        let rows = self.cells.chunks_exact(self.columns.len()).enumerate();
        rows.map(|(index, cells)| Row { rows: self, index, cells })
    }

    /// The only row, for an input that is one value.
    pub fn single(&self) -> Result<Row<'_>> {
        let problem = || {
            let input = self.input;
            let count = self.len();
            format!("input `{input}` is one value, so it takes one row, but there are {count}")
        };
        let mut rows = self.iter();
        match (rows.next(), rows.next()) {
            (Some(only), None) => Ok(only),
            (_, Some(second)) => Err(second.error(0, problem())),
            (None, _) => Err(bad_input(problem()).located(Position::START.in_file(&self.file))),
        }
    }

    /// Sorts the rows by their content. Their symbols must still be in `texts`.
    pub(super) fn sort(&mut self) {
        let width = self.columns.len();
        let ranks = self.texts.ranks();
        let key = |(&cell, column): (&u32, &Column)| match column.cell {
            Cell::Symbol(_) | Cell::Text => i64::from(ranks[cell as usize]),
            Cell::Int => self.ints[cell as usize],
            Cell::Word(_) => i64::from(cell),
        };
        let keys: Vec<i64> = self.cells.iter().zip(self.columns.iter().cycle()).map(key).collect();
        let span = |row: usize| row * width..(row + 1) * width;
        self.order = (0..self.len()).collect();
        self.order.sort_by_key(|&row| &keys[span(row)]);
        self.cells = self.order.iter().flat_map(|&row| &self.cells[span(row)]).copied().collect();
    }
}

/// One row. Its methods take a column's position, and each is for one kind of [`Cell`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    rows: &'a Rows,
    index: usize,
    cells: &'a [u32],
}

impl<'a> Row<'a> {
    /// A symbol's id in its column's table.
    #[inline]
    pub fn symbol(self, column: usize) -> u32 {
        self.cells[column]
    }

    /// An integer.
    #[inline]
    pub fn int(self, column: usize) -> i64 {
        self.rows.ints[self.cells[column] as usize]
    }

    /// A word's position among its column's words.
    #[inline]
    pub fn word(self, column: usize) -> u32 {
        self.cells[column]
    }

    /// The text for a host type to parse.
    pub fn text(self, column: usize) -> &'a str {
        self.rows.texts.name(self.cells[column])
    }

    /// The value that the text of a cell spells: an integer or a truth value.
    pub fn parsed<T: std::str::FromStr>(self, column: usize) -> Option<T> {
        self.text(column).trim().parse().ok()
    }

    /// The position of the name that the text of a cell is.
    pub fn named(self, column: usize, names: &[impl AsRef<str>]) -> Option<u32> {
        let text = self.text(column).trim();
        names.iter().zip(0..).find(|(name, _)| name.as_ref() == text).map(|(_, position)| position)
    }

    /// The error for a cell whose text is not `what` was expected.
    #[cold]
    pub fn unexpected(self, column: usize, what: &str) -> Error {
        self.error(column, format_args!("expected {what}, found {:?}", self.text(column)))
    }

    /// An error that points at a cell in its file.
    pub fn error(self, column: usize, message: impl Display) -> Error {
        let row = self.rows.order.get(self.index).copied().unwrap_or(self.index);
        let position = self.rows.positions.get(row * self.cells.len() + column);
        bad_input(message.to_string()).located(position.in_file(&self.rows.file))
    }
}

/// Gathers the entries of a table from rows.
pub struct TableRows<K, V>(FxHashMap<K, V>);

impl<K, V> Default for TableRows<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Value, V: Value> TableRows<K, V> {
    /// Adds the entry of a row, whose value starts at `column`. Fails if its key has another value.
    pub fn insert(&mut self, key: K, value: V, row: Row<'_>, column: usize) -> Result<()> {
        if *self.0.entry(key).or_insert_with(|| value.clone()) == value {
            return Ok(());
        }
        Err(row.error(column, "another row gives this key a different value"))
    }

    /// The entries, in no particular order.
    pub fn finish(self) -> Vec<(K, V)> {
        self.0.into_iter().collect()
    }
}
