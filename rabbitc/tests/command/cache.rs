//! `rabbitc run` builds again exactly when something has changed.

use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::{Project, assert_has, failure, result, spec, success};

/// A number that no earlier test run has left in the cache.
fn novel() -> u128 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_micros()
}

#[test]
fn an_unchanged_spec_needs_no_cargo() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    let without_cargo = || {
        let mut command = project.command("run a.rbt");
        command.env("CARGO", "no-such-cargo");
        command
    };
    assert_eq!(project.succeeds("run a.rbt"), result(1));
    assert_eq!(success(&mut without_cargo()), result(1));
    assert_has(&failure(without_cargo().env("RUSTFLAGS", "--cfg other"), 1), "cannot start cargo");
    // Another compiler answers `-vV` differently, as this program does.
    #[cfg(unix)]
    assert_has(&failure(without_cargo().env("RUSTC", "echo"), 1), "cannot start cargo");
}

#[test]
fn a_failed_build_never_runs_the_old_analyzer() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    assert_eq!(project.succeeds("run a.rbt"), result(1));
    project.write("a.rbt", &spec("/missing()/"));
    for _ in 0..2 {
        assert_has(
            &project.fails("run a.rbt"),
            "a.rbt:2:17: error[R0806]: rustc rejects this escape",
        );
    }
}

#[test]
fn runs_at_once_with_one_stem_each_get_their_own() {
    let first = novel();
    let second = first + 1;
    let project = Project::new(&[("x/a.rbt", &spec(first)), ("y/a.rbt", &spec(second))]);
    let runs = [("x", first), ("y", second), ("x", first), ("y", second)].map(|(folder, value)| {
        (
            project.command(&format!("run {folder}/a.rbt")).stdout(Stdio::piped()).spawn().unwrap(),
            value,
        )
    });
    for (run, value) in runs {
        assert_eq!(
            String::from_utf8(run.wait_with_output().unwrap().stdout).unwrap(),
            result(value)
        );
    }
}

#[test]
fn a_kill_half_way_does_no_harm() {
    let first = novel();
    let second = first + 1;
    // The build script tells when cargo is at work, and keeps it there until the kill is done.
    let script = r#"fn main() {
        std::fs::write("../started", "").unwrap();
        while std::path::Path::new("../hold").exists() { std::thread::sleep(std::time::Duration::from_millis(10)); }
    }"#;
    let project = Project::new(&[
        ("a.rbt", &spec(first)),
        ("host/Cargo.toml", "[package]\nname = \"slow\"\nedition = \"2024\"\n"),
        ("host/src/lib.rs", ""),
        ("host/build.rs", script),
        ("hold", ""),
    ]);
    let mut run = project.command("run a.rbt --host host").spawn().unwrap();
    while !project.path("started").exists() {
        assert_eq!(run.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    run.kill().unwrap();
    run.wait().unwrap();
    project.write("a.rbt", &spec(second));
    let next = project.command("run a.rbt --host host").stdout(Stdio::piped()).spawn().unwrap();
    std::fs::remove_file(project.path("hold")).unwrap();
    assert_eq!(String::from_utf8(next.wait_with_output().unwrap().stdout).unwrap(), result(second));
}

#[test]
fn an_unwritable_cache_is_named() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    assert_has(
        &failure(project.command("run a.rbt").env("RABBIT_CACHE_DIR", "a.rbt"), 1),
        "RABBIT_CACHE_DIR",
    );
}
