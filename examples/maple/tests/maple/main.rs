//! Tests of the reader, the interpreter, the analyses and the command.

mod checks;
mod command;
mod forms;
mod generate;
mod reading;
mod soundness;

use rabbit_maple::interpreter::{self, Event, Stop, Value};
use rabbit_maple::syntax::Program;

fn read(text: &str) -> Program {
    rabbit_maple::read(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Runs the entry, and gives how it ended and what happened on the way.
fn run(
    program: &Program,
    arguments: &[i128],
    steps: u64,
) -> (Result<Vec<Value>, Stop>, Vec<Event>) {
    let entry = program.entry.expect("there is a `main`");
    let mut events = Vec::new();
    let arguments = arguments.iter().copied().map(Value::Int).collect();
    let end = interpreter::run(program, entry, arguments, steps, &mut |event| events.push(event));
    (end, events)
}

/// The programs of a file in `programs/`. Each starts with a line `#=== title`.
fn programs(file: &str) -> Vec<String> {
    let path = format!("{}/tests/maple/programs/{file}.mpl", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    text.split("#===").skip(1).map(|program| format!("#{program}")).collect()
}
