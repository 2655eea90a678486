//! Paths as cargo and manifests spell them.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use rabbit_syntax::Diagnostic;

use crate::console::cannot_read;

/// A path as every system reads it.
pub fn portable(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// The portable way from `folder` to `path`. Both are absolute.
pub fn relative(path: &Path, folder: &Path) -> String {
    match pathdiff::diff_paths(path, folder) {
        Some(way) if way.as_os_str().is_empty() => ".".to_owned(),
        Some(way) => portable(&way),
        None => portable(path),
    }
}

/// Removes each `..` from an absolute path without following links, as cargo does.
pub fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

/// The absolute path, without links, of a folder that may not exist yet.
pub fn resolve(folder: &Path) -> Result<PathBuf, Diagnostic> {
    let absolute = std::path::absolute(folder).map_err(|error| cannot_read(folder, &error))?;
    for ancestor in absolute.ancestors() {
        if let Ok(existing) = ancestor.canonicalize()
            && let Ok(rest) = absolute.strip_prefix(ancestor)
        {
            return Ok(normalized(&existing.join(rest)));
        }
    }
    Ok(absolute)
}
