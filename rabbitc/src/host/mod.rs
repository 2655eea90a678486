//! The Rust code in which a spec's escapes resolve.

mod error;
mod file;
mod library;

use std::path::{Path, PathBuf};

use rabbit_syntax::Diagnostic;

use crate::console::cannot_read;
use error::unusable;
pub use file::{HostFile, identifiers};
pub use library::HostCrate;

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

    pub fn as_crate(&self) -> Option<&HostCrate> {
        match self {
            Self::Crate(host) => Some(host),
            Self::None | Self::File(_) => None,
        }
    }

    /// The names that the analyzer's library cannot have.
    pub fn taken_names(&self) -> &[String] {
        self.as_crate().map_or(&[], |host| &host.taken_names)
    }
}
