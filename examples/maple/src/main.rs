//! The `rabbit-maple` command.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use rabbit_maple::Analysis;
use rabbit_maple::interpreter::{self, Value};
use rabbit_maple::syntax::Program;

/// Finds bugs in MapleIR programs.
///
/// Each finding is printed as FILE:LINE:COLUMN: CHECK: message. The exit status is 0 for no
/// findings, 1 for findings, and 2 if a file cannot be read.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// The `.mpl` files to analyse, each as a program of its own
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Also prints the faults that cannot be ruled out, but rest on blocks that are not told apart
    #[arg(long)]
    all: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Interprets a program, and prints the results of its entry function
    Run {
        /// The `.mpl` file
        file: PathBuf,
        /// The entry function's arguments; those left out are 0
        #[arg(allow_negative_numbers = true)]
        arguments: Vec<i128>,
        /// Stops after this many steps
        #[arg(long, value_name = "N", default_value_t = 20_000_000)]
        max_steps: u64,
    },
}

/// The exit status. Of several files, the worst counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    Failed = 2,
}

fn main() -> ExitCode {
    let Arguments { command, files, all } = Arguments::parse();
    let status = match command {
        Some(Command::Run { file, arguments, max_steps }) => {
            report(run(&file, &arguments, max_steps))
        }
        None => {
            files.iter().map(|file| report(analyse(file, all))).fold(Status::Clean, Status::max)
        }
    };
    ExitCode::from(status as u8)
}

/// The lines for standard output and the status, or a line for standard error.
type Outcome = Result<(Vec<String>, Status), String>;

fn report(outcome: Outcome) -> Status {
    let printed = outcome.and_then(|(lines, status)| {
        let mut out = io::stdout().lock();
        match lines.iter().try_for_each(|line| writeln!(out, "{line}")) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("error: cannot write the output: {cause}"))
            }
            _ => Ok(status),
        }
    });
    printed.unwrap_or_else(|message| {
        eprintln!("{message}");
        Status::Failed
    })
}

fn load(file: &Path) -> Result<Program, String> {
    let name = file.display();
    let bytes = std::fs::read(file)
        .map_err(|cause| format!("{name}: error: cannot read the file: {cause}"))?;
    rabbit_maple::read(&bytes).map_err(|error| format!("{name}:{error}"))
}

fn analyse(file: &Path, all: bool) -> Outcome {
    let program = load(file)?;
    let name = file.display();
    let findings = Analysis::new(&program)
        .and_then(|analysis| if all { analysis.suspicions() } else { analysis.findings() })
        .map_err(|cause| format!("{name}: error: the analysis failed: {}", cause.message()))?;
    let status = if findings.is_empty() { Status::Clean } else { Status::Findings };
    Ok((findings.iter().map(|finding| format!("{name}:{finding}")).collect(), status))
}

fn run(file: &Path, arguments: &[i128], steps: u64) -> Outcome {
    let program = load(file)?;
    let name = file.display();
    let entry = program.entry;
    let entry = entry
        .ok_or_else(|| format!("{name}: error: there is no `entryfunc` or `main` with a body"))?;
    let count = program[entry].parameters.len();
    if arguments.len() > count {
        return Err(format!(
            "{name}: error: too many arguments: `&{}` takes {count}",
            program[entry].name
        ));
    }
    let arguments = (0..count).map(|index| Value::Int(arguments.get(index).copied().unwrap_or(0)));
    Ok(match interpreter::run(&program, entry, arguments.collect(), steps, &mut |_| {}) {
        Ok(results) => (results.iter().map(Value::to_string).collect(), Status::Clean),
        Err(stop) => (vec![format!("{name}:{stop}")], Status::Findings),
    })
}
