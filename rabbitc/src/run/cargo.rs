//! Calls to cargo and rustc.

use std::env;
use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Output};

use rabbit_syntax::Diagnostic;

use crate::package::KEY_VARIABLE;
use crate::project::manifest::MANIFEST;

/// What `rustc -vV` prints in a folder, where rustup may choose another toolchain than elsewhere.
pub fn compiler_version(folder: &Path) -> Result<String, Diagnostic> {
    let output = tool("RUSTC", folder).arg("-vV").output();
    let output = succeeded("rustc", output.map_err(|error| missing("rustc", &error))?)?;
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The program that a variable names, or else the one of the same name.
fn tool(variable: &str, folder: &Path) -> Command {
    let program = env::var_os(variable).unwrap_or_else(|| variable.to_lowercase().into());
    let mut command = Command::new(program);
    command.current_dir(folder);
    command
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Network {
    /// cargo first tries with what has been downloaded.
    IfNeeded,
    /// cargo decides.
    Allowed,
}

pub struct Cargo<'a> {
    /// The folder of the crate to build.
    pub workshop: &'a Path,
    /// Where cargo is started, and so looks for its configuration and its toolchain.
    pub start: &'a Path,
    /// The lock on the workshop.
    pub lock: &'a File,
    pub network: Network,
}

impl Cargo<'_> {
    /// Downloads the versions that a host's lock file names. Offline, cargo would take any other
    /// version that it has. Tells whether they are all there.
    pub fn download_locked(&self, host: &Path) -> Result<bool, Diagnostic> {
        let mut command = self.command(host, &["tree", "--locked", "--edges=no-dev"]);
        Ok(self.output(&mut command)?.status.success())
    }

    /// Brings the workshop's lock file up to date, and keeps the versions that it has.
    pub fn resolve(&self) -> Result<(), Diagnostic> {
        let command = || self.command(self.workshop, &["update", "--workspace"]);
        succeeded("cargo", self.offline_first(command)?).map(drop)
    }

    /// Removes every build of the packages with these names.
    pub fn clean(&self, packages: &[&str]) -> Result<(), Diagnostic> {
        let command = || {
            let mut command = self.command(self.workshop, &["clean", "--release"]);
            command.args(packages.iter().map(|name| format!("--package={name}")));
            command
        };
        succeeded("cargo", self.offline_first(command)?).map(drop)
    }

    /// The analyzer's own library is compiled again whenever `key` is new.
    pub fn build(&self, key: &str) -> Result<Output, Diagnostic> {
        self.offline_first(|| {
            let arguments = ["build", "--release", "--bins", "--message-format=json"];
            let mut command = self.command(self.workshop, &arguments);
            command.env(KEY_VARIABLE, key);
            command
        })
    }

    fn command(&self, package: &Path, arguments: &[&str]) -> Command {
        let mut command = tool("CARGO", self.start);
        command.args(arguments).args(["--quiet", "--color=never"]);
        command.arg("--manifest-path").arg(package.join(MANIFEST));
        // These win over any configuration, so all that is built stays in the workshop.
        command.env("CARGO_TARGET_DIR", self.workshop.join("target"));
        command.env("CARGO_BUILD_BUILD_DIR", "{workspace-root}/target");
        command
    }

    /// A command that fails before it prints anything may have lacked a download.
    fn offline_first(&self, command: impl Fn() -> Command) -> Result<Output, Diagnostic> {
        if self.network == Network::IfNeeded {
            let output = self.output(command().arg("--offline"))?;
            if output.status.success() || !output.stdout.is_empty() {
                return Ok(output);
            }
        }
        self.output(&mut command())
    }

    fn output(&self, command: &mut Command) -> Result<Output, Diagnostic> {
        // With the lock as its input, a cargo that outlives this process keeps the workshop locked.
        let output = self.lock.try_clone().and_then(|lock| command.stdin(lock).output());
        output.map_err(|error| missing("cargo", &error))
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

fn succeeded(program: &str, output: Output) -> Result<Output, Diagnostic> {
    if output.status.success() { Ok(output) } else { Err(failed(program, &output)) }
}

pub fn failed(program: &str, output: &Output) -> Diagnostic {
    let said = String::from_utf8_lossy(&output.stderr);
    let cause = said.lines().find_map(|line| line.strip_prefix("error: "));
    let cause = cause.map_or_else(|| output.status.to_string(), str::to_owned);
    Diagnostic::error("R0805", format!("{program} failed: {cause}")).help(said.trim())
}
