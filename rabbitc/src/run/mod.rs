//! `rabbitc run`: finds the analyzer in the cache or builds it, runs it, and shows its error.

mod build;
mod cache;
mod cargo;
mod inputs;
mod messages;
mod records;
mod rejection;
mod settings;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use rabbit_syntax::{Diagnostic, Location, Sources};
use serde_json::Value;

use crate::arguments::Run;
use crate::compile;
use crate::console::{Console, Reported};
use build::{Errors, analyzer};
use cache::Entry;

pub fn run(options: &Run, console: &mut Console) -> Result<ExitCode, Reported> {
    let checked = compile::check_analyzer(&options.specs, console)?;
    let module = compile::generate(&checked, &console.sources);
    let outcome = analyzer(options, &module, console)
        .and_then(|entry| Ok(execute(&entry, options, console)?));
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
    std::os::unix::process::CommandExt::arg0(&mut command, "rabbitc run SPEC");
    let status = command.args(&options.flags).env("RABBIT_ERROR_FILE", &error_file).status();
    let status = status.map_err(|error| {
        Diagnostic::error("R0808", format!("cannot start `{}`: {error}", program.display()))
            .help("RABBIT_CACHE_DIR must name a folder from which programs may run")
    })?;
    let error = fs::read(&error_file).ok().and_then(|json| serde_json::from_slice(&json).ok());
    let _ = fs::remove_file(error_file);
    match (status.code(), error.and_then(|error| run_time_error(&error, &console.sources))) {
        (Some(0), _) => Ok(ExitCode::SUCCESS),
        (_, Some(error)) => Err(error),
        (Some(1), None) => Ok(ExitCode::FAILURE),
        (Some(2), None) => Ok(ExitCode::from(2)),
        (_, None) => {
            Err(Diagnostic::error("R0808", format!("the analyzer was stopped ({status})")).help(
                "memory may have run out, or host code may have recursed without end or exited",
            ))
        }
    }
}

/// Reads the error that an analyzer handed over.
fn run_time_error(error: &Value, sources: &Sources) -> Option<Diagnostic> {
    let code = error["code"].as_str()?.to_owned().leak();
    let mut diagnostic = Diagnostic::error(code, error["message"].as_str()?);
    if let Some(help) = error["help"].as_str() {
        diagnostic = diagnostic.help(help);
    }
    let Some(file) = error["file"].as_str() else { return Some(diagnostic) };
    let number = |key| u32::try_from(error[key].as_u64()?).ok();
    let line = number("line")?;
    let column = number("column")?;
    let at = |file: &str| Location { file: file.to_owned(), line, column };
    // An analyzer knows a spec's file without its folders.
    let specs = sources
        .files()
        .filter(|(name, _)| error["origin"] == "spec" && Path::new(name).ends_with(file));
    let spans: Vec<_> = specs.filter_map(|(name, _)| sources.span_at(&at(name))).collect();
    Some(match spans[..] {
        [span] => diagnostic.at(span, ""),
        _ => diagnostic.in_file(at(file)),
    })
}
