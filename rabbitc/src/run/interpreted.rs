//! The interpreter, which runs in this process.

use std::env;
use std::ffi::OsString;
use std::iter;
use std::process::{Command, ExitCode};

use rabbit_plan::ir::Plan;
use rabbit_syntax::Diagnostic;

use super::failure::{self, Failure};
use crate::arguments::Run;
use crate::console::Console;

/// Set for a rabbitc that another has started, and waits for.
const WATCHED: &str = "RABBIT_WATCHED";

pub fn run(plan: Plan, options: &Run, console: &Console) -> Result<ExitCode, Diagnostic> {
    // A process that is refused memory aborts, so only another can report that as an error.
    if has_memory_cap()
        && !is_watched()
        && let Ok(status) = env::current_exe().and_then(|program| {
            Command::new(program).args(env::args_os().skip(1)).env(WATCHED, "1").status()
        })
    {
        return failure::exit_code(status);
    }
    #[cfg(target_os = "linux")]
    if is_watched() {
        // If this fails, the run outlives a watcher that is killed, but is still right.
        _ = nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGKILL);
    }
    let words = iter::once(OsString::from(failure::PROGRAM)).chain(options.flags.iter().cloned());
    match rabbit_interp::run_command_line(plan, words.collect()) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) => Err(Failure::from(&error).diagnostic(console)),
    }
}

/// Whether another rabbitc has checked the spec, and shown its warnings.
pub fn is_watched() -> bool {
    env::var_os(WATCHED).is_some()
}

#[cfg(target_os = "linux")]
fn has_memory_cap() -> bool {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    let is_capped = |resource| getrlimit(resource).is_ok_and(|(limit, _)| limit != RLIM_INFINITY);
    is_capped(Resource::RLIMIT_AS) || is_capped(Resource::RLIMIT_DATA)
}

#[cfg(not(target_os = "linux"))]
fn has_memory_cap() -> bool {
    false
}
