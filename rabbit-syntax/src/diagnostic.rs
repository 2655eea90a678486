//! Errors and warnings, as plain data.

use crate::{Location, Span};

/// Whether a diagnostic stops compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A remark on a piece of the spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The piece.
    pub span: Span,
    /// The remark, which may be empty.
    pub text: String,
}

/// An error or a warning. [`Diagnostic::render`] makes text of it.
///
/// ```
/// # use rabbit_syntax::{Diagnostic, Span};
/// # let span = Span::default();
/// let error = Diagnostic::error("R0101", "nothing is named `sped`")
///     .at(span, "not declared")
///     .help("did you mean `speed`?");
/// assert!(error.is_error());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub primary: Option<Label>,
    pub secondary: Vec<Label>,
    pub elsewhere: Option<Location>,
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with a stable code, such as `R0001`, and a message of one line.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    /// A warning with a stable code and a message of one line.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    fn new(severity: Severity, code: &'static str, message: String) -> Self {
        Self(Box::new(Details {
            severity,
            code,
            message,
            primary: None,
            secondary: Vec::new(),
            elsewhere: None,
            help: None,
        }))
    }

    /// Sets the place at which it is reported.
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.primary = Some(Label { span, text: label.into() });
        self
    }

    /// Adds a remark on another place.
    pub fn also(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.secondary.push(Label { span, text: label.into() });
        self
    }

    /// Reports it in a file that is not among the sources, and so without an excerpt.
    pub fn in_file(mut self, location: Location) -> Self {
        self.0.elsewhere = Some(location);
        self
    }

    /// Says what might mend it.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Makes a warning an error, with the same code and text.
    pub fn denied(mut self) -> Self {
        self.0.severity = Severity::Error;
        self
    }

    /// Whether it stops compilation.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// The stable code.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the spec it is reported.
    pub fn span(&self) -> Option<Span> {
        self.0.primary.as_ref().map(|label| label.span)
    }

    pub(crate) fn details(&self) -> &Details {
        &self.0
    }
}
