//! Turns a file into batches of checked cells, which only need their symbols interned.

use std::ops::Range;

use super::dialect::separators;
use super::doubt::Doubt;
use super::encoding::BYTE_ORDER_MARK;
use super::job::Job;
use super::message::bad_input;
use super::position::{Position, Positions};
use super::scan::{Dialect, Field, Fit, Stop, Style, is_blank};
use super::window::Window;
use super::{cell, integer, preamble};
use crate::cli::manifest::{Cell, Column};
use crate::cli::names;
use crate::cli::warn::Warn;
use crate::{Error, Result, symbols};

/// Some programs of Windows end a file with Ctrl-Z.
const END_OF_FILE_MARK: &str = "\x1A";

/// Whole rows from one block of a file.
#[derive(Default)]
pub(super) struct Batch {
    pub text: String,
    /// Row after row.
    pub cells: Vec<RawCell>,
}

pub(super) struct RawCell {
    /// Where a symbol or a host type's text is in the batch's text.
    pub span: Range<u32>,
    /// The hash of that text, a word's position, or an integer's position in [`Leftovers::ints`].
    pub number: u32,
}

/// What is kept of a file besides its cells.
#[derive(Default)]
pub(super) struct Leftovers {
    pub ints: Vec<i64>,
    /// Where each cell is.
    pub positions: Positions,
}

/// Reads a file, and hands each batch to `consume` until that returns false.
pub(super) fn parse(
    job: Job,
    warn: Warn<'_>,
    consume: &mut dyn FnMut(Batch) -> bool,
) -> Result<Leftovers> {
    let mut window = Window::new(job);
    let dialect = preamble::read(&mut window, warn)?;
    let mut parser = Parser {
        has_line_feeds: window.text.contains('\n'),
        window,
        dialect,
        warn,
        has_rows: false,
        reported: Vec::new(),
        leftovers: Leftovers::default(),
    };
    while consume(parser.next_batch()?) && !parser.window.is_all {
        parser.window.read_more()?;
    }
    Ok(parser.leftovers)
}

struct Parser<'w> {
    window: Window,
    dialect: Dialect,
    warn: Warn<'w>,
    /// Whether the first block has a line feed.
    has_line_feeds: bool,
    /// Whether a row has been read.
    has_rows: bool,
    /// The doubts that have drawn their warning.
    reported: Vec<Doubt>,
    leftovers: Leftovers,
}

/// A record in its block.
#[derive(Clone, Copy)]
struct Record<'t> {
    block: &'t str,
    start: usize,
    /// Where the next record starts.
    end: usize,
    layout: Layout,
}

/// How an offset in a record becomes a line and a column.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// The record is one line, and each byte is a character.
    AsciiLine,
    Line,
    /// It has quoted fields, which may hold line ends.
    Lines,
}

