//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use rabbit_syntax::{Diagnostic, Format, Sources};

/// A failure of which the user has been told.
pub struct Reported;

/// What becomes of the warnings about a spec.
#[derive(Clone, Copy)]
pub enum Warnings {
    Show,
    /// They are errors.
    Deny,
    Hide,
}

pub struct Console {
    /// The files that diagnostics point into.
    pub sources: Sources,
    pub warnings: Warnings,
    format: Format,
}

impl Console {
    pub fn new(format: Format) -> Self {
        Self { sources: Sources::new(), warnings: Warnings::Show, format }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn report(&self, diagnostic: &Diagnostic) {
        let gap = if matches!(self.format, Format::Human { .. }) { "\n" } else { "" };
        to_standard_error(&(diagnostic.render(&self.sources, self.format) + gap));
    }

    pub fn fail(&self, error: Diagnostic) -> Reported {
        self.report(&error);
        Reported
    }

    /// Tells a person at a terminal why they are waiting.
    pub fn status(&self, text: &str) {
        if matches!(self.format, Format::Human { .. }) && io::stderr().is_terminal() {
            to_standard_error(&format!("{text}\n"));
        }
    }

    /// Writes a result. A reader that has gone, such as `head`, is not an error.
    pub fn print(&self, text: &str) -> Result<(), Reported> {
        let mut output = io::stdout().lock();
        match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(self
                    .fail(Diagnostic::error("R0802", format!("cannot write the output: {error}"))))
            }
            _ => Ok(()),
        }
    }
}

/// If this fails, there is nowhere left to say so.
fn to_standard_error(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("R0801", format!("cannot read `{}`: {error}", path.display()))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("R0802", format!("cannot write `{}`: {error}", path.display()))
}

pub fn bug(cause: &str) -> Diagnostic {
    Diagnostic::error("R0809", format!("internal error: {cause}"))
        .help("this is a bug in rabbitc: please report it, with the spec")
}
