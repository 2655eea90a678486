//! Where the text of a spec comes from.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rabbit_syntax::{Diagnostic, Sources, limits};

/// One file of a spec.
#[derive(Clone, Debug)]
pub enum File {
    /// The file at this path.
    Saved(PathBuf),
    /// Text that is not on disk, as an editor has it.
    Unsaved {
        /// What diagnostics call the file.
        name: String,
        /// Its content.
        text: String,
    },
}

impl File {
    pub(crate) fn add_to(self, sources: &mut Sources) -> Result<(), Diagnostic> {
        match self {
            Self::Unsaved { name, text } => sources.add(name, text)?,
            Self::Saved(path) => {
                let bytes = read(&path).map_err(|error| {
                    Diagnostic::error("R0801", format!("cannot read `{}`: {error}", path.display()))
                })?;
                sources.add(path.to_string_lossy(), bytes)?
            }
        };
        Ok(())
    }
}

/// Reads just enough of a huge or endless file for it to be refused.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(limits::SPEC_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
