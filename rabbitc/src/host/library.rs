//! A host that is a library crate.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use rabbit_syntax::Diagnostic;
use toml::Value;

use super::error::unusable;
use crate::console::cannot_read;
use crate::project::dependency::Dependency;
use crate::project::lock::Lock;
use crate::project::manifest::Manifest;

const RUNTIME: &str = "rabbit-runtime";

pub struct HostCrate {
    pub folder: PathBuf,
    pub package: String,
    /// The name by which Rust code knows it.
    pub library: String,
    /// The root of its workspace, whose patches and profiles apply when it is built alone.
    pub root: Manifest,
    pub lock: Option<Lock>,
    /// The runtime that it uses, directly or through other crates. The analyzer has to use the
    /// same one, or the host's lattices would implement the traits of another.
    pub runtime: Option<Dependency>,
    /// The names that the analyzer's library cannot have.
    pub taken_names: Vec<String>,
}

impl HostCrate {
    /// `path` names its `Cargo.toml`.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let manifest = read_manifest(path)?;
        let package = manifest.package().ok_or_else(|| unusable(path, "it declares no package"))?;
        if !manifest.table.contains_key("lib") && !manifest.folder.join("src/lib.rs").is_file() {
            return Err(unusable(path, "its package has no library"));
        }
        let library = manifest.get(&["lib", "name"]).and_then(Value::as_str);
        let library = library.unwrap_or(package).replace('-', "_");

        let root = manifest.root();
        let lock = Lock::read(&root.folder);
        let patches = root.patches();
        let local = local_packages(&manifest, &patches);
        let runtime = declared_runtime(&local, patches).or_else(|| locked_runtime(lock.as_ref()?));

        // A lock file cannot tell two local packages of one name and version apart.
        let unversioned = local.iter().filter(|local| is_unversioned(local));
        let taken_names = [package, &library]
            .into_iter()
            .chain(unversioned.filter_map(Manifest::package))
            .map(str::to_owned)
            .collect();
        let package = package.to_owned();
        Ok(Self { folder: manifest.folder, package, library, root, lock, runtime, taken_names })
    }
}

fn read_manifest(path: &Path) -> Result<Manifest, Diagnostic> {
    let text = fs::read_to_string(path).map_err(|error| cannot_read(path, &error))?;
    let table = text.parse().map_err(|error: toml::de::Error| unusable(path, error.message()))?;
    let folder = path.with_file_name(".");
    let folder = folder.canonicalize().map_err(|error| cannot_read(path, &error))?;
    Ok(Manifest { folder, table })
}

/// The host and the packages on this disk that are linked with it, the nearest first.
fn local_packages(host: &Manifest, patches: &[Dependency]) -> Vec<Manifest> {
    let mut packages = Vec::new();
    let mut seen = BTreeSet::from([host.folder.clone()]);
    let mut worklist = VecDeque::from([host.clone()]);
    while let Some(package) = worklist.pop_front() {
        for dependency in package.dependencies("dependencies") {
            let patch = patches.iter().find(|patch| patch.package == dependency.package);
            if let Some(folder) = dependency.folder.or_else(|| patch?.folder.clone())
                && seen.insert(folder.clone())
            {
                worklist.extend(Manifest::read(&folder));
            }
        }
        packages.push(package);
    }
    packages
}

/// Whether its version is 0.0.0, as the analyzer's is.
fn is_unversioned(package: &Manifest) -> bool {
    package.get(&["package", "version"]).is_none_or(|version| version.as_str() == Some("0.0.0"))
}

fn declared_runtime(local: &[Manifest], patches: Vec<Dependency>) -> Option<Dependency> {
    let dependencies = local.iter().flat_map(|package| package.dependencies("dependencies"));
    let mut runtime = dependencies.chain(patches).find(|found| found.package == RUNTIME)?;
    for key in ["package", "optional", "public", "features"] {
        runtime.keys.remove(key);
    }
    Some(runtime)
}

/// Only the lock file shows what a crate from git or from a registry depends on.
fn locked_runtime(lock: &Lock) -> Option<Dependency> {
    let mut runtimes = lock.packages.iter().filter(|locked| locked.name == RUNTIME);
    let locked = runtimes.find(|locked| locked.version == env!("CARGO_PKG_VERSION"))?;
    Some(Dependency { package: RUNTIME.to_owned(), folder: None, keys: locked.dependency_keys()? })
}
