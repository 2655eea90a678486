//! Writes results into the folder that `-D` names: all of them, or none.
//!
//! Each goes to a [`Draft`] first. Once all are whole they take their names, and if one cannot,
//! the files that the others replaced are put back.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use super::draft::Draft;
use super::rows::{self, Quoting};
use super::solved::{Failure, Solved, Written};
use crate::cli::warn::Warn;
use crate::{Error, ErrorKind, Result};

/// A draft without a name stays open until the end, and a process may open only so many files.
const MOST_UNNAMED: usize = 128;
/// Where folders cannot be locked, a hidden file that is this old belongs to no running process.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

pub(super) fn write(
    folder: &Path,
    results: &[Solved<'_>],
    quoting: Quoting<'_>,
    warn: Warn<'_>,
) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| cannot_write(folder, cause))?;
    let names: Vec<&str> = results.iter().map(|result| result.shown.label.as_str()).collect();
    let _lock = sweep_and_lock(folder, &names);
    let run = RandomState::new().hash_one(std::process::id()) as u32;
    let mut drafts: Vec<_> = names.iter().map(|name| Draft::new(folder, name, run)).collect();
    check_targets(folder, &names, &drafts)?;
    let twins = Twins::among(&names);
    for (position, (draft, result)) in drafts.iter_mut().zip(results).enumerate() {
        let file = draft.create(position < MOST_UNNAMED);
        let file = file.map_err(|cause| twins.explain(position, &draft.target, cause))?;
        fill(file, result, quoting).map_err(|it| it.into_error(draft.target.display()))?;
    }
    for (position, draft) in drafts.iter_mut().enumerate() {
        draft.name().map_err(|cause| twins.explain(position, &draft.target, cause))?;
    }
    publish(&mut drafts)?;
    twins.warnings().for_each(warn);
    Ok(())
}

fn fill(file: File, result: &Solved<'_>, quoting: Quoting<'_>) -> Written {
    let mut file = BufWriter::with_capacity(1 << 16, file);
    rows::write(&mut file, result, None, quoting)?;
    Ok(file.flush()?)
}

/// Publishes every draft, or else withdraws them all.
fn publish(drafts: &mut [Draft]) -> Result<()> {
    let publish_one =
        |draft: &mut Draft| draft.publish().map_err(|cause| cannot_write(&draft.target, cause));
    let Err(mut error) = drafts.iter_mut().try_for_each(publish_one) else { return Ok(()) };
    for draft in drafts {
        if let Err(cause) = draft.withdraw() {
            let target = draft.target.display();
            error = error.with_help(format!("{target} is new, and cannot be put back: {cause}"));
        }
    }
    Err(error)
}

fn cannot_write(path: &Path, cause: io::Error) -> Error {
    Failure::from(cause).into_error(path.display())
}

/// Removes what killed runs left behind, and gives a lock that keeps other runs from doing that
/// while this one writes. It waits for no other run.
fn sweep_and_lock(folder: &Path, names: &[&str]) -> Option<File> {
    let lock = File::open(folder).ok();
    let is_alone = lock.as_ref().is_some_and(|lock| lock.try_lock().is_ok());
    for file in listing(folder) {
        let path = folder.join(&file);
        let is_leftover = Draft::is_hidden_name(&file) || is_draft_of_version_0_1(&file, names);
        if is_leftover && (is_alone || is_abandoned(&path)) {
            // It may be another user's, and is in nobody's way.
            let _ = fs::remove_file(path);
        }
    }
    let lock = lock?;
    lock.unlock().ok()?;
    lock.try_lock_shared().ok()?;
    Some(lock)
}

/// That version wrote to `.NAME.PID.part`.
fn is_draft_of_version_0_1(file: &str, names: &[&str]) -> bool {
    let stem = file.strip_prefix('.').and_then(|rest| rest.strip_suffix(".part"));
    let parts = stem.and_then(|stem| stem.rsplit_once('.'));
    parts.is_some_and(|(name, process)| names.contains(&name) && process.parse::<u32>().is_ok())
}

fn is_abandoned(path: &Path) -> bool {
    let modified = fs::symlink_metadata(path).and_then(|metadata| metadata.modified());
    modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER))
}

/// The names in a folder. One that may be written but not read has none.
fn listing(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

/// Finds what is in a result's way before any time is spent on writing.
fn check_targets(folder: &Path, names: &[&str], drafts: &[Draft]) -> Result<()> {
    let mut files = listing(folder);
    files.sort_unstable();
    for (name, draft) in names.iter().zip(drafts) {
        let Ok(earlier) = fs::symlink_metadata(&draft.target) else { continue };
        if earlier.is_dir() {
            return Err(cannot_write(&draft.target, io::ErrorKind::IsADirectory.into()));
        }
        if let Some(other) = other_spelling(&files, name) {
            return Err(same_file(name, other));
        }
    }
    Ok(())
}

/// The result whose file a file system that ignores case has found for `name`, if it is another.
fn other_spelling<'f>(sorted_files: &'f [String], name: &str) -> Option<&'f str> {
    if sorted_files.binary_search(&format!("{name}.csv")).is_ok() {
        return None;
    }
    let mut results = sorted_files.iter().filter_map(|file| file.strip_suffix(".csv"));
    results.find(|other| other.to_lowercase() == name.to_lowercase())
}

fn same_file(name: &str, other: &str) -> Error {
    let message =
        format!("{name}.csv and {other}.csv are one file, since this file system ignores case");
    Error::new(ErrorKind::Output, message).with_help(APART)
}

const APART: &str = "rename one of the results, or write each to a folder of its own with `--show`";

/// The pairs of results whose names differ only in case.
struct Twins<'n> {
    names: &'n [&'n str],
    /// Positions in `names`, the earlier first.
    pairs: Vec<[usize; 2]>,
}

impl<'n> Twins<'n> {
    fn among(names: &'n [&'n str]) -> Self {
        let mut seen = HashMap::new();
        let mut pairs = Vec::new();
        for (position, name) in names.iter().enumerate() {
            if let Some(earlier) = seen.insert(name.to_lowercase(), position) {
                pairs.push([earlier, position]);
            }
        }
        Self { names, pairs }
    }

    /// The error for a draft that could not take its hidden name.
    fn explain(&self, position: usize, target: &Path, cause: io::Error) -> Error {
        match self.pairs.iter().find(|pair| pair.contains(&position)) {
            Some(&[earlier, later]) if cause.kind() == io::ErrorKind::AlreadyExists => {
                same_file(self.names[earlier], self.names[later])
            }
            _ => cannot_write(target, cause),
        }
    }

    /// The files are apart here, but the folder may be copied or checked out elsewhere.
    fn warnings(&self) -> impl Iterator<Item = Error> {
        self.pairs.iter().map(|pair| {
            let [earlier, later] = pair.map(|position| self.names[position]);
            let message = format!(
                "{earlier}.csv and {later}.csv would be one file on a system that ignores case"
            );
            Error::new(ErrorKind::Output, message).with_help(APART)
        })
    }
}

#[cfg(test)]
mod tests;
