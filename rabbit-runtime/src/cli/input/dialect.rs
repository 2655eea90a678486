//! Works out from a file's first rows what separates its fields.

use super::bad_input;
use super::scan::{Dialect, Field, is_blank};
use super::source::Extension;
use crate::Result;

/// How many records decide.
const SAMPLE_SIZE: usize = 200;

/// The start of a file.
#[derive(Clone, Copy)]
pub(super) struct Sample<'t> {
    pub text: &'t str,
    /// Whether it is the whole file.
    pub is_all: bool,
    pub extension: Extension,
}

impl Sample<'_> {
    /// Its first records that are not blank, each with the offset of the next, up to any flaw.
    pub fn records(self, dialect: Dialect) -> impl Iterator<Item = (Vec<Field>, usize)> {
        let mut at = 0;
        let records = std::iter::from_fn(move || {
            let mut fields = Vec::new();
            if at == self.text.len() {
                return None;
            }
            at = dialect.record(self.text, at, self.is_all, &mut fields).ok()?;
            Some((fields, at))
        });
        records.filter(move |(fields, _)| !is_blank(self.text, fields)).take(SAMPLE_SIZE)
    }

    pub fn with_separator(self, separator: u8) -> Dialect {
        Dialect { separator, quotes: self.extension != Extension::Facts || separator != b'\t' }
    }

    /// The dialect that a line such as `sep=;` declares, as spreadsheets write it, and its length.
    pub fn declared(self) -> Option<(Dialect, usize)> {
        match *self.text.strip_prefix("sep=")?.as_bytes() {
            _ if self.extension == Extension::Facts => None,
            [separator @ (b',' | b';' | b'|' | b'\t'), b'\r' | b'\n', ..] => {
                Some((self.with_separator(separator), "sep=;".len()))
            }
            _ => None,
        }
    }

    /// The dialect in which most records have `columns` fields. If none fits, the one that the
    /// file seems to be meant for, so that the error is about its first bad row.
    pub fn detect(self, columns: usize) -> Result<Dialect> {
        let [tab, comma, semicolon, space] =
            [b'\t', b',', b';', b' '].map(|separator| Trial::new(self, separator, columns));
        let is_csv = self.extension == Extension::Csv;
        if tab.split > 0 && (!is_csv || tab.fitting == tab.records) {
            return Ok(tab.dialect);
        }
        if columns == 1 && !is_csv {
            return Ok(tab.dialect);
        }
        if columns > 1 && comma.is_convincing() && comma.fitting == semicolon.fitting {
            return Err(bad_input("the rows could be separated by commas or by semicolons")
                .with_help("put `sep=,` or `sep=;` on a line above them"));
        }
        let usual = if is_csv { comma } else { tab };
        let mut trials = vec![semicolon, comma, tab];
        if columns > 1 && trials.iter().all(|trial| !trial.is_convincing()) && tab.split == 0 {
            trials.push(space);
        }
        // A title may have commas or spaces in it, but only the rows below say what they mean.
        trials.retain(|trial| trial.is_convincing() || is_csv && trial.dialect != space.dialect);
        trials.retain(|trial| trial.split > 0);
        let best = trials.into_iter().max_by_key(|trial| (trial.fitting, trial.split));
        Ok(best.unwrap_or(usual).dialect)
    }
}

/// How well a dialect reads a sample.
#[derive(Clone, Copy)]
struct Trial {
    dialect: Dialect,
    records: usize,
    /// The records that have a separator.
    split: usize,
    /// The records that have the right number of fields.
    fitting: usize,
}

impl Trial {
    fn new(sample: Sample<'_>, separator: u8, columns: usize) -> Self {
        let dialect = sample.with_separator(separator);
        let mut trial = Self { dialect, records: 0, split: 0, fitting: 0 };
        for (mut fields, _) in sample.records(dialect) {
            trial.records += 1;
            trial.split += usize::from(fields.len() > 1);
            trial.fitting += usize::from(dialect.fit(&mut fields, columns));
        }
        trial
    }

    fn is_convincing(&self) -> bool {
        self.fitting * 2 > self.records
    }
}

/// What messages call a dialect's separators.
pub(super) fn separators(dialect: Dialect) -> &'static str {
    match dialect.separator {
        b'\t' => "tabs",
        b',' => "commas",
        b';' => "semicolons",
        b' ' => "spaces",
        _ => "bars",
    }
}
