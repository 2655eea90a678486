//! A file's path as a relative URI reference.
//!
//! SARIF forbids `..` segments, because after a symbolic link they mean something else to a file
//! system than to a URI. So they are resolved here, where the links can be followed.

use std::path::{Component, Path, PathBuf};

/// What a URI is relative to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    CurrentFolder,
    /// The root of the file system, for a file outside the current folder.
    Root,
}

pub fn relative(path: &Path) -> (Base, String) {
    let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if path.components().all(is_plain) {
        return (Base::CurrentFolder, encoded(path));
    }
    let here = resolved(Path::new("."));
    let path = resolved(path);
    match path.strip_prefix(here) {
        Ok(below) => (Base::CurrentFolder, encoded(below)),
        Err(_) => (Base::Root, encoded(&path)),
    }
}

/// The absolute path of a file that may not exist, without links in its folders.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        if let Ok(folder) = resolved.canonicalize() {
            resolved = folder;
        }
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(resolved.pop()),
            other => resolved.push(other),
        }
    }
    resolved
}

/// Every character but the unreserved ones is escaped, so a `:` is never taken for a scheme's.
fn encoded(path: &Path) -> String {
    let mut segments = Vec::new();
    for part in path.components() {
        let name = match part {
            Component::Normal(name) => name.as_encoded_bytes(),
            Component::Prefix(drive) => {
                let drive = drive.as_os_str().as_encoded_bytes();
                drive.strip_prefix(br"\\?\").unwrap_or(drive)
            }
            Component::RootDir | Component::CurDir | Component::ParentDir => continue,
        };
        segments.push(percent_encoding::percent_encode(name, RESERVED).to_string());
    }
    segments.join("/")
}

const RESERVED: &percent_encoding::AsciiSet =
    &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
