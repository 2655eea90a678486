//! Diagnostics as text: drawn by miette for people, or a line each for programs.

use std::fmt;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan};
use serde_json::{Value, json};

use crate::excerpt::Excerpts;
use crate::{Diagnostic, Label, Location, Severity, Sources, Span};

/// How a diagnostic is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// With excerpts of the spec.
    Human {
        /// Whether to use a terminal's colours.
        color: bool,
    },
    /// `FILE:LINE:COLUMN: error[CODE]: message`.
    Short,
    /// One JSON object on one line.
    Json,
}

/// The most characters of a message or a label that are shown.
const LONGEST_TEXT: usize = 2_000;

impl Diagnostic {
    /// The text of this diagnostic, which ends in a newline. Its spans must be of `sources`.
    pub fn render(&self, sources: &Sources, format: Format) -> String {
        match format {
            Format::Human { color } => self.draw(sources, color),
            Format::Short => self.line(self.location(sources)) + "\n",
            Format::Json => self.json(sources).to_string() + "\n",
        }
    }

    fn location(&self, sources: &Sources) -> Option<Location> {
        self.span().map(|span| sources.locate(span)).or_else(|| self.details().elsewhere.clone())
    }

    fn severity_name(&self) -> &'static str {
        match self.details().severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }

    fn line(&self, location: Option<Location>) -> String {
        let place = location.map_or_else(String::new, |location| format!("{location}: "));
        let line = format!("{place}{}[{}]: {}", self.severity_name(), self.code(), self.message());
        printable(&line.replace('\n', " "))
    }

    fn labels(&self) -> impl Iterator<Item = &Label> {
        self.details().primary.iter().chain(&self.details().secondary)
    }

    fn json(&self, sources: &Sources) -> Value {
        let label = |label: &Label| {
            let start = sources.locate(label.span);
            let end = sources.locate(Span { start: label.span.end, ..label.span });
            json!({
                "file": start.file, "line": start.line, "column": start.column,
                "end_line": end.line, "end_column": end.column, "text": label.text,
            })
        };
        let location = self.location(sources);
        json!({
            "severity": self.severity_name(),
            "code": self.code(),
            "message": self.message(),
            "file": location.as_ref().map(|location| &location.file),
            "line": location.as_ref().map(|location| location.line),
            "column": location.as_ref().map(|location| location.column),
            "labels": self.labels().map(label).collect::<Vec<_>>(),
            "help": self.details().help,
        })
    }

    fn draw(&self, sources: &Sources, color: bool) -> String {
        let excerpts = Excerpts::new(sources, self.labels().map(|label| label.span));
        let labels = self.labels().zip(excerpts.spans()).map(|(label, span)| {
            let text = Some(printable(&label.text)).filter(|text| !text.is_empty());
            LabeledSpan::new_with_span(text, span)
        });
        let labels = labels.collect();
        let report = Report { diagnostic: self, excerpts, labels };
        let theme =
            if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut text = String::new();
        if handler.with_context_lines(0).render_report(&mut text, &report).is_err() {
            return self.render(sources, Format::Short);
        }
        text.trim_matches('\n').to_owned() + "\n"
    }
}

/// Clips a text, and keeps what it quotes from steering the terminal.
fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c };
    let mut characters = text.chars().map(shown);
    let clipped: String = characters.by_ref().take(LONGEST_TEXT).collect();
    if characters.next().is_some() { clipped + "…" } else { clipped }
}

/// A diagnostic as miette wants it.
#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    excerpts: Excerpts,
    labels: Vec<LabeledSpan>,
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.line(self.diagnostic.details().elsewhere.clone()))
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        (!self.diagnostic.is_error()).then_some(miette::Severity::Warning)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(printable(self.diagnostic.details().help.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&self.excerpts)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}
