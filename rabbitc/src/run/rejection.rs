//! Moves rustc's errors from the crate that was built to the files that the user wrote.

use std::path::{Path, PathBuf};
use std::{env, fs};

use rabbit_codegen::Module;
use rabbit_syntax::{Diagnostic, Location, Sources, Span};
use serde_json::Value;

use crate::console::bug;
use crate::package::Package;

pub struct Context<'a> {
    pub module: &'a Module,
    pub package: &'a Package,
    /// Where the package is.
    pub folder: &'a Path,
}

impl Context<'_> {
    /// Host files that the diagnostics point into are added to `sources`.
    pub fn diagnose(&self, messages: &[Value], sources: &mut Sources) -> Vec<Diagnostic> {
        let mut errors: Vec<Diagnostic> = Vec::new();
        for message in messages {
            let Some(error) = self.in_users_code(message, sources) else { continue };
            // A template, or an or-pattern, has one escape compiled several times.
            let is_same = |known: &Diagnostic| {
                known.span() == error.span() && known.message() == error.message()
            };
            if !errors.iter().any(is_same) {
                errors.push(error);
            }
        }
        // Errors elsewhere mostly follow from the user's own.
        if errors.is_empty() {
            errors.extend(messages.first().map(elsewhere));
        }
        errors
    }

    fn in_users_code(&self, message: &Value, sources: &mut Sources) -> Option<Diagnostic> {
        let headline = match message["code"]["code"].as_str() {
            Some(code) => format!("{} [{code}]", text(&message["message"])),
            None => text(&message["message"]).to_owned(),
        };
        let error = places(message).into_iter().find_map(|(place, label)| {
            if let Some(span) = self.escape_at(place) {
                return Some(
                    Diagnostic::error("R0806", format!("rustc rejects this escape: {headline}"))
                        .at(span, label),
                );
            }
            let file = self.host_file(place)?;
            let error = Diagnostic::error("R0807", format!("rustc rejects the host: {headline}"));
            Some(in_host(error, &file, place, label, sources))
        })?;
        let notes = notes(message);
        Some(if notes.is_empty() { error } else { error.help(notes) })
    }

    /// The innermost escape that a place lies in, or else the first that it touches.
    fn escape_at(&self, place: &Value) -> Option<Span> {
        if Path::new(text(&place["file_name"])) != self.package.module {
            return None;
        }
        let start = place["byte_start"].as_u64()? as usize;
        let end = place["byte_end"].as_u64()? as usize;
        let touched = self
            .module
            .escapes
            .iter()
            .filter(|(range, _)| range.start <= end && start <= range.end);
        let holding = touched.clone().filter(|(range, _)| range.start <= start && end <= range.end);
        let innermost = holding.min_by_key(|(range, _)| range.len());
        let first = touched.min_by_key(|(range, _)| range.start);
        innermost.or(first).map(|&(_, span)| span)
    }

    /// The file of the user's that a place is in, if it is in one.
    fn host_file(&self, place: &Value) -> Option<PathBuf> {
        let file = Path::new(text(&place["file_name"]));
        let is_outside = file.is_absolute() && !file.starts_with(self.folder) && file.is_file();
        let is_own = is_outside && !file.components().any(|part| part.as_os_str() == "rustlib");
        self.package.originals.get(file).cloned().or_else(|| is_own.then(|| file.to_owned()))
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A message's places and their labels, the primary first, each with the macro calls around it.
fn places(message: &Value) -> Vec<(&Value, &str)> {
    let mut spans: Vec<_> = list(&message["spans"]).iter().collect();
    spans.sort_by_key(|span| span["is_primary"] != true);
    let mut places = Vec::new();
    for span in spans {
        let calls = std::iter::successors(Some(span), |span| span["expansion"].get("span"));
        places.extend(calls.map(|place| (place, text(&span["label"]))));
    }
    places
}

/// rustc's notes and suggestions, a line each.
fn notes(message: &Value) -> String {
    let lines = list(&message["children"]).iter().filter_map(|child| {
        let note = text(&child["message"]);
        match list(&child["spans"]) {
            [] => Some(note.to_owned()),
            [first, ..] => {
                Some(format!("{note}: `{}`", first["suggested_replacement"].as_str()?.trim()))
            }
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn in_host(
    error: Diagnostic,
    file: &Path,
    place: &Value,
    label: &str,
    sources: &mut Sources,
) -> Diagnostic {
    let here = env::current_dir().unwrap_or_default();
    let name = file.strip_prefix(here).unwrap_or(file).to_string_lossy();
    if sources.files().all(|(known, _)| known != name) {
        // Without the text, the error still has its place.
        let _ = fs::read(file).map(|bytes| sources.add(name.clone(), bytes));
    }
    let at = |line: &str, column: &str| {
        let number = |key: &str| place[key].as_u64().unwrap_or(1) as u32;
        Location { file: name.clone().into_owned(), line: number(line), column: number(column) }
    };
    let start = at("line_start", "column_start");
    let end = at("line_end", "column_end");
    match (sources.span_at(&start), sources.span_at(&end)) {
        (Some(first), Some(after)) => error.at(Span { end: after.start, ..first }, label),
        _ => error.in_file(start),
    }
}

/// An error with no place is the toolchain's, such as a missing linker.
fn elsewhere(message: &Value) -> Diagnostic {
    let cause = text(&message["message"]);
    let rendered = text(&message["rendered"]).trim();
    if list(&message["spans"]).is_empty() {
        return Diagnostic::error("R0805", format!("rustc failed: {cause}")).help(rendered);
    }
    let help =
        format!("unless the host is the cause, please report this with the spec\n{rendered}");
    bug(&format!("rustc rejects the generated code: {cause}")).help(help)
}
