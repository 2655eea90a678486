//! The analyzers that have been built, and the one crate in which they are built.
//!
//! Every spec is written in turn into the same crate, the workshop, so all share one build of the
//! runtime. The program is then stored under a digest of the crate's files and the toolchain. An
//! entry counts only once its list of inputs is there, which is written last.

use std::env;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rabbit_syntax::Diagnostic;

use super::cargo::Built;
use crate::console::cannot_write;
use crate::folder::{self, Files, digest};

/// Past this many analyzers, the one that has gone unused the longest is removed.
const MOST_ENTRIES: usize = 200;

pub struct Cache {
    root: PathBuf,
}

pub struct Entry {
    key: String,
    folder: PathBuf,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Missing,
    /// A file outside the crate, such as one of a host crate, has changed since the build.
    Stale,
    Fresh,
}

impl Cache {
    pub fn open() -> Result<Self, Diagnostic> {
        let chosen = env::var_os("RABBIT_CACHE_DIR").filter(|folder| !folder.is_empty());
        let root = chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("rabbit")));
        let root = root.ok_or_else(|| {
            Diagnostic::error("R0802", "there is no cache folder").help(ELSEWHERE)
        })?;
        let cache = Self { root: folder::resolve(&root)? };
        fs::create_dir_all(cache.workshop()).map_err(|error| cache.unwritable(&error))?;
        Ok(cache)
    }

    fn unwritable(&self, error: &io::Error) -> Diagnostic {
        cannot_write(&self.root, error).help(ELSEWHERE)
    }

    pub fn workshop(&self) -> PathBuf {
        self.root.join("rabbit-workshop")
    }

    fn entries(&self) -> PathBuf {
        self.root.join("rabbit-analyzers")
    }

    pub fn entry(&self, files: &Files, toolchain: &str) -> Entry {
        let lines = files
            .iter()
            .map(|(path, contents)| format!("{} {}\n", digest(contents), path.display()));
        let key = digest((lines.collect::<String>() + toolchain).as_bytes());
        Entry { folder: self.entries().join(&key), key }
    }

    /// Takes the turn to use the workshop. It ends with the last process that has the file open.
    pub fn lock(&self, before_waiting: impl FnOnce()) -> Result<File, Diagnostic> {
        let locked = || {
            let file = File::options()
                .read(true)
                .append(true)
                .create(true)
                .open(self.workshop().join(".turn"))?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::Error(error)) => return Err(error),
                Err(TryLockError::WouldBlock) => {
                    before_waiting();
                    file.lock()?;
                }
            }
            Ok(file)
        };
        locked().map_err(|error| self.unwritable(&error))
    }

    /// Must be called in turn.
    pub fn store(&self, entry: &Entry, built: &Built) -> Result<(), Diagnostic> {
        // What was saved during the build may not be in the program, so it gets no digest.
        let line = |path: &PathBuf| {
            let saved = fs::metadata(path).and_then(|metadata| metadata.modified());
            let during =
                saved.is_ok_and(|saved| (built.started..=SystemTime::now()).contains(&saved));
            format!(
                "{} {}\n",
                if during { "unknown".to_owned() } else { digest_of(path) },
                path.display()
            )
        };
        let inputs: String = built.inputs.iter().map(line).collect();
        let aside = entry.folder.join("new");
        let stored = || {
            fs::create_dir_all(&entry.folder)?;
            fs::copy(&built.program, &aside)?;
            fs::rename(&aside, entry.program())?;
            fs::write(&aside, inputs)?;
            fs::rename(&aside, entry.inputs())?;
            self.trim()
        };
        stored().map_err(|error| self.unwritable(&error))
    }

    fn trim(&self) -> io::Result<()> {
        let mut folders: Vec<_> =
            fs::read_dir(self.entries())?.flatten().map(|entry| entry.path()).collect();
        folders.sort_by_cached_key(|folder| {
            fs::metadata(folder.join(INPUTS)).and_then(|list| list.modified()).ok()
        });
        for folder in folders.iter().rev().skip(MOST_ENTRIES) {
            // A program that is running cannot be removed on every system.
            let _ = fs::remove_dir_all(folder);
        }
        Ok(())
    }
}

const ELSEWHERE: &str = "set RABBIT_CACHE_DIR to a folder that can be written";
const INPUTS: &str = "inputs";

impl Entry {
    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn program(&self) -> PathBuf {
        self.folder.join("analyzer").with_extension(env::consts::EXE_EXTENSION)
    }

    /// A file that only this process uses.
    pub fn error_file(&self) -> PathBuf {
        self.folder.join(format!("error-{}.json", std::process::id()))
    }

    fn inputs(&self) -> PathBuf {
        self.folder.join(INPUTS)
    }

    /// Also marks a fresh entry as used.
    pub fn state(&self) -> State {
        let Some(inputs) =
            fs::read_to_string(self.inputs()).ok().filter(|_| self.program().is_file())
        else {
            return State::Missing;
        };
        let unchanged = |line: &str| {
            line.split_once(' ').is_some_and(|(then, path)| then == digest_of(path.as_ref()))
        };
        if !inputs.lines().all(unchanged) {
            return State::Stale;
        }
        let _ = File::options()
            .append(true)
            .open(self.inputs())
            .and_then(|list| list.set_modified(SystemTime::now()));
        State::Fresh
    }
}

/// A build script may depend on a whole folder, or on a file's not being there.
fn digest_of(path: &Path) -> String {
    let Ok(children) = fs::read_dir(path) else {
        return fs::read(path).map_or_else(|_| "missing".to_owned(), |contents| digest(&contents));
    };
    let children = children.flatten().map(|child| child.path());
    let mut children: Vec<_> =
        children.filter(|child| !(child.is_symlink() && child.is_dir())).collect();
    children.sort();
    let lines = children.iter().map(|child| format!("{} {}\n", digest_of(child), child.display()));
    digest(lines.collect::<String>().as_bytes())
}
