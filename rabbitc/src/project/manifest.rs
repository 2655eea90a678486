//! A `Cargo.toml`, and the workspace that it belongs to.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::dependency::{self, Dependency};
use crate::paths;

pub const MANIFEST: &str = "Cargo.toml";

#[derive(Clone)]
pub struct Manifest {
    /// An absolute path.
    pub folder: PathBuf,
    pub table: Table,
}

impl Manifest {
    /// A manifest that is missing or malformed is left to cargo, which says what is wrong.
    pub fn read(folder: &Path) -> Option<Self> {
        let table = fs::read_to_string(folder.join(MANIFEST)).ok()?.parse().ok()?;
        Some(Self { folder: folder.to_owned(), table })
    }

    /// The value of a dotted key.
    pub fn get(&self, keys: &[&str]) -> Option<&Value> {
        let (first, rest) = keys.split_first()?;
        rest.iter().try_fold(self.table.get(*first)?, |value, key| value.get(key))
    }

    /// The strings in the array at a dotted key.
    pub fn strings(&self, keys: &[&str]) -> impl Iterator<Item = &str> {
        self.get(keys).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
    }

    pub fn package(&self) -> Option<&str> {
        self.get(&["package", "name"])?.as_str()
    }

    /// The root of its workspace. A package outside any workspace is its own root.
    pub fn root(&self) -> Self {
        let root = if self.table.contains_key("workspace") {
            None
        } else if let Some(named) = self.get(&["package", "workspace"]).and_then(Value::as_str) {
            Self::read(&paths::normalized(&self.folder.join(named)))
        } else {
            Self::root_above(&self.folder)
        };
        root.unwrap_or_else(|| self.clone())
    }

    /// The nearest workspace above a folder that does not exclude it.
    pub fn root_above(folder: &Path) -> Option<Self> {
        let mut above = folder.ancestors().skip(1).filter_map(Self::read);
        above.find(|root| root.table.contains_key("workspace") && !root.excludes(folder))
    }

    /// A member that is listed without a wildcard wins over `exclude`.
    pub fn excludes(&self, folder: &Path) -> bool {
        let lists = |key| {
            let keys = ["workspace", key];
            self.strings(&keys).any(|listed| folder.starts_with(self.folder.join(listed)))
        };
        lists("exclude") && !lists("members")
    }

    /// The entries of the tables with this name, such as `dependencies`, for every platform.
    pub fn dependencies(&self, kind: &str) -> Vec<Dependency> {
        let platforms = entries(self.table.get("target")).map(|(_, platform)| platform.get(kind));
        let mut root = None;
        let mut found = Vec::new();
        for (name, entry) in [self.table.get(kind)].into_iter().chain(platforms).flat_map(entries) {
            if dependency::is_inherited(entry) {
                let root = root.get_or_insert_with(|| self.root());
                let inherited = root.get(&["workspace", "dependencies", name]);
                found.extend(inherited.map(|entry| Dependency::new(name, entry, &root.folder)));
            } else {
                found.push(Dependency::new(name, entry, &self.folder));
            }
        }
        found
    }

    /// The entries of `[patch]`, for every source.
    pub fn patches(&self) -> Vec<Dependency> {
        let sources = entries(self.table.get("patch"));
        let patches = sources.flat_map(|(_, patches)| entries(Some(patches)));
        patches.map(|(name, entry)| Dependency::new(name, entry, &self.folder)).collect()
    }
}

/// The entries of a table. Anything else has none.
pub fn entries(table: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
    table.and_then(Value::as_table).into_iter().flatten()
}
