//! The process around a run: its stack, its panics and its exit status.

use std::ffi::OsString;
use std::io::{self, Write};
use std::panic::{self, PanicHookInfo};
use std::process::{self, ExitCode};
use std::sync::{Arc, OnceLock};
use std::thread;

use super::console::Console;
use super::flags::Flags;
use super::manifest::Manifest;
use super::session::Session;
use crate::memory::is_available;
use crate::{Error, ErrorKind, Result};

/// Host parsers and destructors recurse on the analysed program. Only the part of a stack that is
/// used takes memory.
const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 1 << 23;

/// Runs an analyzer on the process's arguments. `run` reads the inputs from the session, and ends
/// with [`Session::finish`].
///
/// The status is 0 for success, 1 for an error in the input or the run, and 2 for wrong usage.
pub fn main(manifest: &'static Manifest, run: fn(&mut Session) -> Result<()>) -> ExitCode {
    let flags = parse(manifest, std::env::args_os().collect());
    let console = Console::standard(flags.message_format);
    let first_panic = record_panics(console.clone());
    #[cfg(unix)]
    follow_parent();
    let work = panic::AssertUnwindSafe(|| start(manifest, &flags, &console, &run));
    let outcome = on_a_large_stack(|| panic::catch_unwind(work)).unwrap_or_else(|_| {
        Err(first_panic.get().cloned().unwrap_or_else(|| panicked("it gave no message")))
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.fail(&error);
            ExitCode::FAILURE
        }
    }
}

/// Like [`main`], within a program that reports errors and panics itself. The first of the `words`
/// is that program's name. Success and wrong usage end the process.
pub fn embedded(
    manifest: &'static Manifest,
    words: Vec<OsString>,
    run: &dyn Fn(&mut Session) -> Result<()>,
) -> Result<()> {
    let flags = parse(manifest, words);
    let console = Console::standard(flags.message_format);
    let outcome = on_a_large_stack(|| start(manifest, &flags, &console, run));
    console.idle();
    outcome
}

fn parse(manifest: &Manifest, words: Vec<OsString>) -> Flags {
    Flags::parse(manifest, words).unwrap_or_else(|usage| usage.exit())
}

fn start(
    manifest: &'static Manifest,
    flags: &Flags,
    console: &Console,
    run: &dyn Fn(&mut Session) -> Result<()>,
) -> Result<()> {
    let mut session = Session::new(manifest, flags, console.clone(), Box::new(stdout()))?;
    session.exit_when_finished();
    run(&mut session)
}

/// Not locked, since host code may print from other threads.
fn stdout() -> impl Write {
    io::BufWriter::with_capacity(1 << 16, io::stdout())
}

/// Stays on the main thread. On any other, glibc grows the heap with a system call for each page.
fn on_a_large_stack<T>(work: impl FnOnce() -> T) -> T {
    match stack_size() {
        Some(size) => stacker::grow(size, work),
        None => work(),
    }
}

/// Under `rabbitc run`, ends the process when its parent changes, which is when rabbitc has ended.
#[cfg(unix)]
fn follow_parent() {
    use std::os::unix::process::parent_id;

    const PAUSE: std::time::Duration = std::time::Duration::from_millis(250);
    if std::env::var_os(super::console::ERROR_FILE_VARIABLE).is_none() {
        return;
    }
    let parent = parent_id();
    // Without a thread to watch it, the run is still right.
    let _ = thread::Builder::new().spawn(move || {
        while parent_id() == parent {
            thread::sleep(PAUSE);
        }
        process::exit(1);
    });
}

/// Under a cap on address space, the stack leaves most of it to the heap. `None` if there is no
/// room for a new stack at all.
fn stack_size() -> Option<usize> {
    let mut size = LARGEST_STACK;
    while size > SMALLEST_STACK && !is_available(size.saturating_mul(4)) {
        size /= 2;
    }
    is_available(size + size / 8).then_some(size)
}

/// Keeps the first panic as an error instead of printing it. Host code may yet catch it.
fn record_panics(console: Console) -> Arc<OnceLock<Error>> {
    let first = Arc::new(OnceLock::new());
    let recorded = Arc::clone(&first);
    let print_backtrace = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|setting| setting != "0") {
            print_backtrace(panic);
        }
        let error = recorded.get_or_init(|| panicked(&describe(panic)));
        if cfg!(panic = "abort") {
            console.fail(error);
            process::exit(1);
        }
    }));
    first
}

fn describe(panic: &PanicHookInfo<'_>) -> String {
    let message = panic.payload_as_str().unwrap_or("it gave no message");
    match panic.location() {
        Some(location) => format!("{message} (at {location})"),
        None => message.to_owned(),
    }
}

fn panicked(cause: &str) -> Error {
    Error::new(ErrorKind::Panic, format!("Rust code stopped the run: {cause}"))
        .with_help("set RUST_BACKTRACE=1 to see the calls that led there")
}
