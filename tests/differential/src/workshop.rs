//! Builds many analyzers as one unoptimised program, and compares each with the interpreter.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use crate::Fault;
use crate::generate::Case;
use crate::run::{Job, Run};

const WORKSPACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// What makes rustc quickest. The runtime keeps its assertions.
const PROFILE: &str = "[profile.dev]\ndebug = false\nincremental = false\npanic = \"abort\"\n\n\
                       [profile.dev.package.cases]\ndebug-assertions = false\noverflow-checks = true\n";

/// How far a spec is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Check it, and compare the interpreter with the evaluator.
    Interpret,
    /// Then generate its Rust.
    Generate,
    /// Only generate its Rust, and expect nothing from `cargo check`.
    Check,
    /// The same, with `cargo clippy`.
    Clippy,
    /// Interpret it, build it without a warning, and compare the two engines.
    Run,
}

/// A spec whose files are in the workshop.
pub struct Trial {
    pub seed: u64,
    pub case: Case,
    pub job: Job,
    /// What the interpreter did, unless the stage runs nothing.
    pub interpreted: Option<Run>,
}

/// A crate whose modules are analyzers. The variable `SEED` picks the one that runs.
#[derive(Debug)]
pub struct Workshop {
    /// Where the crate is. It keeps the latest batch.
    pub folder: PathBuf,
    /// What is done with it.
    pub stage: Stage,
    /// Its edition of Rust.
    pub edition: String,
    /// The program of this package, which runs the interpreter in a process of its own.
    pub interpreter: PathBuf,
}

impl Workshop {
    /// The folder of the specs, their Rust, their inputs and what they printed.
    pub(crate) fn sources(&self) -> PathBuf {
        self.folder.join("src")
    }

    /// Removes the latest batch.
    pub(crate) fn clear(&self) -> io::Result<()> {
        if self.sources().exists() {
            fs::remove_dir_all(self.sources())?;
        }
        fs::create_dir_all(self.sources())
    }

    /// At most one fault for each trial.
    pub(crate) fn examine(&self, mut trials: Vec<Trial>) -> io::Result<Vec<Fault>> {
        let verb = match self.stage {
            Stage::Interpret | Stage::Generate => return Ok(Vec::new()),
            Stage::Check => "check",
            Stage::Clippy => "clippy",
            Stage::Run => "build",
        };
        self.write_manifest()?;
        let mut faults = self.compile(verb, &mut trials)?;
        let program = self.folder.join("target/debug/cases");
        for Trial { seed, case, job, interpreted } in trials {
            let Some(interpreted) = interpreted else { continue };
            if let Some(difference) = interpreted.difference(&job.run_compiled(&program, &case)?) {
                let story = format!("compiled code differs from the interpreter\n{difference}");
                faults.push(Fault { seed, story });
            }
        }
        Ok(faults)
    }

    fn write_manifest(&self) -> io::Result<()> {
        let runtime = Path::new(WORKSPACE).join("rabbit-runtime");
        let edition = &self.edition;
        let manifest = format!(
            "[package]\nname = \"cases\"\nedition = \"{edition}\"\n\n[workspace]\n\n\
             [dependencies]\nrabbit-runtime = {{ path = {runtime:?}, features = [\"cli\"] }}\n\n\
             {PROFILE}"
        );
        fs::write(self.folder.join("Cargo.toml"), manifest)?;
        fs::copy(Path::new(WORKSPACE).join("Cargo.lock"), self.folder.join("Cargo.lock"))?;
        Ok(())
    }

    /// Takes out the trials that rustc rejects or warns of.
    fn compile(&self, verb: &str, trials: &mut Vec<Trial>) -> io::Result<Vec<Fault>> {
        let mut faults = Vec::new();
        loop {
            let (built, messages) = self.cargo(verb, trials)?;
            let known = faults.len();
            trials.retain(|&Trial { seed, .. }| {
                let file = format!("src/case{seed}.rs:");
                let own: Vec<_> = messages.lines().filter(|line| line.starts_with(&file)).collect();
                faults.extend((!own.is_empty()).then(|| Fault { seed, story: own.join("\n  ") }));
                own.is_empty()
            });
            if built {
                return Ok(faults);
            }
            if faults.len() == known {
                return Err(io::Error::other(messages));
            }
        }
    }

    fn cargo(&self, verb: &str, trials: &[Trial]) -> io::Result<(bool, String)> {
        let mut modules = String::new();
        let mut arms = String::new();
        for Trial { seed, .. } in trials {
            modules += &format!("pub mod case{seed};\n");
            arms += &format!("Ok(\"{seed}\") => case{seed}::main(),\n");
        }
        let main = format!(
            "{modules}fn main() -> std::process::ExitCode {{\n\
             match std::env::var(\"SEED\").as_deref() {{\n\
             {arms}_ => std::process::ExitCode::FAILURE,\n}}\n}}\n"
        );
        fs::write(self.folder.join("src/main.rs"), main)?;
        let output = Command::new(env!("CARGO"))
            .args([verb, "--quiet", "--message-format", "short", "--target-dir", "target"])
            .current_dir(&self.folder)
            .output()?;
        Ok((output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}
