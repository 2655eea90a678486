//! Calls to cargo and rustc.

use std::collections::BTreeSet;
use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::SystemTime;

use rabbit_syntax::Diagnostic;
use serde_json::Value;

use crate::package::KEY_VARIABLE;

/// What, besides its files, decides what a crate in `folder` compiles to.
pub fn toolchain(folder: &Path) -> Result<String, Diagnostic> {
    let output =
        tool("RUSTC", folder).arg("-vV").output().map_err(|error| missing("rustc", &error))?;
    if !output.status.success() {
        return Err(failed("rustc", &output));
    }
    let matters = |name: &str| {
        name.ends_with("RUSTFLAGS")
            || name.starts_with("CARGO_PROFILE_RELEASE_")
            || name == "CARGO_BUILD_TARGET"
    };
    let settings: BTreeSet<_> =
        env::vars_os().filter(|(name, _)| name.to_str().is_some_and(matters)).collect();
    Ok(format!("{}{settings:?}", String::from_utf8_lossy(&output.stdout)))
}

/// The program that a variable names, or else the one of the same name.
fn tool(variable: &str, folder: &Path) -> Command {
    let mut command =
        Command::new(env::var_os(variable).unwrap_or_else(|| variable.to_lowercase().into()));
    command.current_dir(folder);
    command
}

pub struct Cargo<'a> {
    pub folder: &'a Path,
    pub key: &'a str,
    /// The lock on the folder.
    pub turn: &'a File,
}

pub struct Built {
    pub program: PathBuf,
    /// The files outside the folder that went into it.
    pub inputs: BTreeSet<PathBuf>,
    pub started: SystemTime,
}

impl Cargo<'_> {
    fn call(&self, arguments: &[&str]) -> Result<Output, Diagnostic> {
        let mut command = tool("CARGO", self.folder);
        command.args(arguments).args([
            "--release",
            "--quiet",
            "--color=never",
            "--target-dir=target",
        ]);
        // With the lock as its input, a cargo that outlives this process keeps the turn.
        let output = self
            .turn
            .try_clone()
            .and_then(|turn| command.stdin(turn).env(KEY_VARIABLE, self.key).output());
        output.map_err(|error| missing("cargo", &error))
    }

    /// Has a package built again, if it has been built.
    pub fn forget(&self, package: &str) -> Result<(), Diagnostic> {
        self.call(&["clean", "--offline", "--package", package]).map(drop)
    }

    /// Gives the program, or rustc's errors. The network is used only if something is missing.
    pub fn build(&self) -> Result<Result<Built, Vec<Value>>, Diagnostic> {
        let started = SystemTime::now();
        let mut output = self.call(&["build", "--message-format=json", "--offline"])?;
        if !output.status.success() && output.stdout.is_empty() {
            output = self.call(&["build", "--message-format=json"])?;
        }
        let lines = output.stdout.split(|&byte| byte == b'\n');
        let records: Vec<Value> =
            lines.filter_map(|line| serde_json::from_slice(line).ok()).collect();
        let program = records.iter().rev().find_map(|record| record["executable"].as_str());
        if let Some(program) = program.filter(|_| output.status.success()) {
            let inputs = self.inputs(program.as_ref(), &records);
            return Ok(Ok(Built { program: program.into(), inputs, started }));
        }
        let errors = records
            .iter()
            .map(|record| &record["message"])
            .filter(|message| message["level"] == "error");
        let errors: Vec<_> = errors.cloned().collect();
        if errors.is_empty() { Err(failed("cargo", &output)) } else { Ok(Err(errors)) }
    }

    /// The sources that cargo lists beside a program, and the manifests of local packages.
    fn inputs(&self, program: &Path, records: &[Value]) -> BTreeSet<PathBuf> {
        let rule = fs::read_to_string(program.with_extension("d")).unwrap_or_default();
        let words = rule.trim_end().replace("\\ ", "\0");
        let sources =
            words.split(' ').skip(1).map(|word| self.folder.join(word.replace('\0', " ")));
        let is_local = |record: &&Value| {
            record["package_id"].as_str().is_some_and(|id| id.starts_with("path+"))
        };
        let manifests =
            records.iter().filter(is_local).filter_map(|record| record["manifest_path"].as_str());
        let outside = |path: &PathBuf| !path.starts_with(self.folder);
        let manifests: Vec<_> = manifests.map(PathBuf::from).filter(outside).collect();
        // A manifest may inherit from one in any folder above it.
        let inherited = manifests.iter().flat_map(|manifest| manifest.ancestors().skip(1));
        sources.filter(outside).chain(inherited.map(|folder| folder.join("Cargo.toml"))).collect()
    }
}

fn missing(program: &str, error: &io::Error) -> Diagnostic {
    let help = concat!(
        "`rabbitc run` needs Rust ",
        env!("CARGO_PKG_RUST_VERSION"),
        " or later on the PATH"
    );
    Diagnostic::error("R0805", format!("cannot start {program}: {error}")).help(help)
}

fn failed(program: &str, output: &Output) -> Diagnostic {
    let said = String::from_utf8_lossy(&output.stderr);
    let cause = said.lines().find_map(|line| line.strip_prefix("error: "));
    let cause = cause.map_or_else(|| output.status.to_string(), str::to_owned);
    Diagnostic::error("R0805", format!("{program} failed: {cause}")).help(said.trim())
}
