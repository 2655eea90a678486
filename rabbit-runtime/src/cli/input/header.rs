//! Tells a header from a first row of data.
//!
//! Any text is a symbol, so this cannot always be known. A row is dropped only on strong evidence,
//! and a row that is in doubt draws a warning either way.

use super::cell;
use super::dialect::Sample;
use super::scan::{Dialect, Field};
use super::source::Extension;
use crate::cli::Column;

/// What people call columns, besides the names of their types.
const HEADINGS: &str = "addr address block callee caller child col column cost count def \
    dest destination dst edge element end field from func function head id index item key kind \
    label lhs line loc location method name next node num number obj object parent point pointer \
    pred predecessor ptr rhs sink size source src start state statement stmt succ successor \
    symbol tail target to type use val value var variable vertex weight";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Data,
    /// It is read as data, though it may be a header.
    Doubtful,
    Header,
}

/// Judges the first record of `sample`, whose fields match `columns` in number.
pub(super) fn judge(
    sample: Sample<'_>,
    dialect: Dialect,
    first: &[Field],
    columns: &[Column],
) -> Verdict {
    let cells: Vec<_> = first.iter().map(|field| field.content(sample.text)).collect();
    let pairs = || cells.iter().zip(columns);
    let has_headings = pairs().all(|(text, column)| is_heading(text, column));
    if has_headings && pairs().any(|(text, column)| !cell::accepts(column, text)) {
        return Verdict::Header;
    }
    let later = sample.records(dialect).skip(1).flat_map(|(fields, _)| fields);
    let later: Vec<_> = later.map(|field| field.content(sample.text)).collect();
    if cells.iter().any(|text| later.contains(text)) {
        return Verdict::Data;
    }
    let is_tabbed = dialect.separator == b'\t';
    // `-D` writes such files, with no header and any symbols at all.
    let may_be_ours = (is_tabbed || columns.len() == 1)
        && matches!(sample.extension, Extension::Csv | Extension::Other);
    let is_table = sample.extension != Extension::Facts;
    let has_type_names = pairs().all(|(text, column)| text == column.name);
    let has_digit =
        |text: &std::borrow::Cow<'_, str>| text.contains(|it: char| it.is_ascii_digit());
    let stands_out = !cells.iter().any(has_digit)
        && later.len() >= 3 * columns.len()
        && later.iter().all(has_digit);
    if !may_be_ours && (has_type_names || has_headings && is_table && columns.len() > 1) {
        Verdict::Header
    } else if has_headings && (columns.len() > 1 || is_table)
        || stands_out && is_table && columns.len() > 1
    {
        Verdict::Doubtful
    } else {
        Verdict::Data
    }
}

/// Whether each word of `text` is a usual heading or the column's type, as in `source_node`.
fn is_heading(text: &str, column: &Column) -> bool {
    let is_known = |word: &str| {
        let mut known = HEADINGS.split(' ').chain([column.name]);
        known.any(|heading| heading.eq_ignore_ascii_case(word))
    };
    let stem = text.trim_end_matches(|it: char| it.is_ascii_digit()).trim_end_matches([' ', '_']);
    // Generated data is full of names such as `node1`, so only a type's name may be numbered.
    if stem != text { stem == column.name } else { stem.split([' ', '_']).all(is_known) }
}
