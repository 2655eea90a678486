//! What can go wrong while an analyzer runs.

use std::fmt;

/// The result of anything that an analyzer computes.
pub type Result<T> = std::result::Result<T, Error>;

/// A place in a spec. Generated code has one for everything that can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The spec's file name, without folders.
    pub file: &'static str,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
}

impl Place {
    /// The place at `line` and `column` of `file`.
    pub const fn new(file: &'static str, line: u32, column: u32) -> Self {
        Self { file, line, column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Where an error is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// In the spec.
    Spec(Place),
    /// In an input file.
    Input {
        /// The path, as the user gave it.
        file: String,
        /// The line, from 1.
        line: u64,
        /// The column in characters, from 1.
        column: u64,
    },
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Spec(place) => place.fmt(f),
            Self::Input { file, line, column } => write!(f, "{file}:{line}:{column}"),
        }
    }
}

/// The kinds of error. Each has a stable code, which `rabbitc explain` knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No clause or pattern matches a value.
    NoMatch,
    /// An integer does not fit 64 bits.
    Overflow,
    /// A table has no entry for a key, or a point that has no bottom was never called.
    MissingKey,
    /// A table is given two values for one key.
    ConflictingEntries,
    /// A set that has no end, or too many elements, is enumerated.
    InfiniteSet,
    /// An equation, function or closure passed the limit on steps.
    Runaway,
    /// Verification found a solution that is not stable, or a lattice that breaks a law.
    Unverified,
    /// An input is missing or cannot be read.
    UnreadableInput,
    /// An input's content is wrong.
    BadInput,
    /// Results cannot be written.
    Output,
    /// A result or point that was asked for does not exist.
    UnknownName,
    /// Rust code panicked while the command line ran an analysis.
    Panic,
}

impl ErrorKind {
    /// The stable code, such as `R0901`.
    pub const fn code(self) -> &'static str {
        match self {
            Self::NoMatch => "R0901",
            Self::Overflow => "R0902",
            Self::MissingKey => "R0903",
            Self::ConflictingEntries => "R0904",
            Self::InfiniteSet => "R0905",
            Self::Runaway => "R0906",
            Self::Unverified => "R0907",
            Self::UnreadableInput => "R0908",
            Self::BadInput => "R0909",
            Self::Output => "R0910",
            Self::UnknownName => "R0911",
            Self::Panic => "R0912",
        }
    }
}

/// An error in an analyzer's run or in its input.
// Boxed, so that a `Result` of a small value stays in registers.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    help: Option<String>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), location: None, help: None }))
    }

    pub(crate) fn at(self, place: &Place) -> Self {
        self.located(Location::Spec(*place))
    }

    /// Puts the error at `place`, unless it has a location already.
    #[cold]
    pub(crate) fn or_at(self, place: &Place) -> Self {
        if self.location().is_some() { self } else { self.at(place) }
    }

    pub(crate) fn located(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it went wrong.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// What might mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "error[{}]: {}", self.kind().code(), self.message())?;
        self.help().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

/// The same text, since that is what `unwrap` and a `main` that returns the error print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
