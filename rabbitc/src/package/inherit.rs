//! What an analyzer's crate takes over from a host crate.
//!
//! cargo heeds patches, profiles and a lock file only at the root of the workspace that it builds,
//! and configuration only above the current folder. Without them, the host could behave
//! differently in the analyzer than it does alone.

use std::fs;
use std::path::Path;

use toml::{Table, Value, toml};

use crate::folder::Files;
use crate::host::HostCrate;
use crate::paths;
use crate::project::config;
use crate::project::dependency::Dependency;
use crate::project::manifest::entries;

/// The settings of a profile that change what a program does, and not only how fast.
const BEHAVIOUR: [&str; 2] = ["debug-assertions", "overflow-checks"];

/// The host's `[patch]` and `[replace]`, for a manifest in `folder`.
pub fn overrides(host: &HostCrate, folder: &Path) -> Table {
    let rebased = |table: &Value| {
        let mut rebased = Table::new();
        for (name, entry) in entries(Some(table)) {
            let dependency = Dependency::new(name, entry, &host.root.folder);
            rebased.insert(name.clone(), dependency.entry(folder).into());
        }
        Value::Table(rebased)
    };
    let mut overrides = Table::new();
    if let Some(sources) = host.root.get(&["patch"]) {
        let patches = entries(Some(sources)).map(|(url, table)| (url.clone(), rebased(table)));
        overrides.insert("patch".to_owned(), Value::Table(patches.collect()));
    }
    if let Some(table) = host.root.get(&["replace"]) {
        overrides.insert("replace".to_owned(), rebased(table));
    }
    overrides
}

/// The part of the host's release profile that changes what it does.
pub fn profile(host: &HostCrate) -> Table {
    behaviour(host.root.get(&["profile", "release"]))
}

/// The tables within a profile are the settings of single packages and of build scripts.
fn behaviour(profile: Option<&Value>) -> Table {
    let mut kept = Table::new();
    for (key, value) in entries(profile) {
        let inner = behaviour(Some(value));
        if !inner.is_empty() {
            kept.insert(key.clone(), inner.into());
        } else if BEHAVIOUR.contains(&key.as_str()) {
            kept.insert(key.clone(), value.clone());
        }
    }
    kept
}

/// The host's lock file. cargo keeps its versions, and adds the runtime's dependencies.
pub fn lock(host: &HostCrate) -> Option<String> {
    // cargo drops what the host does not use, so another host of its workspace needs a new copy.
    Some(format!("# The versions of {:?}.\n{}", host.package, host.lock.as_ref()?.text))
}

/// The files that give a crate in `folder` the configuration and the toolchain of the host.
/// Those that are above both apply already.
pub fn settings(host: &HostCrate, folder: &Path) -> Files {
    let mut files = Files::new();

    // Of the files that are included, a later one wins. cargo includes only `.toml` files.
    let applying = config::files(folder);
    let mut included = Vec::new();
    for file in config::files(&host.folder).iter().rev() {
        if !applying.contains(file) && file.extension().is_some() {
            included.push(paths::relative(file, &folder.join(".cargo")));
        }
    }
    if !included.is_empty() {
        files.insert(".cargo/config.toml".into(), toml! { include = included }.to_string().into());
    }

    if let Some(file) = config::toolchain_file(&host.folder)
        && config::toolchain_file(folder).as_ref() != Some(&file)
        && let Some(name) = file.file_name()
        && let Ok(contents) = fs::read(&file)
    {
        files.insert(name.into(), contents);
    }
    files
}
