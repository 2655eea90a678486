//! The compiler's passes, from files to the text of a Rust module.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rabbit_codegen::{Module, Target};
use rabbit_syntax::{Sources, limits};
use rabbit_types::Checked;

use crate::console::{Console, Reported, cannot_read};

/// Reads the specs into the console's sources, checks them, and reports all that is found.
pub fn check(specs: &[PathBuf], console: &mut Console) -> Result<Checked, Reported> {
    let mut diagnostics = Vec::new();
    for path in specs {
        let bytes = read(path).map_err(|error| cannot_read(path, &error));
        let added = bytes.and_then(|bytes| console.sources.add(path.to_string_lossy(), bytes));
        diagnostics.extend(added.err());
    }
    let sources = &console.sources;
    let tree = diagnostics.is_empty().then(|| rabbit_syntax::parse(sources, &mut diagnostics));
    let checked =
        tree.flatten().and_then(|tree| rabbit_types::check(&tree, sources, &mut diagnostics));
    diagnostics.iter().for_each(|diagnostic| console.report(diagnostic));
    checked.ok_or(Reported)
}

/// Reads just enough of a huge or endless file for it to be refused.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limits::SPEC_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn generate(checked: &Checked, sources: &Sources) -> Module {
    let target = Target { runtime_path: "::rabbit_runtime".into(), command_line: true };
    rabbit_codegen::generate(&checked.spec, sources, &target)
}
