//! Standard error: errors, warnings, statistics and the progress display.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::flags::MessageFormat;
use super::output::json::Quoted;
use crate::{Error, Location, View};

/// Names a file to which an error is written as JSON, for `rabbitc` to show beside the spec.
pub(super) const ERROR_FILE_VARIABLE: &str = "RABBIT_ERROR_FILE";
/// Runs that are shorter than this show no progress.
const QUIET_START: Duration = Duration::from_secs(1);
const CLEAR_LINE: &str = "\r\x1b[K";

#[derive(Clone)]
pub(super) struct Console {
    format: MessageFormat,
    state: Arc<Mutex<State>>,
}

struct State {
    stream: Box<dyn Write + Send>,
    /// What the progress display says. `None` hides it.
    activity: Option<String>,
    /// Whether the display is on the screen.
    drawn: bool,
}

impl State {
    /// If standard error fails there is nowhere left to say so.
    fn write(&mut self, text: &str) {
        let clear = if std::mem::take(&mut self.drawn) { CLEAR_LINE } else { "" };
        let _ = self.stream.write_all(format!("{clear}{text}").as_bytes());
    }
}

impl Console {
    pub fn new(format: MessageFormat, stream: Box<dyn Write + Send>) -> Self {
        Self { format, state: Arc::new(Mutex::new(State { stream, activity: None, drawn: false })) }
    }

    /// Writes to standard error, with a progress display if that is a terminal.
    pub fn standard(format: MessageFormat) -> Self {
        let console = Self::new(format, Box::new(io::stderr()));
        let can_redraw = std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        if format != MessageFormat::Json && io::stderr().is_terminal() && can_redraw {
            let display = console.clone();
            // The run does not depend on the display, so it goes on if there is no thread for it.
            let _ = thread::Builder::new().spawn(move || display.keep_drawing());
        }
        console
    }

    fn keep_drawing(&self) {
        let start = Instant::now();
        thread::sleep(QUIET_START);
        loop {
            self.draw(start.elapsed());
            thread::sleep(Duration::from_millis(200));
        }
    }

    pub(super) fn draw(&self, elapsed: Duration) {
        let mut state = self.state();
        if let Some(activity) = &state.activity {
            let line = format!("{} ({} s)", super::names::clip(activity, 60), elapsed.as_secs());
            state.write(&line);
            state.drawn = true;
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says what the run is busy with.
    pub fn busy(&self, activity: String) {
        self.state().activity = Some(activity);
    }

    /// Takes the progress display off the screen, which something else is about to use.
    pub fn idle(&self) {
        let mut state = self.state();
        state.activity = None;
        state.write("");
    }

    pub fn print(&self, text: &str) {
        self.state().write(text);
    }

    /// Reports something that the run went on from.
    pub fn warn(&self, warning: &Error) {
        self.print(&render(self.format, "warning", warning));
    }

    /// Reports the error that ends the run.
    pub fn fail(&self, error: &Error) {
        self.idle();
        let handed_over = std::env::var_os(ERROR_FILE_VARIABLE).is_some_and(|file| {
            std::fs::write(file, render(MessageFormat::Json, "error", error)).is_ok()
        });
        if !handed_over {
            self.print(&render(self.format, "error", error));
        }
    }
}

pub(super) fn render(format: MessageFormat, severity: &str, error: &Error) -> String {
    let headline = format!("{severity}[{}]: {}", error.kind().code(), error.message());
    let location = error.location();
    let help = error.help();
    match format {
        MessageFormat::Human => {
            let location = location.map(|at| format!("  --> {at}\n")).unwrap_or_default();
            let help = help.map(|help| format!("  help: {help}\n")).unwrap_or_default();
            format!("{headline}\n{location}{help}")
        }
        MessageFormat::Short => {
            let location = location.map(|at| format!("{at}: ")).unwrap_or_default();
            let help = help.map(|help| format!("; {help}")).unwrap_or_default();
            format!("{}\n", View::Word(0, format!("{location}{headline}{help}").into()))
        }
        MessageFormat::Json => to_json(severity, error),
    }
}

fn to_json(severity: &str, error: &Error) -> String {
    let code = error.kind().code();
    let message = Quoted(error.message());
    let mut json = format!(r#"{{"severity":"{severity}","code":"{code}","message":{message}"#);
    if let Some(help) = error.help() {
        let _ = write!(json, r#","help":{}"#, Quoted(help));
    }
    if let Some(location) = error.location() {
        let (origin, file, line, column) = match location {
            Location::Spec(place) => ("spec", place.file, place.line.into(), place.column.into()),
            Location::Input { file, line, column } => ("input", file.as_str(), *line, *column),
        };
        let file = Quoted(file);
        let _ = write!(json, r#","origin":"{origin}","file":{file}"#);
        let _ = write!(json, r#","line":{line},"column":{column}"#);
    }
    json + "}\n"
}
