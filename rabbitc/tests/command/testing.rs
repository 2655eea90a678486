//! `rabbitc test` and `rabbitc new`.

use crate::{Project, assert_has, assert_lacks};

const BODY: &str = "analysis A = ana
  set Name = symbol
  input names : power Name
  val count = size names
  eqn Others (n : Name : index) = names - {n}
end
";

/// The status and the standard output.
fn test(project: &Project, line: &str) -> (i32, String) {
    let output = project.command(line).env_remove("RABBIT_ENGINE").output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_new_spec_passes_its_test_and_is_never_written_over() {
    let project = Project::new(&[]);
    assert_has(&project.succeeds("new calls"), "rabbitc run calls/calls.rbt -F calls/facts");
    project.succeeds("check calls/calls.rbt --deny-warnings");
    assert_eq!(test(&project, "test"), (0, "1 passed, 0 failed\n".into()));
    assert_eq!(test(&project, "test calls --engine compiled").0, 0);
    project.write("calls/calls.rbt", "mine");
    assert_has(&project.fails("new calls"), "error[R0803]");
    assert_eq!(project.read("calls/calls.rbt"), "mine");
}

#[test]
fn each_comment_that_does_not_hold_is_shown() {
    let input = "// args -\n// stdin a\n// stdin b\n// stdin c\n";
    let project = Project::new(&[
        (
            "right.rbt",
            &format!("{input}// expect post Others @ a = {{c,b}}\n// type count : int\n{BODY}"),
        ),
        (
            "deep/value.rbt",
            &format!("{input}// expect count = 2\n// expect post Others @ z = {{}}\n{BODY}"),
        ),
        ("deep/type.rbt", &format!("// type count : bool\n{BODY}")),
        ("error.rbt", "analysis A = ana\n  val x = 1 //~ error\n  val y = z\nend\n"),
        (
            "fails.rbt",
            "// expect x = 1\nanalysis A = ana\n  val x = 9223372036854775807 + 1\nend\n",
        ),
        ("marked.rbt", "analysis A = ana\n  val y = z //~ error\nend\n"),
        ("untested.rbt", "not a spec"),
    ]);
    let (status, report) = test(&project, "test");
    assert_eq!(status, 1);
    assert_has(
        &report,
        "value.rbt\n  - count = 2\n  + count = 3\n  - post Others @ z = {}\n    its first",
    );
    assert_has(&report, "type.rbt\n  - count : bool\n  + count : int\n");
    assert_has(&report, "error.rbt:3:11: error[R0101]");
    assert_has(&report, "- the error on line 2");
    assert_has(&report, "fails.rbt:3:11: error[R0902]");
    assert_lacks(&report, "right.rbt");
    assert!(report.ends_with("2 passed, 4 failed\n"), "{report}");
    assert_eq!(test(&project, "test untested.rbt").0, 1);
    assert_has(&project.fails("test missing"), "error[R0801]");
    assert_has(&Project::new(&[("a.rbt", BODY)]).fails("test"), "error[R0812]");
}

#[test]
fn blessing_rewrites_only_the_lines_that_differ() {
    let spec = |expected: &str| {
        format!("// args 'my names.csv'\n// expect post Others @ a = {{ b }}\n{expected}{BODY}")
            .replace('\n', "\r\n")
    };
    let project = Project::new(&[
        ("a.rbt", &spec("  // expect count = 7\n// expect Others\n")),
        ("my names.csv", "a\nb\n"),
    ]);
    assert_eq!(test(&project, "test --bless"), (0, "1 passed, 0 failed\n".into()));
    assert_eq!(
        project.read("a.rbt"),
        spec(
            "  // expect count = 2\n// expect post Others @ a = {b}\n// expect post Others @ b = {a}\n"
        )
    );
}
