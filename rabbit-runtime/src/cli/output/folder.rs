//! Writes results into the folder that `-D` names.
//!
//! Each goes to a draft first, and the drafts take their names once all are whole. A run that fails
//! or is killed leaves every `NAME.csv` as it was, or complete.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{Failure, Solved, Written, rows};
use crate::Result;

pub(super) fn write(folder: &Path, results: &[Solved<'_>]) -> Result<()> {
    let in_place =
        |path: &Path, written: Written| written.map_err(|it| it.into_error(path.display()));
    in_place(folder, fs::create_dir_all(folder).map_err(Failure::from))?;
    let mut drafts = Vec::new();
    for result in results {
        let draft = Draft::new(folder, &result.shown.label);
        in_place(&draft.target, draft.fill(result))?;
        drafts.push(draft);
    }
    drafts.iter().try_for_each(|draft| {
        in_place(&draft.target, fs::rename(&draft.path, &draft.target).map_err(Failure::from))
    })
}

struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    fn new(folder: &Path, name: &str) -> Self {
        let path = folder.join(format!(".{name}.{}.part", std::process::id()));
        Self { path, target: folder.join(format!("{name}.csv")) }
    }

    fn fill(&self, result: &Solved<'_>) -> Written {
        let mut file = BufWriter::with_capacity(1 << 16, File::create(&self.path)?);
        rows::write(&mut file, result, None)?;
        Ok(file.flush()?)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // It is gone already if it has taken its name.
        let _ = fs::remove_file(&self.path);
    }
}
