//! `rabbitc run`: picks an engine, runs the spec on it, and shows its error.

mod build;
mod cache;
mod cargo;
mod compiled;
mod failure;
mod inputs;
mod interpreted;
mod messages;
mod records;
mod rejection;
mod settings;

use std::process::ExitCode;

use rabbit_driver::Purpose;
use rabbit_syntax::{Diagnostic, Span};

use crate::arguments::{Engine, Run};
use crate::compile;
use crate::console::{Console, Reported, Warnings};
use crate::host::Host;

pub fn run(options: &Run, console: &mut Console) -> Result<ExitCode, Reported> {
    if interpreted::is_watched() {
        console.warnings = Warnings::Hide;
    }
    let checked = compile::check(&options.specs, console)?;
    if options.engine != Engine::Compiled {
        let plan = compile::plan(&checked, Purpose::CommandLine, console)?;
        let Some(rust) = plan.first_rust else {
            // The interpreter has no use for a host, but one that cannot be read is still a slip.
            Host::find(options.host.as_deref(), &[]).map_err(|error| console.fail(error))?;
            return interpreted::run(plan, options, console).map_err(|error| console.fail(error));
        };
        if options.engine == Engine::Interpreter {
            return Err(console.fail(needs_rust(plan.places[rust].span)));
        }
    }
    let module = compile::generate(&checked, console)?;
    compiled::run(&module, options, console)
}

fn needs_rust(span: Span) -> Diagnostic {
    Diagnostic::error("R0810", "the interpreter cannot run a spec that has Rust in it")
        .at(span, "this is Rust")
        .help("use `--engine auto`, which compiles such a spec")
}
