//! An emitted crate in and around the user's workspace.

use std::path::Path;

use crate::{Project, assert_has, manifest, spec, success, tree};

#[test]
fn a_crate_is_a_workspace_unless_one_takes_it_in() {
    let user = manifest("user", "[dev-dependencies]\na.path = '../crates/a'");
    let cases = [
        ("members = ['crates/*']", true),
        ("members = ['./crates/a/']", true),
        ("members = ['*/[a-c]']", true),
        ("members = ['user']", true),
        ("members = ['crates/a']\nexclude = ['crates']", true),
        ("members = ['crates/*', 'user']\nexclude = ['crates/a']", false),
        ("members = ['crates/b*', 'cr*']", false),
        ("", false),
    ];
    for (table, is_member) in cases {
        let project = Project::new(&[
            ("a.rbt", &spec(1)),
            ("[top]/Cargo.toml", &format!("[workspace]\n{table}")),
            ("[top]/user/Cargo.toml", &user),
        ]);
        project.succeeds("a.rbt -o [top]/crates/a");
        let emitted = project.read("[top]/crates/a/Cargo.toml");
        assert_eq!(emitted.contains("[workspace]"), !is_member, "{table}");
    }
}

#[test]
fn only_the_workspace_table_depends_on_the_place() {
    let root = "[workspace]\nmembers = ['crates/*']";
    let project = Project::new(&[("a.rbt", &spec(1)), ("Cargo.toml", root)]);
    let emit = |folder: &str| {
        project.succeeds(&format!("a.rbt -o {folder}"));
        let mut files = tree(&project.path(folder));
        files.remove(Path::new(".rabbit-files"));
        let manifest = String::from_utf8(files.remove(Path::new("Cargo.toml")).unwrap()).unwrap();
        let mut manifest: toml::Table = manifest.parse().unwrap();
        manifest.remove("workspace");
        (files, manifest)
    };
    assert!(emit("crates/a") == emit("alone"));
}

#[test]
fn a_workspace_builds_with_two_analyzers_and_a_host_that_is_named_as_one() {
    let dependencies = "[dependencies]
        flow_analyzer.path = '../flow'
        rabbit-runtime.path = '../flow/rabbit-runtime'";
    let user = "pub fn fails() -> rabbit_runtime::Result<()> {
        flow_analyzer::analyzer::Test::solve().map(drop)
    }";
    let project = Project::new(&[
        ("flow.rbt", &spec("/answer()/")),
        ("other.rbt", &spec(2)),
        ("Cargo.toml", "[workspace]\nresolver = '2'\nmembers = ['crates/*']"),
        ("crates/host/Cargo.toml", &manifest("my-host", "[lib]\nname = 'flow'")),
        ("crates/host/src/lib.rs", "pub fn answer() -> i64 { 3 }"),
        ("crates/user/Cargo.toml", &manifest("user", dependencies)),
        ("crates/user/src/lib.rs", user),
    ]);
    project.succeeds("flow.rbt --host crates/host -o crates/flow");
    project.succeeds("other.rbt -o crates/other");
    success(&mut project.cargo("", "check --workspace --all-targets"));
}

#[test]
fn a_name_that_the_workspace_has_is_refused() {
    let project = Project::new(&[
        ("a.rbt", &spec(1)),
        ("Cargo.toml", "[workspace]\nmembers = ['crates/*']"),
        ("crates/mine/Cargo.toml", &manifest("a", "")),
    ]);
    assert_has(&project.fails("a.rbt -o crates/new"), "already has a package `a`");
    assert!(!project.path("crates/new").exists());
    for _ in 0..2 {
        project.succeeds("a.rbt -o crates/new --name b");
    }
}
