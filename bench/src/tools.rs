//! Builds the programs that are measured.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Result, generate};

pub const BENCH: &str = env!("CARGO_MANIFEST_DIR");

pub struct Tools {
    pub rabbitc: PathBuf,
    /// Where inputs, crates and builds go.
    pub scratch: PathBuf,
}

impl Tools {
    pub fn new(rabbitc: Option<PathBuf>) -> Result<Self> {
        let rabbitc = match rabbitc {
            Some(given) => given.canonicalize()?,
            None => build(&Path::new(BENCH).join(".."), "rabbitc", None)?,
        };
        let scratch = Path::new(BENCH).join("target/scratch");
        std::fs::create_dir_all(&scratch)?;
        Ok(Self { rabbitc, scratch })
    }

    /// The tools of another compiler, whose builds are kept apart from these.
    pub fn beside(&self, rabbitc: &Path) -> Result<Self> {
        Ok(Self { rabbitc: rabbitc.canonicalize()?, scratch: self.scratch.join("earlier") })
    }

    /// `rabbitc run`, before the flags of the analyzer.
    pub fn run(&self, spec: &Path, engine: &str) -> Command {
        let mut command = Command::new(&self.rabbitc);
        command.arg("run").arg(spec).args(["--engine", engine]);
        command
    }

    /// Emits a spec's crate and builds it, as a user would. All take turns in one folder, so that
    /// the runtime is compiled once.
    pub fn analyzer(&self, spec: &Path, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.join("crate");
        succeed(Command::new(&self.rabbitc).arg(spec).args(["--name", name, "-o"]).arg(&folder))?;
        build(&folder, name, Some(&self.scratch.join("target")))
    }

    /// A folder of generated inputs.
    pub fn generated(&self, size: usize) -> Result<PathBuf> {
        let folder = self.scratch.join(format!("inputs-{size}"));
        generate::write(&folder, size)?;
        Ok(folder)
    }
}

/// Builds a package of the workspace at `root` for release, and gives its program.
pub fn build(root: &Path, package: &str, target: Option<&Path>) -> Result<PathBuf> {
    let target = target.map_or_else(|| root.join("target"), Path::to_owned);
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["build", "--release", "--quiet", "--package", package]).current_dir(root);
    succeed(cargo.arg("--target-dir").arg(&target))?;
    Ok(target.join("release").join(package))
}

pub fn succeed(command: &mut Command) -> Result<()> {
    let status = command.stdout(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} ended with {status}").into()) }
}
