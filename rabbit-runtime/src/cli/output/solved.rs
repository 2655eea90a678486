//! A result that is ready to be written, and the ways in which writing it can fail.

use std::io;

use crate::cli::names::Shown;
use crate::report::{Analyzer, Entry, Explanation, Form, Picture, Report};
use crate::{Error, ErrorKind, Result, View};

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

/// A solved result and its name. Every error from its methods has a place.
pub(in crate::cli) struct Solved<'a> {
    pub shown: &'a Shown,
    report: Box<dyn Report + 'a>,
}

impl<'a> Solved<'a> {
    pub fn new(analyzer: &'a dyn Analyzer, shown: &'a Shown) -> Result<Self> {
        let report = analyzer.report(shown.position).map_err(|error| shown.locate(error))?;
        Ok(Self::of_report(shown, report))
    }

    pub fn of_report(shown: &'a Shown, report: Box<dyn Report + 'a>) -> Self {
        Self { shown, report }
    }

    pub fn count(&self) -> Result<u64> {
        self.report.count().map_err(|error| self.shown.locate(error))
    }

    pub fn picture(&self) -> Result<Option<Picture<'_>>> {
        self.report.picture().map_err(|error| self.shown.locate(error))
    }

    pub fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        self.report.subjects().map_err(|error| self.shown.locate(error))
    }

    pub fn explain(&self, subject: usize) -> Result<Option<Explanation<'_>>> {
        self.report.explain(subject).map_err(|error| self.shown.locate(error))
    }

    /// Visits the entries, and stops at the first that cannot be written.
    pub(super) fn each_entry(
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
        match failure {
            Some(cause) => Err(cause.into()),
            None => Ok(visited.map_err(|error| self.shown.locate(error))?),
        }
    }
}
