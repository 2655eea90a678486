//! Works out from a file's first rows what separates its fields.

use super::cell;
use super::message::bad_input;
use super::scan::{Dialect, Field, Style, is_blank};
use super::source::Extension;
use crate::Result;
use crate::cli::manifest::Column;

/// How many records decide. It bounds the cost of trying each separator.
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
        if self.extension == Extension::Facts && separator == b'\t' {
            Dialect::FACTS
        } else {
            Dialect { separator, style: Style::Table }
        }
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

    /// The dialect in which most records fit `columns`. If none does, the one that the file seems
    /// to be meant for, so that the error is about its first bad row.
    pub fn detect(self, columns: &[Column]) -> Result<Dialect> {
        let [tab, comma, semicolon, space] =
            [b'\t', b',', b';', b' '].map(|separator| Trial::new(self, separator, columns.len()));
        let is_csv = self.extension == Extension::Csv;
        let is_wide = columns.len() > 1;
        if tab.split > 0 && (!is_csv || tab.fitting == tab.records) {
            return Ok(tab.dialect);
        }
        if !is_wide && !is_csv {
            return Ok(tab.dialect);
        }
        let commas_fit = comma.is_convincing() || !is_wide && tab.split == 0;
        if commas_fit && semicolon.split > 0 && self.semicolons_end_symbols(columns) {
            return Ok(comma.dialect);
        }
        if is_wide && comma.is_convincing() && comma.fitting == semicolon.fitting {
            return Err(bad_input("the rows could be separated by commas or by semicolons")
                .with_help("put `sep=,` or `sep=;` on a line above them"));
        }
        let usual = if is_csv { comma } else { tab };
        let mut trials = vec![semicolon, comma, tab];
        if is_wide && trials.iter().all(|trial| !trial.is_convincing()) && tab.split == 0 {
            trials.push(space);
        }
        // A title may have commas or spaces in it, but only the rows below say what they mean.
        trials.retain(|trial| trial.is_convincing() || is_csv && trial.dialect != space.dialect);
        trials.retain(|trial| trial.split > 0);
        let best = trials.into_iter().max_by_key(|trial| (trial.fitting, trial.split));
        Ok(best.unwrap_or(usual).dialect)
    }

    /// Whether the semicolons separate nothing if commas do, because each is at an end of a symbol,
    /// as in the JVM's `Ljava/lang/String;`.
    fn semicolons_end_symbols(self, columns: &[Column]) -> bool {
        let is_plausible = |(field, column): (&Field, &Column)| {
            let text = &self.text[field.start..field.end];
            let rest = if cell::is_text(column) { text.trim_matches(';') } else { text };
            field.is_quoted() || !rest.contains(';')
        };
        let separates_quotes = |(fields, _): (Vec<Field>, usize)| {
            fields.len() > 1 && fields.iter().any(Field::is_quoted)
        };
        let mut by_commas = self.records(self.with_separator(b','));
        let mut by_semicolons = self.records(self.with_separator(b';'));
        by_commas.all(|(fields, _)| fields.iter().zip(columns).all(is_plausible))
            && !by_semicolons.any(separates_quotes)
    }

    /// Whether every record ends in a semicolon that `dialect` takes for text.
    pub fn always_ends_in_a_semicolon(self, dialect: Dialect) -> bool {
        let ends_so = |(fields, _): (Vec<Field>, usize)| {
            fields.last().is_some_and(|last| self.text[last.start..last.end].ends_with(';'))
        };
        let mut records = self.records(dialect).peekable();
        records.peek().is_some() && records.all(ends_so)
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
            trial.fitting += usize::from(dialect.fit(&mut fields, columns).is_some());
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
