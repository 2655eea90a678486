//! Finding the Go files.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::source::Failure;

pub struct GoFile {
    /// As it is reported.
    pub path: PathBuf,
    /// The folder that holds it, absolute and without links.
    pub folder: PathBuf,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The command line names it, so it is analysed even if no build takes it.
    Named,
    /// It is below a folder that the command line names.
    Found,
    /// It is in the folder of another file, and is read only for what it declares.
    Neighbour,
}

impl GoFile {
    fn new(path: PathBuf, role: Role) -> Self {
        let folder = path.with_file_name(".");
        Self { folder: folder.canonicalize().unwrap_or(folder), path, role }
    }

    pub fn is_test(&self) -> bool {
        self.path.as_os_str().as_encoded_bytes().ends_with(b"_test.go")
    }

    /// The same for all ways to its folder.
    fn identity(&self) -> PathBuf {
        self.folder.join(self.path.file_name().unwrap_or_default())
    }
}

/// The files at and below `roots` in order, each once, then their neighbours, and the places that
/// could not be read.
///
/// A root is taken as it is, even if it is a symbolic link or is called `testdata`.
pub fn find(roots: &[PathBuf]) -> (Vec<GoFile>, Vec<(PathBuf, Failure)>) {
    let mut files = Vec::new();
    let mut failures = Vec::new();
    for root in roots.iter().map(|root| without_wildcard(root)) {
        if !root.is_dir() {
            files.push(GoFile::new(root.to_owned(), Role::Named));
            continue;
        }
        for entry in WalkDir::new(root).into_iter().filter_entry(is_searched) {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_go(entry.path()) => {
                    files.push(GoFile::new(entry.into_path(), Role::Found));
                }
                Ok(_) => {}
                Err(error) => {
                    let failure =
                        error.io_error().map_or_else(|| Failure::new(&error), Failure::new);
                    failures.push((error.path().unwrap_or(root).to_owned(), failure));
                }
            }
        }
    }
    let mut seen = BTreeSet::new();
    files.sort_by_key(|file| file.role);
    files.retain(|file| seen.insert(file.identity()));
    files.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));

    let folders = BTreeSet::from_iter(files.iter().map(|file| file.folder.clone()));
    for entry in folders.iter().flat_map(fs::read_dir).flatten().flatten() {
        let path = entry.path();
        if is_go(&path) && !is_hidden(&entry.file_name()) && !seen.contains(&path) && path.is_file()
        {
            files.push(GoFile::new(path, Role::Neighbour));
        }
    }
    (files, failures)
}

fn is_searched(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !(entry.file_name() == "testdata" || is_hidden(entry.file_name()))
}

/// The go tool ignores files and folders with such names.
fn is_hidden(name: &OsStr) -> bool {
    matches!(name.as_encoded_bytes(), [b'_' | b'.', ..])
}

fn is_go(path: &Path) -> bool {
    path.extension() == Some(OsStr::new("go"))
}

/// Go's tools spell "this folder and all below" as `folder/...`.
fn without_wildcard(root: &Path) -> &Path {
    root.parent().filter(|folder| root.ends_with("...") && folder.is_dir()).unwrap_or(root)
}
