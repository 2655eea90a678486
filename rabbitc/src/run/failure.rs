//! How a run that fails is reported. It is the same for both engines.

use std::path::Path;
use std::process::{ExitCode, ExitStatus};

use rabbit_runtime as rt;
use rabbit_syntax::{Diagnostic, Format, Location};
use serde_json::Value;

use crate::console::Console;

/// What an analyzer's messages call it.
pub const PROGRAM: &str = "rabbitc run SPEC";

/// The error that has ended a run.
pub struct Failure<'e> {
    code: &'static str,
    message: &'e str,
    help: Option<&'e str>,
    location: Option<Location>,
    /// Whether that is in the spec, and not in an input.
    is_in_spec: bool,
}

impl<'e> From<&'e rt::Error> for Failure<'e> {
    fn from(error: &'e rt::Error) -> Self {
        let number = |number: u64| u32::try_from(number).unwrap_or(u32::MAX);
        let location = match error.location() {
            Some(rt::Location::Spec(place)) => Some(Location {
                file: place.file.to_owned(),
                line: place.line,
                column: place.column,
            }),
            Some(rt::Location::Input { file, line, column }) => {
                Some(Location { file: file.clone(), line: number(*line), column: number(*column) })
            }
            _ => None,
        };
        let is_in_spec = matches!(error.location(), Some(rt::Location::Spec(_)));
        Self {
            code: error.kind().code(),
            message: error.message(),
            help: error.help(),
            location,
            is_in_spec,
        }
    }
}

impl<'e> Failure<'e> {
    /// Reads the error that an analyzer has handed over.
    pub fn from_json(error: &'e Value) -> Option<Self> {
        let number = |key| u32::try_from(error[key].as_u64()?).ok();
        let location = match error["file"].as_str() {
            Some(file) => Some(Location {
                file: file.to_owned(),
                line: number("line")?,
                column: number("column")?,
            }),
            None => None,
        };
        Some(Self {
            code: error["code"].as_str()?.to_owned().leak(),
            message: error["message"].as_str()?,
            help: error["help"].as_str(),
            location,
            is_in_spec: error["origin"] == "spec",
        })
    }

    pub fn diagnostic(self, console: &Console) -> Diagnostic {
        let Self { code, message, .. } = self;
        let diagnostic = match self.help {
            // The short form shows only a message, so there the help joins it.
            Some(help) if console.format() == Format::Short => {
                Diagnostic::error(code, format!("{message}; {help}"))
            }
            Some(help) => Diagnostic::error(code, message).help(help),
            None => Diagnostic::error(code, message),
        };
        let Some(location) = self.location else { return diagnostic };
        // An analyzer knows a spec's file without its folders.
        let sources = &console.sources;
        let specs = sources
            .files()
            .filter(|(name, _)| self.is_in_spec && Path::new(name).ends_with(&location.file));
        let span =
            |(name, _): (&str, _)| sources.span_at(&Location { file: name.to_owned(), ..location });
        match Vec::from_iter(specs.filter_map(span))[..] {
            [span] => diagnostic.at(span, ""),
            _ => diagnostic.in_file(location),
        }
    }
}

/// The status of rabbitc, given that of a run that has reported its own errors.
pub fn exit_code(status: ExitStatus) -> Result<ExitCode, Diagnostic> {
    match status.code() {
        Some(code @ 0..=2) => Ok(ExitCode::from(code as u8)),
        _ => Err(Diagnostic::error("R0808", format!("the analyzer was stopped ({status})"))
            .help("memory may have run out, or host code may have recursed without end or exited")),
    }
}
