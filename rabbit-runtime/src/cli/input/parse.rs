//! Turns a file into batches of checked cells, which only need their symbols interned.

use std::ops::Range;

use super::dialect::{Sample, separators};
use super::header::{self, Verdict};
use super::load::Job;
use super::position::{Position, Positions};
use super::scan::{Dialect, Field, Stop, is_blank};
use super::source::{BLOCK, Extension};
use super::{Warn, bad_input, cell, excerpt};
use crate::cli::{Cell, Column, names};
use crate::{Error, Result, symbols};

/// The most bytes in a row.
pub(super) const LONGEST_ROW: usize = 16 << 20;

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
    let mut parser = Parser {
        job,
        warn,
        text: String::new(),
        is_all: false,
        position: Position::START,
        has_rows: false,
        has_warned: false,
        leftovers: Leftovers::default(),
    };
    parser.skip_lines()?;
    let dialect = parser.choose_dialect()?;
    parser.skip_header(dialect)?;
    while consume(parser.next_batch(dialect)?) && !parser.is_all {
        parser.read_more()?;
    }
    Ok(parser.leftovers)
}

struct Parser<'w> {
    job: Job,
    warn: Warn<'w>,
    /// What has been read and not parsed.
    text: String,
    /// Whether the file ends where `text` does.
    is_all: bool,
    /// Where `text` starts; while a batch is made, where the current record does.
    position: Position,
    has_rows: bool,
    /// Whether a symbol has drawn a warning. One for each file is enough.
    has_warned: bool,
    leftovers: Leftovers,
}

