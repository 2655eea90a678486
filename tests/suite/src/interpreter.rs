//! Interprets the spec whose files are in the variable `SPECS`, with the flags of an analyzer.

use std::env;
use std::process::ExitCode;

use rabbit_driver::{File, Purpose};

fn main() -> ExitCode {
    let paths = env::var_os("SPECS").expect("SPECS names the files");
    let mut outcome = rabbit_driver::check(env::split_paths(&paths).map(File::Saved));
    let plan = outcome.plan(Purpose::CommandLine).expect("the spec is right");
    let Err(error) = rabbit_interp::run_command_line(plan, env::args_os().collect()) else {
        return ExitCode::SUCCESS;
    };
    let place = error.location().map(|place| format!("{place}: ")).unwrap_or_default();
    let help = error.help().map(|help| format!("; {help}")).unwrap_or_default();
    eprintln!("{place}error[{}]: {}{help}", error.kind().code(), error.message());
    ExitCode::FAILURE
}
