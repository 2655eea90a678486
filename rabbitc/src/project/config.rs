//! The files that cargo and rustup look for in the current folder and those above it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::{Table, Value};

use crate::paths;

/// In each folder, the first of these that exists counts.
const CONFIG_NAMES: [&str; 2] = ["config", "config.toml"];
const TOOLCHAIN_NAMES: [&str; 2] = ["rust-toolchain", "rust-toolchain.toml"];

/// The configuration files that apply in a folder, the nearest first and the user's own last.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let folders = folder.ancestors().map(|folder| folder.join(".cargo")).chain(cargo_home());
    folders.filter_map(|folder| first_file(&folder, CONFIG_NAMES)).collect()
}

/// The same, and the files that those include, whether or not they exist.
pub fn files_with_includes(folder: &Path) -> Vec<PathBuf> {
    let mut files = files(folder);
    let mut next = 0;
    while let Some(file) = files.get(next) {
        for included in includes(file) {
            if !files.contains(&included) {
                files.push(included);
            }
        }
        next += 1;
    }
    files
}

/// The file that tells rustup which toolchain to use in a folder.
pub fn toolchain_file(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().find_map(|folder| first_file(folder, TOOLCHAIN_NAMES))
}

fn first_file(folder: &Path, names: [&str; 2]) -> Option<PathBuf> {
    names.iter().map(|name| folder.join(name)).find(|file| file.is_file())
}

fn cargo_home() -> Option<PathBuf> {
    let chosen = env::var_os("CARGO_HOME").filter(|home| !home.is_empty());
    let home = chosen.map(PathBuf::from).or_else(|| Some(dirs::home_dir()?.join(".cargo")))?;
    home.canonicalize().ok()
}

fn includes(file: &Path) -> Vec<PathBuf> {
    let config: Table = fs::read_to_string(file).unwrap_or_default().parse().unwrap_or_default();
    let folder = file.parent().unwrap_or(file);
    let listed = config.get("include").and_then(Value::as_array).into_iter().flatten();
    let names = listed.filter_map(|entry| entry.get("path").unwrap_or(entry).as_str());
    names.map(|name| paths::normalized(&folder.join(name))).collect()
}
