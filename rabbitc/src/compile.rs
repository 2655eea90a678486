//! The compiler's passes, from files to the text of a Rust module.

use std::path::PathBuf;

use rabbit_codegen::{Module, Target};
use rabbit_syntax::{Diagnostic, Sources};
use rabbit_types::Checked;

use crate::console::{Console, Reported};

/// Reads the specs into the console's sources, checks them, and reports all that is found.
pub fn check(specs: &[PathBuf], console: &mut Console) -> Result<Checked, Reported> {
    let mut diagnostics = Vec::new();
    let checked = rabbit_codegen::check_files(specs, &mut console.sources, &mut diagnostics);
    if console.deny_warnings {
        diagnostics = diagnostics.into_iter().map(Diagnostic::denied).collect();
    }
    diagnostics.iter().for_each(|diagnostic| console.report(diagnostic));
    checked.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)).ok_or(Reported)
}

/// The same, for a spec that an analyzer is to be made of.
pub fn check_analyzer(specs: &[PathBuf], console: &mut Console) -> Result<Checked, Reported> {
    let checked = check(specs, console)?;
    checked.require_analysis().map_err(|error| console.fail(error))?;
    Ok(checked)
}

pub fn generate(checked: &Checked, sources: &Sources) -> Module {
    let target = Target { runtime_path: "::rabbit_runtime".into(), command_line: true };
    rabbit_codegen::generate(&checked.spec, sources, &target)
}
