//! Brings a folder up to date without harm to what else it holds.
//!
//! A ledger in the folder lists each file that was written, with a digest. A file is replaced or
//! removed only if it still has a listed digest. New contents are first written aside, so a full
//! disk changes nothing; and while they are moved in, the ledger lists both old and new, so the
//! next run can finish what a killed one began.
//!
//! `Cargo.lock` is the exception, because cargo rewrites it. It is replaced or removed when what
//! rabbitc has for it differs from what the ledger lists, whatever the file holds by then.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};

use rabbit_syntax::Diagnostic;

use crate::console::cannot_write;
use crate::paths::portable;
use crate::project::lock::LOCK;

const LEDGER: &str = ".rabbit-files";
const STAGING: &str = ".rabbit-staging";

/// Contents by relative path.
pub type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Paths with their digests.
type Ledger = BTreeSet<(PathBuf, String)>;

/// What to do with a file that is in the way and that the ledger does not list with that content.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Others {
    /// Fail, and change nothing.
    Keep,
    Replace,
}

/// Files that are as they should be are not touched, so cargo does not build them again.
pub fn update(folder: &Path, files: &Files, others: Others) -> Result<(), Diagnostic> {
    fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    // Where the system can lock a folder, two runs never write to it at once.
    let _lock = File::open(folder).and_then(|handle| handle.lock().map(|()| handle));
    let old = read_ledger(folder);
    let mut changed = Vec::new();
    for (path, contents) in files {
        match contents_of(&folder.join(path))? {
            Some(found) if found == *contents => {}
            Some(_) if others == Others::Keep && path == LOCK => {
                let was_written = old.iter().filter(|(listed, _)| listed == LOCK);
                if !was_written.eq([&entry(path, contents)]) {
                    changed.push((path.as_path(), contents.as_slice()));
                }
            }
            Some(found) if others == Others::Keep && !old.contains(&entry(path, &found)) => {
                return Err(in_the_way(folder, path, &old));
            }
            _ => changed.push((path.as_path(), contents.as_slice())),
        }
    }
    let new: Ledger = files.iter().map(|(path, contents)| entry(path, contents)).collect();
    if changed.is_empty() && new == old {
        return Ok(());
    }
    let staging = folder.join(STAGING);
    let outcome = replace(folder, &staging, &changed, &old, &new);
    let _ = fs::remove_dir_all(staging);
    outcome.map_err(|error| cannot_write(folder, &error))
}

fn replace(
    folder: &Path,
    staging: &Path,
    changed: &[(&Path, &[u8])],
    old: &Ledger,
    new: &Ledger,
) -> io::Result<()> {
    let both = ledger_text(&(old | new));
    let last = ledger_text(new);
    let ledger = Path::new(LEDGER);
    let moves = [&[(ledger, both.as_bytes())], changed].concat();
    let aside = |index: usize| staging.join(index.to_string());
    fs::create_dir_all(staging)?;
    for (index, (path, contents)) in moves.iter().enumerate() {
        fs::create_dir_all(folder.join(path).parent().unwrap_or(folder))?;
        fs::write(aside(index), contents)?;
    }
    fs::write(aside(moves.len()), last)?;

    for (index, (path, _)) in moves.iter().enumerate() {
        fs::rename(aside(index), folder.join(path))?;
    }
    for stale in old.iter().filter(|(path, _)| new.iter().all(|(kept, _)| kept != path)) {
        remove(folder, stale)?;
    }
    fs::rename(aside(moves.len()), folder.join(ledger))
}

/// Removes a file if it is as it was written, and the folders that this leaves empty.
fn remove(folder: &Path, listed @ (path, _): &(PathBuf, String)) -> io::Result<()> {
    if fs::read(folder.join(path)).is_ok_and(|found| path == LOCK || entry(path, &found) == *listed)
    {
        fs::remove_file(folder.join(path))?;
        for parent in path.ancestors().skip(1).filter(|parent| *parent != Path::new("")) {
            let _ = fs::remove_dir(folder.join(parent));
        }
    }
    Ok(())
}

fn contents_of(path: &Path) -> Result<Option<Vec<u8>>, Diagnostic> {
    match fs::read(path) {
        Ok(contents) => Ok(Some(contents)),
        Err(error) if error.kind() == io::ErrorKind::NotFound && !path.is_symlink() => Ok(None),
        Err(error) => Err(cannot_write(path, &error)),
    }
}

fn in_the_way(folder: &Path, path: &Path, old: &Ledger) -> Diagnostic {
    let listed = old.iter().any(|(listed, _)| listed == path);
    let cause = if listed {
        "has been edited since rabbitc wrote it"
    } else {
        "was not written by rabbitc"
    };
    Diagnostic::error("R0803", format!("`{}` {cause}", folder.join(path).display()))
        .help("nothing was changed: move that file away, or name another folder with `-o`")
}

pub fn digest(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

/// Carriage returns do not count, since git may add them to a crate that is checked in.
fn entry(path: &Path, contents: &[u8]) -> (PathBuf, String) {
    let plain: Vec<_> = contents.iter().copied().filter(|&byte| byte != b'\r').collect();
    (path.to_owned(), digest(&plain))
}

fn read_ledger(folder: &Path) -> Ledger {
    let text = fs::read_to_string(folder.join(LEDGER)).unwrap_or_default();
    let entries = text.lines().filter_map(|line| line.split_once(' '));
    let is_inside =
        |path: &Path| path.components().all(|part| matches!(part, Component::Normal(_)));
    entries
        .map(|(digest, path)| (PathBuf::from(path), digest.to_owned()))
        .filter(|(path, _)| is_inside(path))
        .collect()
}

fn ledger_text(ledger: &Ledger) -> String {
    ledger.iter().map(|(path, digest)| format!("{digest} {}\n", portable(path))).collect()
}
