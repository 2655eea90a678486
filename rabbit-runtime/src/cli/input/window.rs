//! The part of a file that has been read and not yet parsed.

use super::dialect::Sample;
use super::job::Job;
use super::message::bad_input;
use super::position::Position;
use super::scan::{Dialect, Stop};
use super::source::BLOCK;
use crate::{Error, Result};

/// The most bytes in a row.
const LONGEST_ROW: usize = 16 << 20;

pub(super) struct Window {
    pub job: Job,
    pub text: String,
    /// Whether the file ends where `text` does.
    pub is_all: bool,
    /// Where `text` starts; while a batch is made, where the current record does.
    pub position: Position,
}

impl Window {
    pub fn new(job: Job) -> Self {
        Self { job, text: String::new(), is_all: false, position: Position::START }
    }

    pub fn read_more(&mut self) -> Result<()> {
        if self.text.len() > LONGEST_ROW {
            let error = bad_input(format!("this row is longer than {} MiB", LONGEST_ROW >> 20));
            let error =
                error.with_help("look for a quote that is not closed, or missing line ends");
            return Err(self.locate(error, ""));
        }
        // A long row is scanned again after each read, so the reads double.
        let size = self.text.len().min(LONGEST_ROW - self.text.len()).max(BLOCK);
        let more = self.job.source.read_more(&mut self.text, size, self.position);
        self.is_all = !more.map_err(|error| error.or_at(&self.job.place))?;
        Ok(())
    }

    /// Reads on until the text has a whole record, and gives its length. `None` if it has a flaw.
    pub fn first_record(&mut self, dialect: Dialect) -> Result<Option<usize>> {
        loop {
            match dialect.record(&self.text, 0, self.is_all, &mut Vec::new()) {
                Err(Stop::Incomplete) => self.read_more()?,
                outcome => return Ok(outcome.ok()),
            }
        }
    }

    pub fn discard(&mut self, length: usize) {
        self.position = self.position.after(&self.text[..length]);
        self.text.drain(..length);
    }

    /// Puts an error where `before` ends.
    pub fn locate(&self, error: Error, before: &str) -> Error {
        self.locate_at(error, self.position.after(before))
    }

    pub fn locate_at(&self, error: Error, position: Position) -> Error {
        error.located(position.in_file(&self.job.source.name))
    }

    pub fn sample(&self) -> Sample<'_> {
        Sample { text: &self.text, is_all: self.is_all, extension: self.job.source.extension }
    }
}
