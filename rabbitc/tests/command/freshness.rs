//! `rabbitc run` never gives the result of old code, whatever the dates of the files say.

use crate::{Project, assert_has, manifest, result, spec, success};

const RUN: &str = "run a.rbt --host host";

#[test]
fn a_dependency_that_is_replaced_by_an_older_file_is_built_again() {
    let answer = |value: i64| format!("pub fn answer() -> i64 {{ {value} }}");
    let project = Project::new(&[
        ("a.rbt", &spec("/answer()/")),
        ("host/Cargo.toml", &manifest("outer", "[dependencies]\nutil.path = '../far away'")),
        ("host/src/lib.rs", "pub use util::numbers::answer;"),
        ("far away/Cargo.toml", &manifest("util", "[lib]\ncrate-type = ['rlib', 'cdylib']")),
        ("far away/src/lib.rs", "pub mod numbers;"),
        ("far away/src/numbers.rs", &answer(1)),
    ]);
    assert_eq!(project.succeeds(RUN), result(1));

    // This spec has never been built, and its build fails after that of the dependency.
    project.write_older("far away/src/numbers.rs", &answer(2));
    project.write("a.rbt", &spec("/missing()/"));
    assert_has(&project.fails(RUN), "R0806");
    project.write_older("far away/src/numbers.rs", &answer(3));
    project.write("a.rbt", &spec("/answer()/"));
    assert_eq!(project.succeeds(RUN), result(3));

    project.write("far away/src/numbers.rs", &answer(1));
    assert_eq!(success(project.command(RUN).env("CARGO", "no-such-cargo")), result(1));
}

#[test]
fn what_a_build_script_declares_counts() {
    let script = r#"fn main() {
        println!("cargo:rerun-if-env-changed=TENS");
        println!("cargo::rerun-if-changed=../data");
        let tens = std::env::var("TENS").unwrap_or_default();
        let files = std::fs::read_dir("../data").unwrap().count();
        println!("cargo::rustc-env=ANSWER={tens}{files}");
    }"#;
    let project = Project::new(&[
        ("a.rbt", &spec("/answer()/")),
        ("host/Cargo.toml", &manifest("declaring", "")),
        ("host/src/lib.rs", r#"pub fn answer() -> i64 { env!("ANSWER").parse().unwrap() }"#),
        ("host/build.rs", script),
        ("data/first", ""),
    ]);
    let with_tens = || {
        let mut command = project.command(RUN);
        command.env("TENS", "4");
        command
    };
    assert_eq!(project.succeeds(RUN), result(1));
    assert_eq!(success(&mut with_tens()), result(41));
    project.write_older("data/second", "");
    assert_eq!(success(&mut with_tens()), result(42));

    project.write("host/notes.txt", "");
    assert_eq!(success(with_tens().env("OTHER", "").env("CARGO", "no-such-cargo")), result(42));
}

#[test]
fn a_build_script_that_declares_nothing_depends_on_its_package() {
    let script = r#"fn main() {
        println!("cargo::rustc-env=ANSWER={}", std::fs::read_to_string("answer.txt").unwrap());
    }"#;
    let library = r#"pub fn answer() -> i64 { option_env!("ANSWER").unwrap_or("0").len() as i64 }"#;
    let project = Project::new(&[
        ("a.rbt", &spec("/answer()/")),
        ("host/Cargo.toml", &manifest("silent", "")),
        ("host/src/lib.rs", library),
        ("host/answer.txt", "xx"),
    ]);
    assert_eq!(project.succeeds(RUN), result(1));
    project.write_older("host/build.rs", script);
    assert_eq!(project.succeeds(RUN), result(2));
    project.write_older("host/answer.txt", "xxx");
    assert_eq!(project.succeeds(RUN), result(3));
}

#[test]
fn what_a_host_file_reads_as_it_compiles_counts() {
    let project = Project::new(&[("a.rbt", &spec("/answer()/")), ("data.txt", "x")]);
    let host = format!(
        r#"fn answer() -> i64 {{
            (include_str!({:?}).len() + option_env!("MORE").unwrap_or("").len()) as i64
        }}"#,
        project.path("data.txt")
    );
    project.write("a.rs", &host);
    assert_eq!(project.succeeds("run a.rbt"), result(1));
    project.write_older("data.txt", "xx");
    assert_eq!(project.succeeds("run a.rbt"), result(2));
    assert_eq!(success(project.command("run a.rbt").env("MORE", "a=b\n")), result(6));
}
