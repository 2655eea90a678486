//! The emitted crate, and the folder that it goes into.

use std::fs;
use std::process::Command;

use crate::{Project, assert_has, result, spec, success, tree};

/// Names that Rust has taken, or that become equal if case, underscores or primes are dropped.
const AWKWARD: &str = "\
// A comment with code that would fail as a doctest:
//
//     not Rust
// ```
// nor this [link] or <tag>
// ```
analysis Vec = ana
  set Option = {None, none, Some, self, Self, crate}
  set String = symbol
  val type = 1 val type' = 2 val type_ = 3 val Type = 4 val gen = 5 val std = 6 val 값 = 7
  fun match (super : int, super') = /super * 10 + super'/ : int
  // ```
  eqn result = {type, type', type_, Type, gen, std, 값, match (1, 2), size Option + 10}
end";

#[test]
fn a_crate_with_awkward_names_builds_cleanly_inside_a_workspace() {
    let project = Project::new(&[("Cargo.toml", "[workspace]\n"), ("2 Match.v1.rbt", AWKWARD)]);
    success(project.command("").arg("2 Match.v1.rbt"));
    let cargo = |line: &str| {
        let output = project.cargo("2-Match-v1", line).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    };
    assert_eq!(cargo("run --quiet --bin 2-Match-v1"), result("1, 2, 3, 4, 5, 6, 7, 12, 16"));
    cargo("test --quiet --doc");
}

#[test]
fn the_bytes_depend_on_no_folder_and_no_run() {
    let files = [("deep/a.rbt", AWKWARD), ("deep/a.rs", "mod m;"), ("deep/m.rs", "")];
    let first = Project::new(&files);
    let second = Project::new(&files);
    first.succeeds("deep/a.rbt");
    success(second.command("-o else/where").arg(second.path("deep/a.rbt")));
    assert!(tree(&first.path("a")) == tree(&second.path("else/where")));
}

#[test]
fn what_is_unchanged_is_not_touched() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    let modified = |path| fs::metadata(project.path(path)).unwrap().modified().unwrap();
    project.succeeds("a.rbt");
    let before = modified("a/runtime/src/lib.rs");
    let module = project.read("a/src/analyzer.rs");
    project.write("a.rbt", &spec(2));
    project.succeeds("a.rbt");
    assert_eq!(modified("a/runtime/src/lib.rs"), before);
    assert_ne!(project.read("a/src/analyzer.rs"), module);
}

#[test]
fn a_changed_option_leaves_nothing_stale() {
    let project = Project::new(&[("a.rbt", &spec(1)), ("h.rs", "mod m;"), ("m/mod.rs", "")]);
    project.succeeds("a.rbt -o out --host h.rs --name other");
    assert!(project.path("out/src/m/mod.rs").exists());
    project.succeeds("a.rbt -o out");
    project.succeeds("a.rbt -o fresh");
    assert!(tree(&project.path("out")) == tree(&project.path("fresh")));
    assert!(!project.path("out/src/m").exists());
}

#[test]
fn the_users_files_are_never_replaced() {
    let project = Project::new(&[
        ("a.rbt", &spec(1)),
        ("own/src/main.rs", "mine"),
        ("a/src/notes.txt", "mine"),
    ]);
    assert_has(&project.fails("a.rbt -o own"), "main.rs` was not written by rabbitc");
    assert_eq!(tree(&project.path("own")).len(), 1);

    project.succeeds("a.rbt");
    assert_eq!(project.read("a/src/notes.txt"), "mine");
    project.write("a/Cargo.toml", &(project.read("a/Cargo.toml") + "# mine\n"));
    project.write("a.rbt", &spec(2));
    let before = tree(&project.path("a"));
    assert_has(&project.fails("a.rbt"), "Cargo.toml` has been edited");
    assert!(tree(&project.path("a")) == before);
}

#[test]
fn a_failed_run_leaves_the_old_crate_whole() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    project.succeeds("a.rbt");
    let before = tree(&project.path("a"));
    project.write("a.rbt", &spec("1 +"));
    assert_has(&project.fails("a.rbt"), "R0005");
    project.write("a.rbt", &spec(2));
    assert_has(&project.fails("a.rbt --host missing.rs"), "R0801");
    assert_has(&project.fails("a.rbt -o a.rbt"), "R0802");
    assert!(tree(&project.path("a")) == before);
}

/// A limit on the size of files stands in for a full disk. Its signal, unless ignored, is a kill.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_crate_whole() {
    let host = format!("// {}\n", "x".repeat(1 << 20));
    let project = Project::new(&[("a.rbt", &spec(1)), ("big.rs", &host)]);
    project.succeeds("a.rbt");
    let before = tree(&project.path("a"));
    project.write("a.rbt", &spec(2));
    let limited = |preamble: &str| {
        let script =
            format!("{preamble} ulimit -c 0; ulimit -f 500; exec \"$0\" a.rbt --host big.rs");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_rabbitc")]).current_dir(project.path(""));
        shell
    };
    assert_has(&crate::failure(&mut limited("trap '' XFSZ;"), 1), "R0802");
    assert!(tree(&project.path("a")) == before);

    assert_eq!(limited("").status().unwrap().code(), None);
    let after = tree(&project.path("a"));
    assert!(before.iter().all(|(path, bytes)| after[path] == *bytes));
    project.succeeds("a.rbt --host big.rs");
    project.succeeds("a.rbt --host big.rs -o fresh");
    assert!(tree(&project.path("a")) == tree(&project.path("fresh")));
}