impl Parser<'_> {
    fn read_more(&mut self) -> Result<()> {
        if self.text.len() > LONGEST_ROW {
            let error = bad_input(format!("this row is longer than {} MiB", LONGEST_ROW >> 20));
            let error =
                error.with_help("look for a quote that is not closed, or missing line ends");
            return Err(self.locate(error, ""));
        }
        // A long row is scanned again after each read, so the reads double.
        let size = self.text.len().min(LONGEST_ROW - self.text.len()).max(BLOCK);
        self.is_all = !self.job.source.read_more(&mut self.text, size, self.position)?;
        Ok(())
    }

    fn discard(&mut self, length: usize) {
        self.position = self.position.after(&self.text[..length]);
        self.text.drain(..length);
    }

    /// Puts an error where `before` ends.
    fn locate(&self, error: Error, before: &str) -> Error {
        error.located(self.position.after(before).in_file(&self.job.source.name))
    }

    fn sample(&self) -> Sample<'_> {
        Sample { text: &self.text, is_all: self.is_all, extension: self.job.source.extension }
    }

    /// Reads on until the text has a whole record, and gives its length.
    fn first_record(&mut self, dialect: Dialect) -> Result<std::result::Result<usize, Stop>> {
        loop {
            match dialect.record(&self.text, 0, self.is_all, &mut Vec::new()) {
                Err(Stop::Incomplete) => self.read_more()?,
                outcome => return Ok(outcome),
            }
        }
    }

    fn skip_lines(&mut self) -> Result<()> {
        for _ in 0..self.job.skip_lines.unwrap_or(0) {
            match self.first_record(Dialect { separator: b'\t', quotes: false })? {
                Ok(length @ 1..) => self.discard(length),
                _ => break,
            }
        }
        Ok(())
    }

    fn choose_dialect(&mut self) -> Result<Dialect> {
        // A flaw is reported when the rows are read, if it is one in their dialect too.
        let _ = self.first_record(self.sample().with_separator(b'\t'))?;
        if !self.is_all && self.text.len() < BLOCK / 2 {
            self.read_more()?;
        }
        if let Some((dialect, length)) = self.sample().declared() {
            self.discard(length);
            return Ok(dialect);
        }
        let dialect = self.sample().detect(self.job.columns.len());
        let dialect = dialect.map_err(|error| self.locate(error, ""))?;
        let promises_tabs = matches!(self.job.source.extension, Extension::Facts | Extension::Tsv);
        if dialect.separator == b' ' || dialect.separator != b'\t' && promises_tabs {
            let message =
                format!("found no tabs, so the rows are split at {}", separators(dialect));
            (self.warn)(self.locate(bad_input(message), ""));
        }
        Ok(dialect)
    }

    fn skip_header(&mut self, dialect: Dialect) -> Result<()> {
        let Job { name, columns, skip_lines: None, .. } = self.job else { return Ok(()) };
        let Some((mut fields, end)) = self.sample().records(dialect).next() else { return Ok(()) };
        if !dialect.fit(&mut fields, columns.len()) {
            return Ok(());
        }
        let before = &self.text[..fields[0].start];
        let line = self.position.after(before).line;
        let verdict = header::judge(self.sample(), dialect, &fields, columns);
        let warning = match verdict {
            Verdict::Data => return Ok(()),
            Verdict::Title => {
                let help = format!(
                    "`--skip-lines {name}={line}` skips it, and `--skip-lines {name}=0` reads it"
                );
                let error = bad_input("this row is a title, or its other fields are empty");
                return Err(self.locate(error.with_help(help), before));
            }
            Verdict::Doubtful => {
                bad_input("this row looks like a header or a title, but is read as data")
                    .with_help(format!("`--skip-lines {name}={line}` skips it"))
            }
            Verdict::Header => bad_input("this row is taken for a header, and skipped")
                .with_help(format!("`--skip-lines {name}=0` reads it as data")),
        };
        (self.warn)(self.locate(warning, before));
        if verdict == Verdict::Header {
            self.discard(end);
        }
        Ok(())
    }

    /// Parses the whole records in the text, and leaves the rest.
    fn next_batch(&mut self, dialect: Dialect) -> Result<Batch> {
        let text = std::mem::take(&mut self.text);
        // The batch's text gathers what quotes hid, which goes after the block in the end.
        let mut batch = Batch { text: String::new(), cells: Vec::with_capacity(text.len() / 16) };
        let (is_ascii, mut fields, mut start) = (text.is_ascii(), Vec::new(), 0);
        loop {
            start = self.add_clean_rows(dialect, &text, start, is_ascii, &mut batch.cells);
            if start == text.len() {
                break;
            }
            let end = match dialect.record(&text, start, self.is_all, &mut fields) {
                Ok(end) => end,
                Err(Stop::Incomplete) => break,
                Err(Stop::Flaw(at, flaw)) => {
                    return Err(self.locate(flaw.error(), &text[start..at]));
                }
            };
            let is_plain = is_ascii && !fields.iter().any(|field| field.is_quoted);
            if !is_blank(&text, &fields) {
                if !dialect.fit(&mut fields, self.job.columns.len()) {
                    return Err(self.wrong_count(dialect, &text, start, &fields));
                }
                self.add_row(&text, start, &fields, is_plain, &mut batch)?;
                self.has_rows = true;
            }
            self.position = if is_plain {
                self.position.next_line()
            } else {
                self.position.after(&text[start..end])
            };
            start = end;
        }
        self.text.push_str(&text[start..]);
        batch.text = text + &batch.text;
        Ok(batch)
    }

    /// Adds rows from `start` on for as long as they are clean and hold only text, and gives the
    /// offset of the first that is not. Nearly every row of a large input goes this way.
    fn add_clean_rows(
        &mut self,
        dialect: Dialect,
        text: &str,
        mut start: usize,
        is_ascii: bool,
        cells: &mut Vec<RawCell>,
    ) -> usize {
        let (columns, bytes) = (self.job.columns, text.as_bytes());
        if columns.iter().any(|column| matches!(column.cell, Cell::Int | Cell::Word(_))) {
            return start;
        }
        loop {
            let before = cells.len();
            let end = dialect.clean_record(bytes, start, columns.len(), |span| {
                let number = symbols::hash(&bytes[span.clone()]);
                cells.push(RawCell { span: span.start as u32..span.end as u32, number });
            });
            let Some(end) = end.filter(|&end| is_ascii || bytes[start..end].is_ascii()) else {
                cells.truncate(before);
                return start;
            };
            for cell in &cells[before..] {
                let column = u64::from(cell.span.start) - start as u64 + 1;
                self.leftovers.positions.push(Position { column, ..self.position });
            }
            (self.position, self.has_rows, start) = (self.position.next_line(), true, end);
        }
    }

    /// Adds the record at `start`. It is plain if it is on one line and each byte is a character.
    #[inline]
    fn add_row(
        &mut self,
        text: &str,
        start: usize,
        fields: &[Field],
        is_plain: bool,
        batch: &mut Batch,
    ) -> Result<()> {
        for (field, column) in fields.iter().zip(self.job.columns) {
            let position = if is_plain {
                Position { line: self.position.line, column: (field.start - start) as u64 + 1 }
            } else {
                self.position.after(&text[start..field.start])
            };
            self.leftovers.positions.push(position);
            let (content, offset) = if field.is_quoted {
                let offset = batch.text.len();
                batch.text += &field.content(text);
                (&batch.text[offset..], text.len() + offset)
            } else {
                (&text[field.start..field.end], field.start)
            };
            let number = self.number(column, content, field.is_quoted, position)?;
            let span = offset as u32..(offset + content.len()) as u32;
            batch.cells.push(RawCell { span, number });
        }
        Ok(())
    }

    /// Works out [`RawCell::number`].
    #[inline]
    fn number(
        &mut self,
        column: &Column,
        text: &str,
        is_quoted: bool,
        at: Position,
    ) -> Result<u32> {
        let number = match column.cell {
            Cell::Symbol(_) | Cell::Text => {
                if !self.has_warned
                    && let Some(oddity) = cell::oddity(text, is_quoted)
                {
                    self.warn_of_symbol(column, text, oddity, at);
                }
                return Ok(symbols::hash(text.as_bytes()));
            }
            Cell::Word(words) => cell::word(column, words, text),
            Cell::Int => cell::int(text).map(|int| {
                self.leftovers.ints.push(int);
                self.leftovers.ints.len() as u32 - 1
            }),
        };
        number.map_err(|error| self.bad_row(error, at))
    }

    #[cold]
    fn warn_of_symbol(&mut self, column: &Column, text: &str, oddity: &str, at: Position) {
        self.has_warned = true;
        let message = format!("this `{}` {oddity}, and is read as {}", column.name, excerpt(text));
        (self.warn)(bad_input(message).located(at.in_file(&self.job.source.name)));
    }

    #[cold]
    fn wrong_count(&self, dialect: Dialect, text: &str, start: usize, fields: &[Field]) -> Error {
        let columns = self.job.columns;
        let message = format!(
            "expected {} column{} ({}), found {}",
            columns.len(),
            if columns.len() == 1 { "" } else { "s" },
            names::of_columns(columns),
            fields.len(),
        );
        let separators = separators(dialect);
        let has_spaces = || fields.iter().any(|field| field.content(text).trim().contains(' '));
        let (offset, help) = match fields.get(columns.len()) {
            Some(extra) if dialect.quotes => {
                (extra.start, format!("a field that has {separators} in it needs double quotes"))
            }
            Some(extra) => (extra.start, "every tab starts a column".to_owned()),
            None => {
                let spaces = if has_spaces() { ", not by spaces" } else { "" };
                let end = fields.last().map_or(start, |last| last.end);
                (end, format!("columns are separated by {separators} here{spaces}"))
            }
        };
        self.bad_row(bad_input(message).with_help(help), self.position.after(&text[start..offset]))
    }

    /// A first row that is wrong may be a title or a header.
    #[cold]
    fn bad_row(&self, mut error: Error, at: Position) -> Error {
        if !self.has_rows {
            let other = error.help().map(|help| format!("{help}; ")).unwrap_or_default();
            let (name, line) = (self.job.name, at.line);
            error = error.with_help(format!(
                "{other}if this is a title or a header, `--skip-lines {name}={line}` skips it"
            ));
        }
        error.located(at.in_file(&self.job.source.name))
    }
}
