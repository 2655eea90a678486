//! What there is to read.

use super::source::Source;
use crate::Place;
use crate::cli::manifest::Column;

/// An input to read as rows.
pub(in crate::cli) struct Job {
    pub name: &'static str,
    /// Where the input is declared.
    pub place: Place,
    pub columns: &'static [Column],
    /// How many lines to skip. If that is not said, a header is looked for.
    pub skip_lines: Option<u64>,
    /// Whether the rows are read exactly as Soufflé reads them, with no guesses.
    pub is_raw: bool,
    pub source: Source,
}
