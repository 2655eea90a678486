//! A host that is a crate.

use std::fs;
use std::path::{Path, PathBuf};

use rabbit_syntax::Diagnostic;
use toml::{Table, Value};

use super::unusable;
use crate::console::cannot_read;

const RUNTIME: &str = "rabbit-runtime";

pub struct HostCrate {
    pub folder: PathBuf,
    pub package: String,
    /// The name by which Rust code knows it.
    pub library: String,
    /// Its own dependency on the runtime, and the folder to which a `path` in that is relative.
    /// The analyzer has to use the same one, or the host's lattices would have another's traits.
    pub runtime: Option<(Table, PathBuf)>,
}

impl HostCrate {
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let manifest = read_table(path)?;
        let name = |section| manifest.get(section)?.get("name")?.as_str();
        let package = name("package").ok_or_else(|| unusable(path, "it declares no package"))?;
        let mut folder = path.canonicalize().map_err(|error| cannot_read(path, &error))?;
        folder.pop();
        if !manifest.contains_key("lib") && !folder.join("src/lib.rs").is_file() {
            return Err(unusable(path, "its package has no library"));
        }
        let library = name("lib").unwrap_or(package).replace('-', "_");
        Ok(Self {
            package: package.to_owned(),
            library,
            runtime: runtime(&manifest, &folder),
            folder,
        })
    }
}

fn read_table(path: &Path) -> Result<Table, Diagnostic> {
    let text = fs::read_to_string(path).map_err(|error| cannot_read(path, &error))?;
    text.parse().map_err(|error: toml::de::Error| unusable(path, error.message()))
}

fn runtime(manifest: &Table, folder: &Path) -> Option<(Table, PathBuf)> {
    let mut dependency = match manifest.get("dependencies")?.get(RUNTIME)? {
        Value::Table(dependency) => dependency.clone(),
        version => Table::from_iter([("version".to_owned(), version.clone())]),
    };
    dependency.remove("optional");
    if !dependency.contains_key("workspace") {
        return Some((dependency, folder.to_owned()));
    }
    folder.ancestors().find_map(|root| {
        let manifest = read_table(&root.join("Cargo.toml")).ok()?;
        runtime(manifest.get("workspace")?.as_table()?, root)
    })
}
