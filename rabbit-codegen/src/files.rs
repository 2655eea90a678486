//! From the files of a spec to its typed core.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rabbit_syntax::{Diagnostic, Sources, limits};
use rabbit_types::Checked;

/// Reads `paths` into `sources` as one spec and checks it. Gives `None` if one of the
/// `diagnostics` that it adds is an error. This is for `rabbitc`, and may change.
#[doc(hidden)]
pub fn check_files(
    paths: &[PathBuf],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Checked> {
    let before = diagnostics.len();
    for path in paths {
        let bytes = read(path).map_err(|error| {
            Diagnostic::error("R0801", format!("cannot read `{}`: {error}", path.display()))
        });
        diagnostics
            .extend(bytes.and_then(|bytes| sources.add(path.to_string_lossy(), bytes)).err());
    }
    if diagnostics.len() > before {
        return None;
    }
    rabbit_types::check(&rabbit_syntax::parse(sources, diagnostics)?, sources, diagnostics)
}

/// Reads just enough of a huge or endless file for it to be refused.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limits::SPEC_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
