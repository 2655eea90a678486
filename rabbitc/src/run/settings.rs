//! What decides how a crate is compiled, besides its files: the toolchain and cargo's settings.

use std::collections::BTreeSet;
use std::env;
use std::path::Path;

use rabbit_syntax::Diagnostic;

use super::cargo;
use super::inputs::Input;
use crate::folder::digest;
use crate::project::config;

/// The variables that start like this set cargo's configuration, or choose the compiler.
const SETTINGS: [&str; 5] =
    ["CARGO_BUILD_", "CARGO_PROFILE_RELEASE_", "CARGO_TARGET_", "CARGO_UNSTABLE_", "RUSTC_"];

/// These change only where or how fast cargo works.
const HARMLESS: [&str; 5] = [
    "CARGO_BUILD_BUILD_DIR",
    "CARGO_BUILD_JOBS",
    "CARGO_BUILD_TARGET_DIR",
    "CARGO_TARGET_DIR",
    "CARGO_TARGET_TMPDIR",
];

/// A digest of the settings that apply to a cargo that is started in `folder`.
pub fn digest_in(folder: &Path) -> Result<String, Diagnostic> {
    let compiler = cargo::compiler_version(folder)?;
    require_recent(&compiler, folder)?;
    let variables: BTreeSet<_> =
        env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_setting)).collect();
    let files = config::files_with_includes(folder).into_iter();
    let files: Vec<_> = files.map(|file| Input::Watched(file).digest()).collect();
    Ok(digest(format!("{folder:?} {compiler:?} {variables:?} {files:?}").as_bytes()))
}

fn is_setting(name: &str) -> bool {
    let is_listed = SETTINGS.iter().any(|start| name.starts_with(start));
    name.ends_with("RUSTFLAGS") || (is_listed && !HARMLESS.contains(&name))
}

/// An old cargo would fail on the manifest, with a message about editions.
fn require_recent(compiler: &str, folder: &Path) -> Result<(), Diagnostic> {
    let needed = env!("CARGO_PKG_RUST_VERSION");
    let release = compiler.lines().find_map(|line| line.strip_prefix("release: "));
    let Some(release) = release.filter(|release| numbers(release) < numbers(needed)) else {
        return Ok(());
    };
    let message = format!("an analyzer needs Rust {needed} or later, but rustc is {release}");
    let help = match config::toolchain_file(folder) {
        Some(file) => format!("raise the version in `{}`, or set RUSTUP_TOOLCHAIN", file.display()),
        None => "run `rustup update`".to_owned(),
    };
    Err(Diagnostic::error("R0805", message).help(help))
}

/// The major and the minor version.
fn numbers(version: &str) -> Vec<u32> {
    version.split('.').take(2).filter_map(|number| number.parse().ok()).collect()
}
