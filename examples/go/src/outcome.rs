//! What comes of one file, and of all.

use std::path::{Path, PathBuf};

use crate::checks::Finding;
use crate::packages::Declarations;
use crate::source::Failure;

#[derive(Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    /// A listing of each function that `--function` names.
    pub listings: Vec<String>,
    pub declarations: Declarations,
}

pub struct Run {
    pub outcomes: Vec<(PathBuf, Outcome)>,
    pub failures: Vec<(PathBuf, Failure)>,
}

impl Run {
    pub fn findings(&self) -> impl Iterator<Item = (&Path, &Finding)> {
        let files = self.outcomes.iter();
        files.flat_map(|(path, outcome)| outcome.findings.iter().map(move |it| (&**path, it)))
    }
}
