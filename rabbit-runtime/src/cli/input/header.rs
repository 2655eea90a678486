//! Tells a header from a first row of data.
//!
//! Any text is a symbol, so this cannot always be known. A row is dropped only on strong evidence,
//! and a row that is in doubt draws a warning either way.

use std::borrow::Cow;

use super::cell;
use super::dialect::Sample;
use super::scan::{Dialect, Field};
use super::source::Extension;
use crate::cli::manifest::Column;

/// What people call columns, besides the names of their types.
const HEADINGS: &str = "addr address block callee caller child col column cost count def \
    dest destination dst edge element end field from func function head id index item key kind \
    label lhs line loc location method name next node num number obj object parent point pointer \
    pred predecessor ptr rhs sink size source src start state statement stmt succ successor \
    symbol tail target to type use val value var variable vertex weight";

/// Headings that together are hardly ever data.
const PAIRS: [[&str; 2]; 5] =
    [["from", "to"], ["src", "dst"], ["src", "dest"], ["source", "target"], ["key", "value"]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Data,
    /// It is read as data, though it may be a header.
    Doubtful,
    Header,
    /// A header that names the columns in another order than the input has them.
    ReorderedHeader,
    /// Only its first cell is filled, unlike those of the other rows.
    Title,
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
    let header =
        if is_reordered(&cells, columns) { Verdict::ReorderedHeader } else { Verdict::Header };
    if has_headings && pairs().any(|(text, column)| !cell::accepts(column, text)) {
        return header;
    }
    let later = sample.records(dialect).skip(1).flat_map(|(fields, _)| fields);
    let later: Vec<_> = later.map(|field| field.content(sample.text)).collect();
    if cells.iter().any(|text| later.contains(text)) {
        return Verdict::Data;
    }
    let is_wide = columns.len() > 1;
    if is_wide && !later.is_empty() && first[1..].iter().all(Field::is_empty) {
        return Verdict::Title;
    }
    // `-D` writes such files, with no header and any symbols at all.
    let may_be_ours = (dialect.separator == b'\t' || !is_wide)
        && matches!(sample.extension, Extension::Csv | Extension::Other);
    let is_table = sample.extension != Extension::Facts;
    let has_type_names = pairs().all(|(text, column)| text == column.name);
    let is_pair = PAIRS.iter().any(|pair| cells.iter().map(|it| it.to_lowercase()).eq(*pair));
    let has_digit = |text: &Cow<'_, str>| text.contains(|it: char| it.is_ascii_digit());
    // Words above rows in which every cell has a digit.
    let stands_out = !cells.iter().any(has_digit)
        && later.len() >= 3 * columns.len()
        && later.iter().all(has_digit);
    let is_prose = cells[0].starts_with("# ")
        || cells[0].starts_with("```")
        || cells[0].contains(' ') && is_followed_by_a_blank_line(sample, dialect);
    if !may_be_ours
        && (has_type_names || is_pair || has_headings && is_wide && (is_table || stands_out))
    {
        header
    } else if is_prose
        || header == Verdict::ReorderedHeader
        || has_headings && (is_wide || is_table)
        || stands_out && is_table && is_wide
    {
        Verdict::Doubtful
    } else {
        Verdict::Data
    }
}

/// Whether the cells are the columns' types or a well-known pair, but in another order.
fn is_reordered(cells: &[Cow<'_, str>], columns: &[Column]) -> bool {
    let mut names: Vec<_> = cells.iter().map(|text| text.to_lowercase()).collect();
    let mut types: Vec<_> = columns.iter().map(|column| column.name.to_lowercase()).collect();
    if names == types {
        return false;
    }
    if PAIRS.iter().any(|pair| names.iter().rev().eq(pair)) {
        return true;
    }
    names.sort_unstable();
    types.sort_unstable();
    names == types
}

/// Whether a blank line, or a row of quoted empty cells, comes after the first record.
fn is_followed_by_a_blank_line(sample: Sample<'_>, dialect: Dialect) -> bool {
    let mut records = sample.records(dialect);
    let Some(((_, end), (second, _))) = records.next().zip(records.next()) else { return false };
    sample.text[end..].starts_with(['\r', '\n'])
        || second.iter().all(|field| field.content(sample.text).is_empty())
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
