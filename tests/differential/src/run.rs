//! Runs a spec on either engine, in a process of its own and under the same flags.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rabbit_driver::Purpose;
use rabbit_syntax::limits;

use crate::generate::Case;

/// What errors call the spec, on both engines.
pub const SPEC_NAME: &str = "case.rbt";

/// An analyzer that takes longer than this is taken to hang.
const PATIENCE: Duration = Duration::from_secs(60);

/// Interprets the file `spec` with the flags of an analyzer. Success ends the process.
pub fn interpret(spec: &Path, flags: impl Iterator<Item = OsString>) -> io::Result<ExitCode> {
    let text = fs::read_to_string(spec)?;
    let file = rabbit_driver::File::Unsaved { name: SPEC_NAME.to_owned(), text };
    let plan = rabbit_driver::check([file]).plan(Purpose::CommandLine);
    let plan = plan.ok_or_else(|| io::Error::other("the spec has an error"))?;
    let words = [OsString::from("cases")].into_iter().chain(flags).collect();
    match limits::with_stack(|| rabbit_interp::run_command_line(plan, words)) {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(error) => {
            eprintln!("{error}");
            Ok(ExitCode::FAILURE)
        }
    }
}

/// All that a user sees of a run.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
}

impl Run {
    /// The first line at which `other` parts from this run.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let transcript = |run: &Self| format!("{}{}{}", run.errors, run.output, run.status);
        (self != other).then(|| {
            difference(&transcript(self), &transcript(other))
                .unwrap_or_else(|| "  the same text is on another stream".to_owned())
        })
    }
}

/// The first line at which two texts part.
pub fn difference(expected: &str, printed: &str) -> Option<String> {
    let lines = |text| str::split(text, '\n').chain(["(the end)"]);
    let (expected, printed) = lines(expected).zip(lines(printed)).find(|(a, b)| a != b)?;
    Some(format!("  expected: {expected}\n  printed:  {printed}"))
}

/// The files and the flags of one seed.
///
/// A variant of its case has a prefix in the extensions of its files. The case itself has none.
pub struct Job {
    pub seed: u64,
    pub folder: PathBuf,
    /// A program that calls [`interpret`] when its first argument is `interpret`.
    pub interpreter: PathBuf,
    /// The results to name with `--show`.
    pub shown: Vec<String>,
}

impl Job {
    pub fn file(&self, extension: &str) -> PathBuf {
        self.folder.join(format!("case{}.{extension}", self.seed))
    }

    pub fn write(&self, variant: &str, case: &Case) -> io::Result<()> {
        fs::write(self.file(&format!("{variant}rbt")), &case.text)?;
        for (position, rows) in case.inputs.values().enumerate() {
            fs::write(self.file(&format!("{variant}{position}.facts")), rows)?;
        }
        Ok(())
    }

    pub fn interpret(&self, variant: &str, case: &Case) -> io::Result<Run> {
        self.write(variant, case)?;
        let mut command = Command::new(&self.interpreter);
        command.arg("interpret").arg(self.file(&format!("{variant}rbt")));
        command.args(self.flags(variant, case));
        self.run(command, &format!("{variant}interpreted"))
    }

    /// Runs this seed's module of `program`.
    pub fn run_compiled(&self, program: &Path, case: &Case) -> io::Result<Run> {
        let mut command = Command::new(program);
        command.env("SEED", self.seed.to_string()).args(self.flags("", case));
        self.run(command, "compiled")
    }

    /// Every second seed also verifies its solution, and every fifth has two threads.
    fn flags(&self, variant: &str, case: &Case) -> Vec<String> {
        let seed = self.seed;
        let mut flags = vec!["--message-format=short".to_owned()];
        flags.extend(seed.is_multiple_of(2).then(|| "--verify".to_owned()));
        flags.extend(seed.is_multiple_of(5).then(|| "--jobs=2".to_owned()));
        flags.extend(self.shown.iter().map(|name| format!("--show={name}")));
        for (position, name) in case.inputs.keys().enumerate() {
            flags.push(format!("--input={name}=case{seed}.{variant}{position}.facts"));
        }
        flags
    }

    fn run(&self, mut command: Command, engine: &str) -> io::Result<Run> {
        let output = self.file(&format!("{engine}.out"));
        let errors = self.file(&format!("{engine}.err"));
        command.current_dir(&self.folder);
        command.stdout(File::create(&output)?).stderr(File::create(&errors)?);
        let mut child = command.spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() {
            if started.elapsed() > PATIENCE {
                child.kill()?;
            }
            sleep(Duration::from_millis(2));
        }
        Ok(Run {
            status: child.wait()?,
            output: fs::read_to_string(output)?,
            errors: fs::read_to_string(errors)?,
        })
    }
}
