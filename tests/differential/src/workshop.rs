//! Builds many analyzers as one unoptimised program, and runs them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::{Fault, Trial};

/// An analyzer that takes longer than this is taken to hang.
const PATIENCE: Duration = Duration::from_secs(120);

const WORKSPACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// What makes rustc quickest. The runtime keeps its assertions.
const PROFILE: &str = "[profile.dev]\ndebug = false\nincremental = false\npanic = \"abort\"\n\n\
                       [profile.dev.package.cases]\ndebug-assertions = false\noverflow-checks = true\n";

/// How far a spec is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Check it, evaluate it and generate its Rust.
    Generate,
    /// Then expect nothing from `cargo check`.
    Check,
    /// Or expect nothing from `cargo clippy`.
    Clippy,
    /// Or build it without a warning, run it and compare its results.
    Run,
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
}

impl Workshop {
    /// At most one fault for each trial.
    pub(crate) fn examine(&self, mut trials: Vec<Trial>) -> io::Result<Vec<Fault>> {
        self.lay_out(&trials)?;
        let verb = match self.stage {
            Stage::Generate => return Ok(Vec::new()),
            Stage::Check => "check",
            Stage::Clippy => "clippy",
            Stage::Run => "build",
        };
        let mut faults = self.compile(verb, &mut trials)?;
        for trial in trials.iter().filter(|_| self.stage == Stage::Run) {
            let story = difference(&trial.expected.text, &self.run(trial)?);
            faults.extend(story.map(|story| Fault { seed: trial.seed, story }));
        }
        Ok(faults)
    }

    fn lay_out(&self, trials: &[Trial]) -> io::Result<()> {
        let runtime = Path::new(WORKSPACE).join("rabbit-runtime");
        let edition = &self.edition;
        let manifest = format!(
            "[package]\nname = \"cases\"\nedition = \"{edition}\"\n\n[workspace]\n\n\
             [dependencies]\nrabbit-runtime = {{ path = {runtime:?}, features = [\"cli\"] }}\n\n\
             {PROFILE}"
        );
        let sources = self.folder.join("src");
        if sources.exists() {
            fs::remove_dir_all(&sources)?;
        }
        fs::create_dir_all(&sources)?;
        fs::write(self.folder.join("Cargo.toml"), manifest)?;
        fs::copy(Path::new(WORKSPACE).join("Cargo.lock"), self.folder.join("Cargo.lock"))?;
        for Trial { seed, case, module, expected } in trials {
            let file = |extension: &str| sources.join(format!("case{seed}.{extension}"));
            fs::write(file("rbt"), &case.text)?;
            fs::write(file("rs"), module)?;
            fs::write(file("expected"), &expected.text)?;
            for (position, rows) in case.inputs.values().enumerate() {
                fs::write(file(&format!("{position}.facts")), rows)?;
            }
        }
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

    /// What an analyzer prints, with its errors if it fails. Every other one also verifies its solution.
    fn run(&self, Trial { seed, case, expected, .. }: &Trial) -> io::Result<String> {
        let mut command = Command::new(self.folder.join("target/debug/cases"));
        command.current_dir(&self.folder).env("SEED", seed.to_string());
        command.args(seed.is_multiple_of(2).then_some("--verify"));
        for name in &expected.shown {
            command.arg(format!("--show={name}"));
        }
        for (position, name) in case.inputs.keys().enumerate() {
            command.arg(format!("--input={name}=src/case{seed}.{position}.facts"));
        }
        let [output, errors] =
            ["printed", "errors"].map(|kind| self.folder.join(format!("src/case{seed}.{kind}")));
        let mut child =
            command.stdout(File::create(&output)?).stderr(File::create(&errors)?).spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() {
            if started.elapsed() > PATIENCE {
                child.kill()?;
            }
            sleep(Duration::from_millis(2));
        }
        let status = child.wait()?;
        if status.success() {
            return fs::read_to_string(output);
        }
        Ok(format!("({status}) {}", fs::read_to_string(errors)?.replace('\n', " ")))
    }
}

/// The first line at which two outputs part.
fn difference(expected: &str, printed: &str) -> Option<String> {
    let lines = |text| str::lines(text).chain(["(the end)"]);
    let (expected, printed) = lines(expected).zip(lines(printed)).find(|(a, b)| a != b)?;
    Some(format!("the results differ\n  expected: {expected}\n  printed:  {printed}"))
}
