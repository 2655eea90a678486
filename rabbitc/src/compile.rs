//! From the files of a spec to its plan and its Rust module, with all that is found reported.

use std::path::PathBuf;

use rabbit_codegen::{Module, Target};
use rabbit_driver::{File, Outcome, Purpose};
use rabbit_plan::ir::Plan;
use rabbit_syntax::Diagnostic;
use rabbit_types::Checked;

use crate::console::{Console, Reported, Warnings};

/// Checks the specs, and leaves their text with the console.
pub fn check(specs: &[PathBuf], console: &mut Console) -> Result<Checked, Reported> {
    let Outcome { sources, mut diagnostics, checked } =
        rabbit_driver::check(specs.iter().cloned().map(File::Saved));
    console.sources = sources;
    match console.warnings {
        Warnings::Show => {}
        Warnings::Deny => diagnostics = diagnostics.into_iter().map(Diagnostic::denied).collect(),
        Warnings::Hide => diagnostics.retain(Diagnostic::is_error),
    }
    diagnostics.iter().for_each(|diagnostic| console.report(diagnostic));
    checked.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)).ok_or(Reported)
}

pub fn plan(checked: &Checked, purpose: Purpose, console: &Console) -> Result<Plan, Reported> {
    rabbit_driver::plan(checked, &console.sources, purpose).map_err(|error| console.fail(error))
}

/// The module of an analyzer.
pub fn generate(checked: &Checked, console: &Console) -> Result<Module, Reported> {
    let target = Target { runtime_path: "::rabbit_runtime".into(), command_line: true };
    Ok(rabbit_codegen::generate(
        &plan(checked, Purpose::Module { command_line: true }, console)?,
        &target,
    ))
}
