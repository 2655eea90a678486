//! Printing.

mod dot;
mod function;
mod sarif;
mod uri;

use std::io::{self, Write};
use std::path::Path;

use crate::arguments::Format;
use crate::checks::Finding;
use crate::outcome::Run;
use crate::source::{Failure, Place};

pub use function::function;

/// A line for each failure.
pub fn errors(run: &Run) -> Vec<String> {
    let lines = run.failures.iter().map(|(path, Failure { place, cause })| {
        format!("{}: error: {}", locate(path, *place), on_one_line(cause))
    });
    lines.collect()
}

pub fn write(run: &Run, format: Format, out: &mut impl Write) -> io::Result<()> {
    if format == Format::Sarif {
        return writeln!(out, "{:#}", sarif::log(run));
    }
    for (path, outcome) in &run.outcomes {
        if format == Format::Dot {
            out.write_all(outcome.listings.concat().as_bytes())?;
            continue;
        }
        for listing in &outcome.listings {
            writeln!(out, "{}: {listing}", locate(path, None))?;
        }
        for finding in &outcome.findings {
            let Finding { place, check, message, .. } = finding;
            writeln!(out, "{}: {}: {message}", locate(path, Some(*place)), check.name())?;
            if format == Format::Excerpts {
                excerpts(finding, out)?;
            }
        }
    }
    Ok(())
}

/// Each step's line of source, with a caret under the place.
fn excerpts(finding: &Finding, out: &mut impl Write) -> io::Result<()> {
    let widths = finding.path.iter().map(|step| step.place.line.to_string().len());
    let width = widths.max().unwrap_or(0) + 2;
    let mut shown = None;
    for step in &finding.path {
        let (text, before) = &step.excerpt;
        if shown.replace((step.place.line, text)) != Some((step.place.line, text)) {
            writeln!(out, "{:width$} | {}", step.place.line, text.replace('\t', "    "))?;
        }
        let before = String::from_iter(text.chars().take(*before)).replace('\t', "    ");
        let indent = " ".repeat(unicode_width::UnicodeWidthStr::width(before.as_str()));
        writeln!(out, "{:width$} | {indent}^ {}", "", step.event)?;
    }
    writeln!(out)
}

fn locate(path: &Path, place: Option<Place>) -> String {
    let path = on_one_line(&path.to_string_lossy());
    match place {
        Some(Place { line, column, .. }) => format!("{path}:{line}:{column}"),
        None => path,
    }
}

fn on_one_line(text: &str) -> String {
    let escaped =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escaped).collect()
}
