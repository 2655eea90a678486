//! Results as tab-separated rows.
//!
//! A cell is quoted only if it would not read back otherwise, so ordinary symbols are written as
//! Soufflé writes them.

use std::io::{self, Write};

use super::solved::{Solved, Written};
use crate::cli::names;
use crate::cli::warn::Warn;
use crate::report::Form;
use crate::{Error, ErrorKind, View};

#[derive(Clone, Copy)]
pub(super) enum Quoting<'w> {
    AsNeeded,
    /// As in Soufflé. A result with a cell that will not read back draws a warning.
    Never(Warn<'w>),
}

/// Writes a result's rows, after a column that has `name` if there is one.
pub(super) fn write(
    out: &mut dyn Write,
    result: &Solved<'_>,
    name: Option<&String>,
    quoting: Quoting<'_>,
) -> Written {
    let is_raw = matches!(quoting, Quoting::Never(_));
    let mut writer = Writer { out, row: Vec::new(), is_raw, unreadable: None };
    result.each_entry(Form::Rows, |entry| {
        writer.row.clear();
        name.iter().for_each(|name| writer.add_text(name, false));
        entry.key.iter().for_each(|key| writer.add_cells(key, false));
        writer.write_rows(&entry.value)
    })?;
    if let (Quoting::Never(warn), Some(cell)) = (quoting, writer.unreadable) {
        let message = format!(
            "`{}` has the cell {cell:?}, whose tab or line end will not read back as part of it",
            result.shown.label
        );
        warn(Error::new(ErrorKind::Output, message).with_help("without `--raw`, it is quoted"));
    }
    Ok(())
}

struct Writer<'o> {
    out: &'o mut dyn Write,
    /// The cells so far, each with a tab after it.
    row: Vec<u8>,
    is_raw: bool,
    /// The start of the first raw cell that will not read back.
    unreadable: Option<String>,
}

impl Writer<'_> {
    /// Writes each row of `value` after the cells so far.
    fn write_rows(&mut self, value: &View<'_>) -> io::Result<()> {
        match value {
            View::Summand(_, value) => self.write_rows(value),
            View::Set(elements) => elements.iter().try_for_each(|element| self.write_row(element)),
            View::Map(entries, default) => {
                let others = View::Word(0, "_".into());
                let entries = entries.iter().map(|(key, value)| (key, value));
                let mut entries = entries.chain(default.as_deref().map(|value| (&others, value)));
                let length = self.row.len();
                entries.try_for_each(|(key, value)| {
                    self.row.truncate(length);
                    self.add_cells(key, false);
                    self.write_rows(value)
                })
            }
            _ => self.write_row(value),
        }
    }

    fn write_row(&mut self, last: &View<'_>) -> io::Result<()> {
        let length = self.row.len();
        self.add_cells(last, length == 0);
        self.row.pop();
        self.row.push(b'\n');
        self.out.write_all(&self.row)?;
        self.row.truncate(length);
        Ok(())
    }

    /// `is_alone` says that the row has nothing but `value`.
    fn add_cells(&mut self, value: &View<'_>, is_alone: bool) {
        match value {
            View::Summand(_, value) => self.add_cells(value, is_alone),
            View::Tuple(parts) => parts.iter().for_each(|part| self.add_cells(part, false)),
            View::Symbol(_, text) => self.add_text(text, is_alone),
            View::Word(_, text) => self.add_text(text, is_alone),
            _ => self.add_text(&value.to_string(), is_alone),
        }
    }

    fn add_text(&mut self, text: &str, is_alone: bool) {
        if !needs_quotes(text, is_alone) {
            self.row.extend_from_slice(text.as_bytes());
        } else if self.is_raw {
            self.row.extend_from_slice(text.as_bytes());
            if text.contains(['\t', '\n']) || text.ends_with('\r') {
                self.unreadable.get_or_insert_with(|| names::clip(text, 40));
            }
        } else {
            self.row.extend_from_slice(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
        }
        self.row.push(b'\t');
    }
}

/// A row of one cell has no tab to show that its commas and semicolons separate nothing.
fn needs_quotes(text: &str, is_alone: bool) -> bool {
    let bytes = text.as_bytes();
    matches!(bytes, [] | [b'"' | b' ', ..] | [.., b' '] | [0xEF, 0xBB, 0xBF, ..])
        || bytes.iter().fold(false, |found, &byte| found | (byte < b' '))
        || is_alone && text.contains([',', ';'])
}