impl Parser<'_> {
    /// Parses the whole records in the window, and leaves the rest.
    fn next_batch(&mut self) -> Result<Batch> {
        let block = std::mem::take(&mut self.window.text);
        // The contents of quoted cells are gathered in the batch's text. In the end the block is
        // put before them.
        let mut batch = Batch { text: String::new(), cells: Vec::with_capacity(block.len() / 16) };
        let is_ascii = block.is_ascii();
        let is_all_text = self.window.job.columns.iter().all(cell::is_text);
        let mut fields = Vec::new();
        let mut start = 0;
        loop {
            if is_all_text {
                start = self.add_clean_rows(&block, start, is_ascii, &mut batch.cells);
            }
            if start == block.len() {
                break;
            }
            let end = match self.dialect.record(&block, start, self.window.is_all, &mut fields) {
                Ok(end) => end,
                Err(Stop::Incomplete) => break,
                Err(Stop::Flaw(at, flaw)) => {
                    return Err(self.window.locate(flaw.error(), &block[start..at]));
                }
            };
            let layout = match (fields.iter().any(Field::is_quoted), is_ascii) {
                (true, _) => Layout::Lines,
                (false, true) => Layout::AsciiLine,
                (false, false) => Layout::Line,
            };
            self.add_record(Record { block: &block, start, end, layout }, &mut fields, &mut batch)?;
            self.window.position = match layout {
                Layout::AsciiLine | Layout::Line => self.window.position.next_line(),
                Layout::Lines => self.window.position.after(&block[start..end]),
            };
            start = end;
        }
        self.window.text.push_str(&block[start..]);
        batch.text = block + &batch.text;
        Ok(batch)
    }

    /// The fast path: adds rows of plain ASCII symbols from `start` on, and gives the offset of the
    /// first row that needs a closer look. Nearly every row of a large input goes this way.
    fn add_clean_rows(
        &mut self,
        block: &str,
        mut start: usize,
        is_ascii: bool,
        cells: &mut Vec<RawCell>,
    ) -> usize {
        let dialect = self.dialect;
        let width = self.window.job.columns.len();
        let bytes = block.as_bytes();
        loop {
            let before = cells.len();
            let end = dialect.clean_record(bytes, start, width, |span| {
                let number = symbols::hash(&bytes[span.clone()]);
                cells.push(RawCell { span: span.start as u32..span.end as u32, number });
            });
            let Some(end) = end.filter(|&end| is_ascii || bytes[start..end].is_ascii()) else {
                cells.truncate(before);
                return start;
            };
            for cell in &cells[before..] {
                let column = u64::from(cell.span.start) - start as u64 + 1;
                self.leftovers.positions.push(Position { column, ..self.window.position });
            }
            self.window.position = self.window.position.next_line();
            self.has_rows = true;
            start = end;
        }
    }

    /// Adds a record as a row, unless it is blank.
    #[inline]
    fn add_record(
        &mut self,
        record: Record<'_>,
        fields: &mut Vec<Field>,
        batch: &mut Batch,
    ) -> Result<()> {
        let is_raw = self.dialect.style == Style::Raw;
        if !is_raw && is_blank(record.block, fields) {
            self.doubt_blank(record, fields);
            return Ok(());
        }
        if self.dialect.style == Style::Facts && self.ends_in_a_lone_return(record) {
            self.doubt_row(Doubt::LoneReturn, record, record.end - 1);
        }
        let is_indented = fields[0].start > record.start;
        if is_indented && record.block[record.start..].starts_with(BYTE_ORDER_MARK) {
            self.doubt_row(Doubt::InnerMark, record, record.start);
        }
        match self.dialect.fit(fields, self.window.job.columns.len()) {
            None => return Err(self.wrong_count(record, fields)),
            Some(Fit::Exact) => {}
            Some(Fit::Padded) => self.doubt_final_separator(record, fields),
            Some(Fit::Shifted(gap)) => self.doubt_row(Doubt::Shifted, record, gap),
            Some(Fit::Cut(extra)) => self.doubt_row(Doubt::Cut, record, extra),
        }
        for (field, column) in fields.iter().zip(self.window.job.columns) {
            self.add_cell(record, field, column, batch)?;
        }
        self.has_rows = true;
        Ok(())
    }

    #[inline]
    fn add_cell(
        &mut self,
        record: Record<'_>,
        field: &Field,
        column: &Column,
        batch: &mut Batch,
    ) -> Result<()> {
        let position = self.position_in(record, field.start);
        self.leftovers.positions.push(position);
        let (content, offset) = if field.is_quoted() {
            let offset = batch.text.len();
            batch.text += &field.content(record.block);
            (&batch.text[offset..], record.block.len() + offset)
        } else {
            (&record.block[field.start..field.end], field.start)
        };
        let number = self.number(column, field, content, position);
        let number = number.map_err(|error| self.bad_row(error, position))?;
        batch.cells.push(RawCell { span: offset as u32..(offset + content.len()) as u32, number });
        Ok(())
    }

    /// Works out [`RawCell::number`].
    #[inline]
    fn number(&mut self, column: &Column, field: &Field, text: &str, at: Position) -> Result<u32> {
        let is_raw = self.dialect.style == Style::Raw;
        match column.cell {
            Cell::Symbol(_) | Cell::Text => {
                if let Some(doubt) = Doubt::of_symbol(text, field.form, self.dialect.style) {
                    self.doubt(doubt, column.name, text, at);
                }
                Ok(symbols::hash(text.as_bytes()))
            }
            Cell::Word(words) => cell::word(column, words, if is_raw { text } else { text.trim() }),
            Cell::Int => {
                let integer = if is_raw { integer::strict(text) } else { integer::lenient(text) }?;
                if integer.looks_rounded {
                    self.doubt(Doubt::Rounded, column.name, text, at);
                }
                self.leftovers.ints.push(integer.value);
                Ok(self.leftovers.ints.len() as u32 - 1)
            }
        }
    }

    #[inline]
    fn position_in(&self, record: Record<'_>, offset: usize) -> Position {
        let start = self.window.position;
        match record.layout {
            Layout::AsciiLine => Position { column: (offset - record.start) as u64 + 1, ..start },
            Layout::Line => start.along(&record.block[record.start..offset]),
            Layout::Lines => start.after(&record.block[record.start..offset]),
        }
    }

    /// Reports a blank record that could be a row of symbols.
    #[cold]
    fn doubt_blank(&mut self, record: Record<'_>, fields: &[Field]) {
        let columns = self.window.job.columns;
        let rest = &record.block[record.start..];
        let could_be_a_row = fields.len() >= columns.len() && columns.iter().all(cell::is_text);
        // A table writes the empty symbol as `""`, so there an empty line is nothing.
        let is_nothing = self.dialect.style == Style::Table && rest.starts_with(['\r', '\n']);
        if could_be_a_row && !is_nothing && rest != END_OF_FILE_MARK {
            self.doubt_row(Doubt::BlankRow, record, record.start);
        }
    }

    /// A CR before a CRLF does not count: Python writes that on Windows, and means one line end.
    #[inline]
    fn ends_in_a_lone_return(&self, record: Record<'_>) -> bool {
        let bytes = record.block.as_bytes();
        bytes[record.end - 1] == b'\r'
            && self.has_line_feeds
            && !matches!(bytes.get(record.end), None | Some(b'\r'))
    }

    /// A tab after the last cell is no part of it, but a comma or a semicolon may be.
    fn doubt_final_separator(&mut self, record: Record<'_>, fields: &[Field]) {
        let Some((field, column)) = fields.last().zip(self.window.job.columns.last()) else {
            return;
        };
        if self.dialect.separator != b'\t' && cell::is_text(column) && !field.is_quoted() {
            let position = self.position_in(record, field.end);
            self.doubt(Doubt::FinalSeparator, column.name, &field.content(record.block), position);
        }
    }

    fn doubt_row(&mut self, doubt: Doubt, record: Record<'_>, offset: usize) {
        self.doubt(doubt, "", "", self.position_in(record, offset));
    }

    fn doubt(&mut self, doubt: Doubt, column: &str, text: &str, at: Position) {
        if !self.reported.contains(&doubt) {
            self.reported.push(doubt);
            (self.warn)(self.window.locate_at(doubt.warning(column, text), at));
        }
    }

    #[cold]
    fn wrong_count(&self, record: Record<'_>, fields: &[Field]) -> Error {
        let columns = self.window.job.columns;
        let message = format!(
            "expected {} column{} ({}), found {}",
            columns.len(),
            if columns.len() == 1 { "" } else { "s" },
            names::of_columns(columns),
            fields.len(),
        );
        let separators = separators(self.dialect);
        let has_spaces = |field: &Field| field.content(record.block).trim().contains(' ');
        let (offset, help) = match fields.get(columns.len()) {
            Some(extra) if self.dialect.style == Style::Table => {
                (extra.start, format!("a field that has {separators} in it needs double quotes"))
            }
            Some(extra) => (extra.start, "every tab starts a column".to_owned()),
            None => {
                let spaces = if fields.iter().any(has_spaces) { ", not by spaces" } else { "" };
                let end = fields.last().map_or(record.start, |last| last.end);
                (end, format!("columns are separated by {separators} here{spaces}"))
            }
        };
        self.bad_row(bad_input(message).with_help(help), self.position_in(record, offset))
    }

    /// A first row that is wrong may be a title or a header.
    #[cold]
    fn bad_row(&self, mut error: Error, at: Position) -> Error {
        if !self.has_rows {
            let other = error.help().map(|help| format!("{help}; ")).unwrap_or_default();
            let flag = format!("--skip-lines {}={}", self.window.job.name, at.line);
            error = error
                .with_help(format!("{other}if this is a title or a header, `{flag}` skips it"));
        }
        self.window.locate_at(error, at)
    }
}
