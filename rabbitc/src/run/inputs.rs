//! What a build has read from outside its crate, and whether that is still the same.
//!
//! Only content counts. A file that is replaced by an older one has changed, and one that is only
//! touched has not.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::{DirEntry, WalkDir};
use xxhash_rust::xxh3::Xxh3;

use crate::folder::digest;
use crate::project::manifest::MANIFEST;

/// A file of this name marks a folder that holds only what tools can make again.
pub const CACHE_TAG: &str = "CACHEDIR.TAG";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// A file that rustc has read.
    Source(PathBuf),
    /// A file, or a folder with all that is in it. It need not exist.
    Watched(PathBuf),
    /// The files of a package, which a build script depends on if it declares nothing.
    Package(PathBuf),
    /// An environment variable. It need not be set.
    Variable(String),
}

/// Inputs with the digests that they had. An input has none if it is not known what the build saw.
#[derive(Clone, Default)]
pub struct Snapshot(BTreeMap<Input, Option<String>>);

/// The digests that inputs have now. Each is computed once.
#[derive(Default)]
pub struct Digests(BTreeMap<Input, String>);

impl Snapshot {
    /// Records the inputs of a build that began at `started` and has ended.
    pub fn take<'a>(inputs: impl IntoIterator<Item = &'a Input>, started: SystemTime) -> Self {
        let mut snapshot = Self::default();
        for input in inputs {
            // The digest comes first, so that a change while it is computed is noticed too.
            let digest = input.digest();
            snapshot.0.insert(input.clone(), (!input.changed_since(started)).then_some(digest));
        }
        snapshot
    }

    pub fn is_current(&self, now: &mut Digests) -> bool {
        self.0.iter().all(|(input, then)| {
            let digest = now.0.entry(input.clone()).or_insert_with(|| input.digest());
            then.as_ref() == Some(digest)
        })
    }

    /// Adds the inputs of another build. One that the two builds saw differently becomes unknown.
    pub fn merge(&mut self, other: &Self) {
        for (input, digest) in &other.0 {
            let known = self.0.entry(input.clone()).or_insert_with(|| digest.clone());
            if known != digest {
                *known = None;
            }
        }
    }

    pub fn to_json(&self) -> String {
        let rows: Vec<_> = self.0.iter().map(|(input, digest)| (input.parts(), digest)).collect();
        serde_json::json!(rows).to_string()
    }

    pub fn from_json(text: &str) -> Option<Self> {
        let rows: Vec<((String, String), Option<String>)> = serde_json::from_str(text).ok()?;
        let mut snapshot = Self::default();
        for ((kind, name), digest) in rows {
            snapshot.0.insert(Input::from_parts(&kind, name)?, digest);
        }
        Some(snapshot)
    }
}

impl Input {
    fn parts(&self) -> (&'static str, String) {
        match self {
            Self::Source(path) => ("source", path.display().to_string()),
            Self::Watched(path) => ("watched", path.display().to_string()),
            Self::Package(path) => ("package", path.display().to_string()),
            Self::Variable(name) => ("variable", name.clone()),
        }
    }

    fn from_parts(kind: &str, name: String) -> Option<Self> {
        match kind {
            "source" => Some(Self::Source(name.into())),
            "watched" => Some(Self::Watched(name.into())),
            "package" => Some(Self::Package(name.into())),
            "variable" => Some(Self::Variable(name)),
            _ => None,
        }
    }

    /// A variable's value may be a secret, so it too is kept only as a digest.
    pub fn digest(&self) -> String {
        if let Self::Variable(name) = self {
            return digest(format!("{:?}", env::var_os(name)).as_bytes());
        }
        let mut listing = String::new();
        for entry in self.entries() {
            // Reading anything but a plain file, such as a pipe, might never end.
            let content = entry.file_type().is_file().then(|| file_digest(entry.path()).ok());
            listing += &format!("{:?} {content:?}\n", entry.path());
        }
        digest(listing.as_bytes())
    }

    fn changed_since(&self, started: SystemTime) -> bool {
        if matches!(self, Self::Source(path) if !path.is_file()) {
            return true;
        }
        let mut times = self.entries().filter_map(|entry| last_change(&entry.metadata().ok()?));
        times.any(|time| (started..=SystemTime::now()).contains(&time))
    }

    /// The files and folders that it stands for, in a fixed order.
    fn entries(&self) -> impl Iterator<Item = DirEntry> {
        let path = match self {
            Self::Source(path) | Self::Watched(path) | Self::Package(path) => Some(path),
            Self::Variable(_) => None,
        };
        let is_package = matches!(self, Self::Package(_));
        path.into_iter().flat_map(move |path| {
            let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
            walk.filter_entry(move |entry| !(is_package && is_foreign(entry))).flatten()
        })
    }
}

/// Whether something in a package's folder is no part of the package.
fn is_foreign(entry: &DirEntry) -> bool {
    let is_target = entry.depth() == 1 && entry.file_name() == "target";
    let holds = |name| entry.file_type().is_dir() && entry.path().join(name).exists();
    entry.depth() > 0
        && (is_target || entry.file_name() == ".git" || holds(MANIFEST) || holds(CACHE_TAG))
}

fn file_digest(path: &Path) -> io::Result<u128> {
    let mut hasher = Xxh3::new();
    io::copy(&mut File::open(path)?, &mut hasher)?;
    Ok(hasher.digest128())
}

/// Unlike the time of modification, this one cannot be set back.
#[cfg(unix)]
fn last_change(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let seconds = metadata.ctime().try_into().ok()?;
    let nanoseconds = metadata.ctime_nsec().try_into().ok()?;
    SystemTime::UNIX_EPOCH.checked_add(std::time::Duration::new(seconds, nanoseconds))
}

#[cfg(not(unix))]
fn last_change(metadata: &Metadata) -> Option<SystemTime> {
    metadata.modified().ok()
}

/// Reads a snapshot that was saved. A file that is missing or cut short gives none.
pub fn load(path: &Path) -> Option<Snapshot> {
    Snapshot::from_json(&fs::read_to_string(path).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_current(snapshot: &Snapshot) -> bool {
        Snapshot::from_json(&snapshot.to_json()).unwrap().is_current(&mut Digests::default())
    }

    #[test]
    fn a_package_is_its_own_files() {
        let folder = tempfile::tempdir().unwrap();
        let write = |path: &str| {
            let path = folder.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        };
        write("Cargo.toml");
        let package = Snapshot::take(&[Input::Package(folder.path().into())], SystemTime::now());
        let watched = Snapshot::take(&[Input::Watched(folder.path().into())], SystemTime::now());
        for path in ["target/a", ".git/b", "inner/Cargo.toml", "cache/CACHEDIR.TAG"] {
            write(path);
        }
        assert!(is_current(&package));
        assert!(!is_current(&watched));
        write("data/new.txt");
        assert!(!is_current(&package));
    }

    #[test]
    fn what_changed_during_the_build_is_never_current() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.rs");
        let source = [Input::Source(file.clone())];
        assert!(!is_current(&Snapshot::take(&source, SystemTime::now())));

        fs::write(&file, "").unwrap();
        assert!(!is_current(&Snapshot::take(&source, SystemTime::UNIX_EPOCH)));
        assert!(is_current(&Snapshot::take(&source, SystemTime::now())));
    }
}
