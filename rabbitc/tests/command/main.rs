//! Tests of `rabbitc` as a process. They share one cache, so that the runtime is built once.

mod build_script;
mod cache;
mod emit;
mod engines;
mod explain;
mod freshness;
mod hosts;
mod inheritance;
mod limits;
mod testing;
mod usage;
mod warnings;
mod workspaces;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

/// With these settings a cached and an emitted crate have one profile, which is quick to build.
const UNOPTIMISED: [(&str, &str); 3] = [
    ("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"),
    ("CARGO_PROFILE_RELEASE_LTO", "off"),
    ("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "4"),
];

fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

/// A user's folder, with a space in its path.
struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::with_prefix("rabbit project ").unwrap());
        files.iter().for_each(|(path, text)| project.write(path, text));
        project
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    /// Replaces a file by one with an older date, as `cp -p` or unpacking an archive may.
    fn write_older(&self, path: &str, text: &str) {
        self.write(path, text);
        let file = File::options().append(true).open(self.path(path)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30)).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// `rabbitc` in this folder, with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rabbitc"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env("RABBIT_CACHE_DIR", cache()).envs(UNOPTIMISED).env_remove("RUST_BACKTRACE");
        command.env("RABBIT_ENGINE", "compiled");
        command
    }

    /// `cargo` in a folder of this one. It shares the dependencies that the cache has built.
    fn cargo(&self, folder: &str, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO"));
        command.args(line.split_whitespace()).args(["--release", "--offline", "--color=never"]);
        command.env("CARGO_TARGET_DIR", cache().join("rabbit-workshop/target"));
        command.current_dir(self.path(folder)).envs(UNOPTIMISED);
        command
    }

    #[track_caller]
    fn succeeds(&self, line: &str) -> String {
        success(&mut self.command(line))
    }

    /// The errors, in the short format.
    #[track_caller]
    fn fails(&self, line: &str) -> String {
        failure(self.command(line).arg("--message-format=short"), 1)
    }
}

/// Every file below a folder, by relative path.
fn tree(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(
                tree(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)),
            );
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// Standard output.
#[track_caller]
fn success(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{status}\n{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// Standard error.
#[track_caller]
fn failure(command: &mut Command, code: i32) -> String {
    let Output { status, stderr, .. } = command.output().unwrap();
    let errors = String::from_utf8(stderr).unwrap();
    assert_eq!(status.code(), Some(code), "{errors}");
    errors
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

#[track_caller]
fn assert_lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "`{part}` is in:\n{text}");
}

/// The `Cargo.toml` of a package, with `more` after its `[package]` table.
fn manifest(name: &str, more: &str) -> String {
    format!("[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2021'\n{more}\n")
}

/// A spec that prints `result = {VALUE}`, where the value is an integer.
fn spec(value: impl std::fmt::Display) -> String {
    format!("analysis Test = ana\n  eqn result = {{{value}}} : power int\nend\n")
}

fn result(value: impl std::fmt::Display) -> String {
    format!("result = {{{value}}}\n")
}
