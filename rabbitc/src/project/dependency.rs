//! One entry of a `[dependencies]`, `[patch]` or `[replace]` table.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::paths;

#[derive(Clone)]
pub struct Dependency {
    /// The package's own name, which the entry may have renamed.
    pub package: String,
    /// Its `path`, made absolute.
    pub folder: Option<PathBuf>,
    /// Its other keys.
    pub keys: Table,
}

impl Dependency {
    /// `base` is the folder of the manifest that has the entry.
    pub fn new(name: &str, entry: &Value, base: &Path) -> Self {
        let mut keys = as_table(entry);
        let package = keys.get("package").and_then(Value::as_str).unwrap_or(name).to_owned();
        let path = keys.remove("path");
        let folder = path.as_ref().and_then(Value::as_str).map(|path| base.join(path));
        Self { package, folder: folder.as_deref().map(paths::normalized), keys }
    }

    /// The entry as a manifest in `base` spells it.
    pub fn entry(&self, base: &Path) -> Table {
        let mut entry = self.keys.clone();
        if let Some(folder) = &self.folder {
            entry.insert("path".to_owned(), paths::relative(folder, base).into());
        }
        entry
    }
}

/// Spells out the short form of an entry, which is only a version.
pub fn as_table(entry: &Value) -> Table {
    match entry {
        Value::Table(table) => table.clone(),
        version => Table::from_iter([("version".to_owned(), version.clone())]),
    }
}

pub fn is_inherited(entry: &Value) -> bool {
    entry.get("workspace").is_some()
}
