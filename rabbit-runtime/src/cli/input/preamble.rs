//! Reads what stands above a file's rows: lines to skip, a `sep=` line and a header.

use super::cell;
use super::dialect::separators;
use super::encoding::BYTE_ORDER_MARK;
use super::header::{self, Verdict};
use super::job::Job;
use super::message::bad_input;
use super::scan::Dialect;
use super::source::{BLOCK, Extension};
use super::window::Window;
use crate::Result;
use crate::cli::names;
use crate::cli::warn::Warn;

/// Moves the window to the first row, and gives the dialect of the rows.
pub(super) fn read(window: &mut Window, warn: Warn<'_>) -> Result<Dialect> {
    if window.job.is_raw {
        window.job.source.assume_utf8();
        skip_lines(window, Dialect::RAW)?;
        window.first_record(Dialect::RAW)?;
        if window.text.starts_with(BYTE_ORDER_MARK) {
            let warning = bad_input("`--raw` reads this byte-order mark as part of the first cell");
            warn(window.locate(warning.with_help("save the file without it"), ""));
        }
        return Ok(Dialect::RAW);
    }
    skip_lines(window, Dialect::FACTS)?;
    // A flaw is reported when the rows are read, if it is one in their dialect too.
    window.first_record(window.sample().with_separator(b'\t'))?;
    if !window.is_all && window.text.len() < BLOCK / 2 {
        window.read_more()?;
    }
    let dialect = match take_directive(window, warn) {
        Some(declared) => declared,
        None => detect_dialect(window, warn)?,
    };
    skip_header(window, dialect, warn)?;
    Ok(dialect)
}

fn skip_lines(window: &mut Window, dialect: Dialect) -> Result<()> {
    for _ in 0..window.job.skip_lines.unwrap_or(0) {
        match window.first_record(dialect)? {
            Some(length @ 1..) => window.discard(length),
            _ => break,
        }
    }
    Ok(())
}

/// Takes a first line such as `sep=;`. In a column of symbols, that may be a symbol too.
fn take_directive(window: &mut Window, warn: Warn<'_>) -> Option<Dialect> {
    let (dialect, length) = window.sample().declared()?;
    if matches!(window.job.columns, [only] if cell::is_text(only)) {
        // `-D` quotes a symbol that has any other separator, but writes this one as it is.
        if dialect.separator == b'|' {
            let line = window.position.line;
            let help = format!("`--skip-lines {}={line}` skips it", window.job.name);
            let warning = bad_input("this row looks like a directive, but is read as data");
            warn(window.locate(warning.with_help(help), ""));
            return None;
        }
        let warning = bad_input("this row is taken to name the separator, and skipped")
            .with_help("put it in double quotes if it is a symbol");
        warn(window.locate(warning, ""));
    }
    window.discard(length);
    Some(dialect)
}

fn detect_dialect(window: &Window, warn: Warn<'_>) -> Result<Dialect> {
    let sample = window.sample();
    let dialect = sample.detect(window.job.columns).map_err(|error| window.locate(error, ""))?;
    let promises_tabs = matches!(sample.extension, Extension::Facts | Extension::Tsv);
    if dialect.separator == b' ' || dialect.separator != b'\t' && promises_tabs {
        let message = format!("found no tabs, so the rows are split at {}", separators(dialect));
        warn(window.locate(bad_input(message), ""));
    }
    if dialect.separator == b',' && sample.always_ends_in_a_semicolon(dialect) {
        let warning = bad_input("the rows end in a semicolon, which is read as part of the cell")
            .with_help("remove them if they are separators, or put the cells in double quotes");
        warn(window.locate(warning, ""));
    }
    Ok(dialect)
}

fn skip_header(window: &mut Window, dialect: Dialect, warn: Warn<'_>) -> Result<()> {
    let Job { name, columns, skip_lines: None, .. } = window.job else { return Ok(()) };
    let Some((mut fields, end)) = window.sample().records(dialect).next() else { return Ok(()) };
    if dialect.fit(&mut fields, columns.len()).is_none() {
        return Ok(());
    }
    let before = &window.text[..fields[0].start];
    let line = window.position.after(before).line;
    let verdict = header::judge(window.sample(), dialect, &fields, columns);
    let warning = match verdict {
        Verdict::Data => return Ok(()),
        Verdict::Title => {
            let help = format!(
                "`--skip-lines {name}={line}` skips it, and `--skip-lines {name}=0` reads it"
            );
            let error = bad_input("this row is a title, or its other fields are empty");
            return Err(window.locate(error.with_help(help), before));
        }
        Verdict::Doubtful => {
            bad_input("this row looks like a header or a title, but is read as data")
                .with_help(format!("`--skip-lines {name}={line}` skips it"))
        }
        Verdict::Header => bad_input("this row is taken for a header, and skipped")
            .with_help(format!("`--skip-lines {name}=0` reads it as data")),
        Verdict::ReorderedHeader => {
            let order = names::of_columns(columns);
            bad_input("this header is skipped, but seems to have the columns in another order")
                .with_help(format!("columns are read by position, as ({order}), never by name"))
        }
    };
    warn(window.locate(warning, before));
    if matches!(verdict, Verdict::Header | Verdict::ReorderedHeader) {
        window.discard(end);
    }
    Ok(())
}
