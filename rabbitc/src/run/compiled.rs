//! The compiled engine: finds the analyzer in the cache or builds it, and runs it.

use std::fs;
use std::process::{Command, ExitCode};

use rabbit_codegen::Module;
use rabbit_syntax::Diagnostic;

use super::build::{Errors, analyzer};
use super::cache::Entry;
use super::failure::{self, Failure};
use crate::arguments::Run;
use crate::console::{Console, Reported};

pub fn run(module: &Module, options: &Run, console: &mut Console) -> Result<ExitCode, Reported> {
    let outcome =
        analyzer(options, module, console).and_then(|entry| Ok(execute(&entry, options, console)?));
    outcome.map_err(|Errors(errors)| {
        errors.iter().for_each(|error| console.report(error));
        Reported
    })
}

fn execute(entry: &Entry, options: &Run, console: &Console) -> Result<ExitCode, Diagnostic> {
    let program = entry.program();
    let error_file = entry.error_file();
    let mut command = Command::new(&program);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, failure::PROGRAM);
    let status = command.args(&options.flags).env("RABBIT_ERROR_FILE", &error_file).status();
    let status = status.map_err(|error| {
        Diagnostic::error("R0808", format!("cannot start `{}`: {error}", program.display()))
            .help("RABBIT_CACHE_DIR must name a folder from which programs may run")
    })?;

    let error = fs::read(&error_file).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let _ = fs::remove_file(error_file);
    match error.as_ref().and_then(Failure::from_json) {
        Some(failure) if !status.success() => Err(failure.diagnostic(console)),
        _ => failure::exit_code(status),
    }
}
