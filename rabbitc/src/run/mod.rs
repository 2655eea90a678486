//! `rabbitc run`: finds the analyzer in the cache or builds it, runs it, and shows its error.

mod cache;
mod cargo;
mod rejection;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use rabbit_codegen::Module;
use rabbit_syntax::{Diagnostic, Location, Sources};
use serde_json::Value;

use crate::arguments::Run;
use crate::compile;
use crate::console::{Console, Reported};
use crate::folder::{self, Others};
use crate::host::Host;
use crate::names::{self, Names};
use crate::package::{Package, Purpose};
use cache::{Cache, Entry, State};
use cargo::Cargo;

pub fn run(options: &Run, console: &mut Console) -> Result<ExitCode, Reported> {
    let checked = compile::check(&options.specs, console)?;
    let module = compile::generate(&checked, &console.sources);
    let outcome = analyzer(options, &module, console)
        .and_then(|entry| Ok(execute(&entry, options, console)?));
    outcome.map_err(|Errors(errors)| {
        errors.iter().for_each(|error| console.report(error));
        Reported
    })
}

struct Errors(Vec<Diagnostic>);

impl From<Diagnostic> for Errors {
    fn from(error: Diagnostic) -> Self {
        Self(vec![error])
    }
}

fn analyzer(options: &Run, module: &Module, console: &mut Console) -> Result<Entry, Errors> {
    let host = Host::find(options.host.as_deref(), &options.specs)?;
    let cache = Cache::open()?;
    let workshop = cache.workshop();
    let names = Names::new("analyzer", host.crate_name());
    let package = Package::new(module, &host, &names, &workshop, Purpose::Run);
    let entry = cache.entry(&package.files, &cargo::toolchain(&workshop)?);
    if entry.state() == State::Fresh {
        return Ok(entry);
    }

    let turn = cache.lock(|| console.status("Waiting for another build"))?;
    let state = entry.state();
    if state == State::Fresh {
        return Ok(entry);
    }
    let first = if workshop.join("target").exists() { "" } else { " and, this once, the runtime" };
    console.status(&format!("Building {}{first}", names::stem(&options.specs)));
    folder::update(&workshop, &package.files, Others::Replace)?;
    let cargo = Cargo { folder: &workshop, key: entry.key(), turn: &turn };
    if let (State::Stale, Some(host)) = (state, host.crate_name()) {
        // cargo goes by times, and would miss a file that was replaced by an older one.
        cargo.forget(host)?;
    }
    match cargo.build()? {
        Ok(built) => cache.store(&entry, &built)?,
        Err(messages) => {
            let context = rejection::Context { module, package: &package, folder: &workshop };
            return Err(Errors(context.diagnose(&messages, &mut console.sources)));
        }
    }
    Ok(entry)
}

fn execute(entry: &Entry, options: &Run, console: &Console) -> Result<ExitCode, Diagnostic> {
    let (program, error_file) = (entry.program(), entry.error_file());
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
    let (line, column) = (number("line")?, number("column")?);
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
