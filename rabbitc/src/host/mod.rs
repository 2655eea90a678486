//! The Rust code in which a spec's escapes resolve.

mod file;
mod manifest;

use std::path::{Path, PathBuf};

use rabbit_syntax::Diagnostic;

use crate::console::cannot_read;
pub use file::{HostFile, identifiers};
pub use manifest::HostCrate;

pub enum Host {
    None,
    File(HostFile),
    Crate(HostCrate),
}

impl Host {
    /// Reads what `--host` names, or else `SPEC.rs` beside the last spec that has one.
    pub fn find(named: Option<&Path>, specs: &[PathBuf]) -> Result<Self, Diagnostic> {
        let beside =
            || specs.iter().rev().map(|spec| spec.with_extension("rs")).find(|path| path.is_file());
        let Some(path) = named.map(Path::to_owned).or_else(beside) else { return Ok(Self::None) };
        if path.metadata().map_err(|error| cannot_read(&path, &error))?.is_dir() {
            HostCrate::read(&path.join("Cargo.toml")).map(Self::Crate)
        } else if path.ends_with("Cargo.toml") {
            HostCrate::read(&path).map(Self::Crate)
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            HostFile::read(&path).map(Self::File)
        } else {
            Err(unusable(&path, "it is neither a .rs file nor a folder"))
        }
    }

    pub fn crate_name(&self) -> Option<&str> {
        match self {
            Self::Crate(host) => Some(&host.package),
            Self::None | Self::File(_) => None,
        }
    }
}

fn unusable(path: &Path, cause: &str) -> Diagnostic {
    Diagnostic::error("R0804", format!("`{}` cannot be the host: {cause}", path.display()))
        .help("a host is a Rust file in UTF-8, or the folder of a library crate")
}
