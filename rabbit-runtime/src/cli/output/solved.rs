//! A result that is ready to be written, and the ways in which writing it can fail.

use std::io;

use crate::cli::names::Shown;
use crate::report::{Analyzer, Entry, Form, Report};
use crate::{Error, ErrorKind, Result};

/// Why writing stopped.
pub(super) enum Failure {
    Analysis(Error),
    Stream(io::Error),
}

pub(super) type Written = std::result::Result<(), Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Analysis(error)
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Self::Stream(cause)
    }
}

impl Failure {
    pub fn into_error(self, destination: impl std::fmt::Display) -> Error {
        match self {
            Self::Analysis(error) => error,
            Self::Stream(cause) => {
                Error::new(ErrorKind::Output, format!("cannot write {destination}: {cause}"))
            }
        }
    }
}

/// A solved result and its name.
pub(super) struct Solved<'a> {
    pub shown: &'a Shown,
    pub report: Box<dyn Report + 'a>,
}

impl<'a> Solved<'a> {
    pub fn new(analyzer: &'a dyn Analyzer, shown: &'a Shown) -> Result<Self> {
        Ok(Self { shown, report: analyzer.report(shown.position)? })
    }

    /// Visits the entries, and stops at the first that cannot be written.
    pub fn each_entry(
        &self,
        form: Form,
        mut write: impl FnMut(&Entry<'_>) -> io::Result<()>,
    ) -> Written {
        let mut failure = None;
        let visited = self.report.entries(form, &mut |entry| {
            write(&entry).map_err(|cause| {
                failure = Some(cause);
                Error::new(ErrorKind::Output, "the output failed")
            })
        });
        let visited = visited.map_err(|error| match (error.kind(), error.location()) {
            (ErrorKind::InfiniteSet, None) => {
                error.with_help(format!("it is in `{}`, which cannot be listed", self.shown.label))
            }
            _ => error,
        });
        failure.map_or_else(|| Ok(visited?), |cause| Err(cause.into()))
    }
}
