//! `rabbit-go`, a linter for Go. Its analyses are the Rabbit specs in `specs/`; this crate parses,
//! builds control-flow graphs, and prints.

mod analyse;
mod arguments;
mod checks;
mod files;
mod graph;
mod header;
mod lower;
mod outcome;
mod packages;
mod parallel;
mod parse;
mod report;
mod source;
mod terms;
mod version;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

const FOUND: u8 = 1;
const FAILED: u8 = 2;

fn main() -> ExitCode {
    let arguments = arguments::parse();

    // A panic becomes the failure of its file, and is reported with the others.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let run = analyse::all(&arguments);
    std::panic::set_hook(hook);

    let mut errors = report::errors(&run);
    if let Some(name) = &arguments.function
        && run.outcomes.iter().all(|(_, outcome)| outcome.listings.is_empty())
    {
        errors.push(format!("error: no function is called `{name}`; a method is `Type.method`"));
    }

    let mut out = BufWriter::new(io::stdout().lock());
    match report::write(&run, arguments.format, &mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            errors.push(format!("error: cannot write the findings: {error}"));
        }
        _ => {}
    }
    for error in &errors {
        // With standard error closed, the status still tells.
        let _ = writeln!(io::stderr(), "{error}");
    }
    match (errors.is_empty(), run.findings().next()) {
        (false, _) => FAILED.into(),
        (true, Some(_)) => FOUND.into(),
        (true, None) => ExitCode::SUCCESS,
    }
}
