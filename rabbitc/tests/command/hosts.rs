//! Host files and host crates.

use std::fs::File;
use std::time::SystemTime;

use crate::{Project, assert_has, manifest, result, spec, success};

const ROOT: &str = r#"//! A host with the names that an emitted crate would like to have.
#![allow(dead_code)]
mod analyzer;
mod lib { pub mod inner; }
#[path = "../common/far.rs"]
mod main;
const BASE: i64 = 1000;
fn main() {}
fn total() -> i64 { analyzer::deep::hundreds() + lib::inner::TENS + main::ones() }
// No newline follows this comment."#;

#[test]
fn a_host_file_keeps_its_modules_and_their_changes_count() {
    let project = Project::new(&[
        ("spec/a.rbt", &spec("/total()/")),
        ("spec/a.rs", ROOT),
        ("spec/analyzer.rs", "pub mod deep;"),
        ("spec/analyzer/deep/mod.rs", "pub fn hundreds() -> i64 { crate::BASE + 200 }"),
        ("spec/lib/inner.rs", "pub const TENS: i64 = 30;"),
        ("common/far.rs", "pub fn ones() -> i64 { include_str!(\"data.txt\").len() as i64 }"),
        ("common/data.txt", "four"),
    ]);
    assert_eq!(project.succeeds("run spec/a.rbt"), result(1234));
    project.write("common/data.txt", "seven..");
    assert_eq!(project.succeeds("run spec/a.rbt"), result(1237));
    project.write("spec/lib/inner.rs", "\npub const TENS: i64 = \"값\";");
    assert_has(&project.fails("run spec/a.rbt"), "spec/lib/inner.rs:2:23: error[R0807]");
}

#[test]
fn a_host_crate_is_built_again_when_its_content_changes() {
    let project = Project::new(&[
        ("a.rbt", &spec("/answer()/")),
        (
            "host/Cargo.toml",
            "[package]\nname = \"analyzer\"\nedition = \"2021\"\n[lib]\nname = \"tree\"\n",
        ),
        ("host/src/lib.rs", "mod inner; pub use inner::answer;"),
        ("host/src/inner.rs", "pub fn answer() -> i64 { 1 }"),
    ]);
    assert_eq!(project.succeeds("run a.rbt --host host"), result(1));
    assert_eq!(
        success(project.command("run a.rbt --host host").env("CARGO", "no-such-cargo")),
        result(1)
    );

    project.write("host/src/inner.rs", "pub fn answer() -> i64 { 2 }");
    let changed = File::options().append(true).open(project.path("host/src/inner.rs")).unwrap();
    changed.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_eq!(project.succeeds("run a.rbt --host host"), result(2));

    project.succeeds("a.rbt --host host/Cargo.toml -o out/a");
    assert_has(&project.read("out/a/Cargo.toml"), r#"= { path = "../../host" }"#);
}

#[test]
fn a_host_crate_that_uses_the_runtime_shares_it() {
    let project = Project::new(&[
        ("a.rbt", &spec(1)),
        (
            "Cargo.toml",
            "[workspace.dependencies]\nrabbit-runtime = { path = \"vendor/runtime\" }\n",
        ),
        (
            "host/Cargo.toml",
            "[package]\nname = \"tree\"\n[dependencies]\nrabbit-runtime.workspace = true\n",
        ),
        ("host/src/lib.rs", ""),
    ]);
    project.succeeds("a.rbt --host host");
    assert_has(
        &project.read("a/Cargo.toml"),
        r#"{ features = ["cli"], path = "../vendor/runtime" }"#,
    );
    assert!(!project.path("a/rabbit-runtime").exists());
}

#[test]
fn the_runtime_is_found_however_the_host_reaches_it() {
    let by_path = r#"{ features = ["cli"], path = "../rt" }"#;
    let lock = format!(
        "[[package]]\nname = 'rabbit-runtime'\nversion = '{}'\nsource = '{}'",
        env!("CARGO_PKG_VERSION"),
        "git+file:///rabbit?branch=a%2Fb#0123",
    );
    let cases = [
        ("[dependencies]\nrt = { package = 'rabbit-runtime', path = '../rt' }", by_path),
        ("[target.'cfg(unix)'.dependencies]\nrabbit-runtime.path = '../rt'", by_path),
        ("[dependencies]\nmiddle.path = '../middle'", by_path),
        ("[dependencies]\nmiddle = '1'\n[patch.crates-io]\nmiddle.path = '../middle'", by_path),
        (
            "[dependencies]\nfar.git = 'file:///far'",
            r#"{ branch = "a/b", features = ["cli"], git = "file:///rabbit" }"#,
        ),
    ];
    // The cycle is an error for cargo to report. It must not keep rabbitc from ending.
    let middle = "[dependencies]\nrabbit-runtime.path = '../rt'\ntree.path = '../host'";
    for (dependencies, expected) in cases {
        let project = Project::new(&[
            ("a.rbt", &spec(1)),
            ("host/Cargo.toml", &manifest("tree", dependencies)),
            ("host/Cargo.lock", &lock),
            ("host/src/lib.rs", ""),
            ("middle/Cargo.toml", &manifest("middle", middle)),
        ]);
        project.succeeds("a.rbt --host host");
        assert_has(&project.read("a/Cargo.toml"), &format!("rabbit-runtime = {expected}"));
        assert!(!project.path("a/runtime").exists());
    }
}

#[test]
fn a_host_may_use_the_runtime_of_the_emitted_crate() {
    let dependencies = "[dependencies]\nrabbit-runtime.path = '../a/rabbit-runtime'";
    let project = Project::new(&[
        ("a.rbt", &spec(1)),
        ("host/Cargo.toml", &manifest("tree", dependencies)),
        ("host/src/lib.rs", ""),
    ]);
    project.succeeds("a.rbt --host host");
    assert!(project.path("a/rabbit-runtime/Cargo.toml").exists());
}

#[test]
fn what_cannot_be_a_host_is_refused() {
    let project = Project::new(&[
        ("a.rbt", &spec(1)),
        ("notes.txt", ""),
        ("workspace/Cargo.toml", "[workspace]\n"),
        ("program/Cargo.toml", "[package]\nname = \"program\"\n"),
    ]);
    assert_has(&project.fails("a.rbt --host notes.txt"), "neither a .rs file nor a folder");
    assert_has(&project.fails("a.rbt --host workspace"), "declares no package");
    assert_has(&project.fails("a.rbt --host program"), "has no library");
}
