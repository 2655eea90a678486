//! A host crate behaves in an analyzer as it does when it is built alone.

use std::process::Command;

use crate::{Project, assert_has, assert_lacks, failure, manifest, result, spec, success, tree};

const RUN: &str = "run a.rbt --host top/host";

const ROOT: &str = "
[workspace]
members = ['host']
resolver = '2'
[patch.crates-io]
renamed = { package = 'patched-crate', path = '../patched' }
[profile.release.package.inheriting]
debug-assertions = true
opt-level = 1";

const LIBRARY: &str = r#"pub fn answer() -> i64 {
    let configured: i64 = env!("CONFIGURED").parse().unwrap();
    patched_crate::HUNDREDS + configured + i64::from(cfg!(debug_assertions))
}"#;

fn workspace() -> Project {
    let config = "include = ['more.toml']\n[build]\ntarget-dir = 'out'\nbuild-dir = 'out'";
    Project::new(&[
        ("a.rbt", &spec("/answer()/")),
        ("top/Cargo.toml", ROOT),
        ("top/.cargo/config.toml", config),
        ("top/.cargo/more.toml", "env.CONFIGURED = '20'"),
        ("top/host/Cargo.toml", &manifest("inheriting", "[dependencies]\npatched-crate = '1'")),
        ("top/host/src/lib.rs", LIBRARY),
        ("patched/Cargo.toml", &manifest("patched-crate", "")),
        ("patched/src/lib.rs", "pub const HUNDREDS: i64 = 300;"),
    ])
}

#[test]
fn a_run_has_the_patches_profile_and_configuration_of_the_host() {
    let project = workspace();
    assert_eq!(project.succeeds(RUN), result(321));
    project.write_older("top/.cargo/more.toml", "env.CONFIGURED = '40'");
    let before = tree(&project.path("top"));
    assert_eq!(project.succeeds(RUN), result(341));
    assert!(tree(&project.path("top")) == before);
}

#[test]
fn an_emitted_crate_has_them_too() {
    let project = workspace();
    project.write("top/rust-toolchain.toml", "[toolchain]\nchannel = 'beta'");
    project.succeeds("a.rbt --host top/host");
    let emitted: toml::Table = project.read("a/Cargo.toml").parse().unwrap();
    assert_eq!(emitted["patch"]["crates-io"]["renamed"]["path"].as_str(), Some("../patched"));
    let profile = &emitted["profile"]["release"]["package"]["inheriting"];
    assert_eq!(profile.to_string(), "{ debug-assertions = true }");
    assert_has(&project.read("a/.cargo/config.toml"), r#"["../../top/.cargo/config.toml"]"#);
    assert_eq!(project.read("a/rust-toolchain.toml"), project.read("top/rust-toolchain.toml"));

    project.succeeds("a.rbt --host top/host -o top/a");
    assert!(!project.path("top/a/.cargo").exists());
    assert!(!project.path("top/a/rust-toolchain.toml").exists());
}

#[test]
fn an_emitted_lock_file_follows_the_hosts_and_is_otherwise_left_to_cargo() {
    let project = workspace();
    let emit = || {
        project.succeeds("a.rbt --host top/host");
        project.read("a/Cargo.lock")
    };
    project.write("top/Cargo.lock", "# first");
    assert_has(&emit(), "# first");
    project.write("a/Cargo.lock", "# completed by cargo");
    assert_eq!(emit(), "# completed by cargo");
    project.write("top/Cargo.lock", "# second");
    let lock = emit();
    assert_has(&lock, "# second");
    assert_lacks(&lock, "completed");
}

#[test]
fn a_run_has_the_versions_that_the_host_has_locked() {
    let project = Project::new(&[
        ("a.rbt", &spec("/ANSWER/")),
        ("top/host/src/lib.rs", "pub use moving::ANSWER;"),
        ("moving/Cargo.toml", &manifest("moving", "")),
    ]);
    let url = format!("file://{}", project.path("moving").display());
    let dependency = format!("[dependencies]\nmoving.git = {url:?}");
    project.write("top/host/Cargo.toml", &manifest("locking", &dependency));
    let git = |line: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=t", "-c", "user.email=t", "-c", "commit.gpgsign=false"]);
        success(git.args(line.split(' ')).current_dir(project.path("moving")))
    };
    let commit_and_lock = |value: i64| {
        project.write("moving/src/lib.rs", &format!("pub const ANSWER: i64 = {value};"));
        git("add .");
        git("commit --message=next");
        success(Command::new(env!("CARGO")).arg("update").current_dir(project.path("top/host")));
        project.read("top/host/Cargo.lock")
    };
    git("init");
    let first = commit_and_lock(1);
    commit_and_lock(2);
    assert_eq!(project.succeeds(RUN), result(2));
    project.write_older("top/host/Cargo.lock", &first);
    assert_eq!(project.succeeds(RUN), result(1));
}

/// The script stands in for rustup, which takes the version from a file in the current folder.
#[cfg(unix)]
#[test]
fn the_toolchain_is_chosen_in_the_hosts_folder() {
    let project = workspace();
    project.write("top/host/rust-toolchain", "1.70.0");
    let script = "printf '#!/bin/sh\\necho release: $(cat rust-toolchain)' >rustc; chmod +x rustc";
    success(Command::new("sh").args(["-c", script]).current_dir(project.path("")));
    let mut run = project.command(RUN);
    let errors = failure(run.arg("--message-format=json").env("RUSTC", project.path("rustc")), 1);
    assert_has(&errors, "but rustc is 1.70.0");
    assert_has(&errors, "host/rust-toolchain`");
}
