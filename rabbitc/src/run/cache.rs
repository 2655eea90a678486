//! The analyzers that have been built, and the one crate in which they are built.
//!
//! Every spec is written in turn into the same crate, the workshop, so all share one build of the
//! runtime. The program is then stored as an entry, under a key that is a digest of the crate's
//! files and cargo's settings. One key has several entries if the build's other inputs, such as the
//! files of a host crate, have differed. An entry counts only once its list of those inputs is
//! there, which is written last, and it never changes after that.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io, process};

use rabbit_syntax::Diagnostic;

use super::inputs::{self, CACHE_TAG, Digests, Snapshot};
use crate::console::cannot_write;
use crate::folder::{Files, digest};
use crate::paths;

/// Past this many analyzers, the one that has gone unused the longest is removed.
const MOST_ENTRIES: usize = 200;

const ELSEWHERE: &str = "set RABBIT_CACHE_DIR to a folder that can be written";
const INPUTS: &str = "inputs";

/// The content that the Cache Directory Tagging Specification asks for.
const CACHE_SIGNATURE: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

pub struct Cache {
    root: PathBuf,
}

pub struct Entry {
    folder: PathBuf,
}

/// `settings` is the digest of cargo's settings.
pub fn key(files: &Files, settings: &str) -> String {
    let mut listing = settings.to_owned();
    for (path, contents) in files {
        listing += &format!("\n{} {}", digest(contents), path.display());
    }
    digest(listing.as_bytes())
}

impl Cache {
    pub fn open() -> Result<Self, Diagnostic> {
        let chosen = env::var_os("RABBIT_CACHE_DIR").filter(|folder| !folder.is_empty());
        let root = chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("rabbit")));
        let root = root.ok_or_else(|| {
            Diagnostic::error("R0802", "there is no cache folder").help(ELSEWHERE)
        })?;
        let cache = Self { root: paths::resolve(&root)? };
        fs::create_dir_all(cache.workshop()).map_err(|error| cache.unwritable(&error))?;
        Ok(cache)
    }

    pub fn workshop(&self) -> PathBuf {
        self.root.join("rabbit-workshop")
    }

    /// The entry with this key whose inputs are all as they were. It is marked as used.
    pub fn find(&self, key: &str) -> Option<Entry> {
        let mut digests = Digests::default();
        let mut candidates = self.entries().into_iter().filter(|entry| entry.has_key(key));
        let entry = candidates.find(|entry| entry.is_current(&mut digests))?;
        // In a cache that cannot be written, nothing is removed either.
        let _ = entry.mark_used();
        Some(entry)
    }

    /// Waits until no other process uses the workshop. The lock ends with the last process that
    /// has the file open.
    pub fn lock(&self, before_waiting: impl FnOnce()) -> Result<File, Diagnostic> {
        let locked = || {
            let path = self.workshop().join(".turn");
            let file = File::options().read(true).append(true).create(true).open(path)?;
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

    /// `name` is a key and a suffix that no other entry has. The caller must hold the lock.
    pub fn store(
        &self,
        name: &str,
        program: &Path,
        inputs: &Snapshot,
    ) -> Result<Entry, Diagnostic> {
        let entry = Entry { folder: self.store_folder().join(name) };
        let aside = entry.folder.join("new");
        let stored = || {
            self.make_room();
            fs::create_dir_all(&entry.folder)?;
            fs::write(self.store_folder().join(CACHE_TAG), CACHE_SIGNATURE)?;
            fs::copy(program, entry.program())?;
            fs::write(&aside, inputs.to_json())?;
            fs::rename(&aside, entry.inputs())
        };
        stored().map_err(|error| self.unwritable(&error))?;
        Ok(entry)
    }

    fn make_room(&self) {
        let mut entries = self.entries();
        entries.sort_by_cached_key(Entry::last_used);
        for entry in entries.iter().rev().skip(MOST_ENTRIES - 1) {
            // A program that is running cannot be removed on every system.
            let _ = fs::remove_dir_all(&entry.folder);
        }
    }

    fn store_folder(&self) -> PathBuf {
        self.root.join("rabbit-analyzers")
    }

    fn entries(&self) -> Vec<Entry> {
        let children = fs::read_dir(self.store_folder()).into_iter().flatten().flatten();
        let folders = children.filter(|child| child.file_name() != CACHE_TAG);
        folders.map(|folder| Entry { folder: folder.path() }).collect()
    }

    fn unwritable(&self, error: &io::Error) -> Diagnostic {
        cannot_write(&self.root, error).help(ELSEWHERE)
    }
}

impl Entry {
    pub fn program(&self) -> PathBuf {
        self.folder.join("analyzer").with_extension(env::consts::EXE_EXTENSION)
    }

    /// A file that only this process uses.
    pub fn error_file(&self) -> PathBuf {
        self.folder.join(format!("error-{}.json", process::id()))
    }

    fn inputs(&self) -> PathBuf {
        self.folder.join(INPUTS)
    }

    fn has_key(&self, key: &str) -> bool {
        self.folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with(key))
    }

    fn is_current(&self, digests: &mut Digests) -> bool {
        inputs::load(&self.inputs()).is_some_and(|inputs| inputs.is_current(digests))
            && self.program().is_file()
    }

    fn last_used(&self) -> Option<SystemTime> {
        fs::metadata(self.inputs()).ok()?.modified().ok()
    }

    fn mark_used(&self) -> io::Result<()> {
        File::options().append(true).open(self.inputs())?.set_modified(SystemTime::now())
    }
}
