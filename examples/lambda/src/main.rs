//! Prints what the calls of a program may call, and the exceptions that may end it.

use std::error::Error;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let files: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [file] = &files[..] else {
        eprintln!("usage: rabbit-lambda FILE");
        return ExitCode::from(2);
    };
    if let Err(error) = run(file) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run(file: &Path) -> Result<(), Box<dyn Error>> {
    let name = file.display();
    let text = std::fs::read_to_string(file).map_err(|error| format!("{name}: {error}"))?;
    let program = text.parse().map_err(|error| format!("{name}:{error}"))?;
    Ok(io::stdout().write_all(rabbit_lambda::report(&program)?.as_bytes())?)
}
