//! Prints a While program with the states of one analysis beside it, or the warnings about it.

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use rabbit_while::analyses::{Findings, Inputs};
use rabbit_while::paths::warnings;
use rabbit_while::report::{Domain, annotate};
use rabbit_while::syntax::Program;

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (domain, file) = match &arguments[..] {
        [domain, file] if domain == "signs" => (Some(Domain::Signs), file),
        [domain, file] if domain == "constants" => (Some(Domain::Constants), file),
        [domain, file] if domain == "intervals" => (Some(Domain::Intervals), file),
        [command, file] if command == "paths" => (None, file),
        _ => {
            eprintln!("usage: rabbit-while signs|constants|intervals|paths FILE");
            return ExitCode::from(2);
        }
    };
    if let Err(error) = run(domain, file.as_ref()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(domain: Option<Domain>, file: &Path) -> Result<(), Box<dyn Error>> {
    let name = file.display();
    let text = std::fs::read_to_string(file).map_err(|error| format!("{name}: {error}"))?;
    let program: Program = text.parse().map_err(|error| format!("{name}:{error}"))?;
    let findings = Findings::solve(Inputs { program: &program })?;
    let report = match domain {
        Some(domain) => annotate(&text, &program, &findings, domain)?,
        None => warnings(&program, &findings)?,
    };
    match io::stdout().write_all(report.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
