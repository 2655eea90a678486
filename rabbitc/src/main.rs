//! The `rabbitc` command: checks or tests a spec, emits its analyzer as a crate, or runs it.

mod arguments;
mod compile;
mod console;
mod emit;
mod explain;
mod folder;
mod host;
mod names;
mod new;
mod package;
mod paths;
mod project;
mod run;
mod test;
mod usage;

use std::panic;
use std::process::ExitCode;

use rabbit_driver::Purpose;
use rabbit_syntax::limits;

use arguments::{Reporting, Task};
use console::{Console, Reported, Warnings};

fn main() -> ExitCode {
    let (task, Reporting { format, deny_warnings }) = arguments::parse();
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|place| format!(" at {place}")).unwrap_or_default();
        let cause = panic.payload_as_str().unwrap_or("no message");
        Console::new(format).fail(console::bug(&format!("{cause}{place}")));
    }));
    let work = || {
        let mut console = Console::new(format);
        console.warnings = if deny_warnings { Warnings::Deny } else { Warnings::Show };
        perform(&task, &mut console).unwrap_or(ExitCode::FAILURE)
    };
    panic::catch_unwind(|| limits::with_stack(work)).unwrap_or(ExitCode::FAILURE)
}

fn perform(task: &Task, console: &mut Console) -> Result<ExitCode, Reported> {
    match task {
        Task::Run(run) => return run::run(run, console),
        Task::Test(options) => return test::test(options, console),
        Task::New(folder) => {
            console.print(&new::new(folder).map_err(|error| console.fail(error))?)?
        }
        Task::Emit(options) => {
            let checked = compile::check(&options.specs, console)?;
            let module = compile::generate(&checked, console)?;
            emit::emit(options, &module).map_err(|error| console.fail(error))?;
        }
        Task::Check { specs, types, casts, plan } => {
            let checked = compile::check(specs, console)?;
            if *casts {
                console.print(&checked.with_casts(&console.sources))?;
            }
            if *types {
                console.print(&checked.types_listing())?;
            }
            if *plan {
                console
                    .print(&compile::plan(&checked, Purpose::CommandLine, console)?.to_string())?;
            }
        }
        Task::Print(text) => console.print(text)?,
    }
    Ok(ExitCode::SUCCESS)
}
