//! Runs `rabbit-go` as a user would.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

const DEAD: &str = "package p\n\nfunc f(x int) {\n\tx = 1\n}\n";
const DEAD_AT: &str = "4:2: dead-store: the value assigned to `x` is never read\n";
const LOCKED: &str = "package p

func (s *S) get(c bool) {
\ts.mu.Lock()
\tif c {
\t\treturn
\t}
\ts.mu.Unlock()
}
";

struct Ran {
    status: i32,
    out: String,
    errors: String,
}

fn run_in(folder: &Path, arguments: &[&str]) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rabbit-go"));
    let output = command.current_dir(folder).args(arguments).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Ran { status: output.status.code().expect("no signal ends it"), out, errors }
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

/// Runs on one file, `a.go`.
fn run(text: &str, options: &[&str]) -> Ran {
    run_in(folder(&[("a.go", text.as_bytes())]).path(), &[options, &["a.go"]].concat())
}

/// `// want CHECK TEXT` expects a finding where `TEXT` first stands on that line. No other line
/// may have one.
fn finds_what_is_wanted(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/testdata");
    let mut wanted = Vec::new();
    for (number, line) in (1..).zip(fs::read_to_string(folder.join(name)).unwrap().lines()) {
        let Some((code, want)) = line.split_once("// want ") else { continue };
        let (check, text) = want.split_once(' ').unwrap();
        let starts_word = |&at: &usize| !code[..at].ends_with(char::is_alphanumeric);
        let column = code.match_indices(text).map(|it| it.0).find(starts_word).unwrap() + 1;
        wanted.push(format!("{name}:{number}:{column}: {check}"));
    }
    let ran = run_in(&folder, &[name]);
    let found = ran.out.lines().map(|line| Vec::from_iter(line.split(": ").take(2)).join(": "));
    assert_eq!(Vec::from_iter(found), wanted, "{}", ran.out);
    assert_eq!((ran.status, ran.errors.as_str()), (1, ""));
}

#[test]
fn dead_store() {
    finds_what_is_wanted("dead-store.go");
}

#[test]
fn lost_cancel() {
    finds_what_is_wanted("lost-cancel.go");
    finds_what_is_wanted("main.go");
}

#[test]
fn lock_held() {
    finds_what_is_wanted("lock-held.go");
}

#[test]
fn closed_channel() {
    finds_what_is_wanted("closed-channel.go");
}

#[test]
fn valid_syntax_is_taken() {
    finds_what_is_wanted("syntax.go");
}

/// The files in which there is a finding, of a run that has no error.
fn reported(folder: &Path, arguments: &[&str]) -> Vec<String> {
    let ran = run_in(folder, arguments);
    assert_eq!(ran.errors, "");
    ran.out.lines().map(|line| line.split(':').next().unwrap().to_owned()).collect()
}

#[test]
fn the_version_of_go_decides_whether_passes_share_a_variable() {
    let code = "package p
        func f(xs []int, p *int) {
            for _, x := range xs { g(x); x = 1; g(p); x = 2; p = &x }
        }";
    let with = |constraint: &str| format!("//go:build {constraint}\n\n{code}");
    let folder = folder(&[
        ("old/go.mod", b"module go1.30\n\ngo 1.21.9\ntoolchain go1.24.0\n"),
        ("old/a.go", code.as_bytes()),
        ("old/raised.go", with("linux && go1.22").as_bytes()),
        ("old/maybe.go", with("linux || go1.22").as_bytes()),
        ("old/new/go.mod", b"module m\r\ngo 1.22rc1 // a comment\r\n"),
        ("old/new/deep/a.go", code.as_bytes()),
        ("old/new/lowered.go", with("go1.18").as_bytes()),
        ("old/new/unstated/go.mod", b"module m\n"),
        ("old/new/unstated/a.go", code.as_bytes()),
    ]);
    assert_eq!(reported(folder.path(), &["old"]), ["old/new/deep/a.go", "old/raised.go"]);
    assert_eq!(reported(&folder.path().join("old/new/deep"), &["a.go"]), ["a.go"]);
}

#[test]
fn another_file_of_the_package_may_shadow_a_builtin() {
    let twice = b"package p\nfunc f(c chan int) { close(c); close(c) }";
    let folder = folder(&[
        ("function/a.go", twice),
        ("function/b.go", b"package p\nfunc close(chan int) {}"),
        ("function/below/a.go", twice),
        ("ignored/a.go", twice),
        ("ignored/b.go", b"//go:build ignore\npackage p\nvar close = g"),
        ("ignored/_c.go", b"package p\nvar close = g"),
        ("other/a.go", twice),
        ("other/b.go", b"package main\nvar close = g"),
        ("other/c.go", b"package p\nfunc (T) close() {}"),
        ("panic/a.go", b"package p\nfunc f(x int) int { x = 1; panic(0); return x }"),
        ("panic/b.go", b"package p\nvar (a, panic = 1, g)"),
        ("test/a.go", twice),
        ("test/a_test.go", twice),
        ("test/b_test.go", b"package p\nvar close = g"),
    ]);
    let expected = ["./function/below/a.go", "./ignored/a.go", "./other/a.go", "./test/a.go"];
    assert_eq!(reported(folder.path(), &["."]), expected);
    assert_eq!(reported(folder.path(), &["function/a.go", "other/a.go"]), ["other/a.go"]);
}

#[test]
fn what_is_never_built_is_skipped_unless_it_is_named() {
    let ignored = format!("//go:build ignore\n\n{DEAD}");
    let manual = DEAD.replace("package p", "package documentation");
    let windows = format!("//go:build windows && !cgo\n\n{DEAD}");
    let folder = folder(&[
        ("_a.go", DEAD.as_bytes()),
        (".git/a.go", b"?"),
        ("_old/a.go", DEAD.as_bytes()),
        ("a_plan9.go", DEAD.as_bytes()),
        ("generate.go", ignored.as_bytes()),
        ("manual.go", manual.as_bytes()),
        ("template.go", b"// +build ignore\n\npackage {{.Name}} \xff"),
        ("windows.go", windows.as_bytes()),
    ]);
    assert_eq!(reported(folder.path(), &["."]), ["./a_plan9.go", "./windows.go"]);
    let named = reported(folder.path(), &["_a.go", "_old", "generate.go", "."]);
    assert_eq!(named, ["./a_plan9.go", "./windows.go", "_a.go", "_old/a.go", "generate.go"]);
}

#[test]
fn a_clean_file_prints_nothing() {
    let ran = run("package p\n\nfunc f(x int) int { return x }\n", &[]);
    assert_eq!((ran.status, ran.out.as_str(), ran.errors.as_str()), (0, "", ""));
}

#[test]
fn folders_are_walked_in_order_without_testdata_or_links() {
    let names = ["b.go", "a/z.go", "a/testdata/t.go", "a/notes.txt", "c.go/d.go"];
    let folder = folder(&names.map(|name| (name, DEAD.as_bytes())));
    #[cfg(unix)]
    for (target, link) in [("b.go", "link.go"), (".", "loop")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let expected = ["a/z.go", "b.go", "c.go/d.go"].map(|name| format!("./{name}:{DEAD_AT}"));
    for arguments in [&["."][..], &["-j", "1", "./..."], &["./b.go", "."]] {
        assert_eq!(run_in(folder.path(), arguments).out, expected.concat(), "{arguments:?}");
    }
    assert_eq!(run_in(folder.path(), &["a/testdata"]).out, format!("a/testdata/t.go:{DEAD_AT}"));
}

#[test]
fn a_bad_file_is_named_and_the_others_are_analysed() {
    let parentheses = format!("package p\nvar x = {}1{}\n", "(".repeat(99), ")".repeat(99));
    let negations = format!("package p\nvar x = {}y\n", "!".repeat(200_000));
    let folder = folder(&[
        ("bytes.go", b"package p\n// \xff\n"),
        ("empty.go", b""),
        ("good.go", DEAD.as_bytes()),
        ("negations.go", negations.as_bytes()),
        ("parentheses.go", parentheses.as_bytes()),
        ("syntax.go", b"package p\ntype T struct {\n\ta int\n\tb int\n}\nfunc f() { g(1 2) }\n"),
    ]);
    let ran = run_in(folder.path(), &[".", "missing.go"]);
    assert_eq!((ran.status, ran.out), (2, format!("./good.go:{DEAD_AT}")));
    let starts = [
        "./bytes.go:2:4: error: the file is not UTF-8",
        "./empty.go:1:1: error: expected 'package'",
        "./negations.go: error: the code is nested",
        "./parentheses.go:2:",
        "./syntax.go:6:16: error: expected ',', found a literal",
        "missing.go: error: ",
    ];
    assert_eq!(ran.errors.lines().count(), starts.len(), "{}", ran.errors);
    assert!(
        ran.errors.lines().zip(starts).all(|(line, it)| line.starts_with(it)),
        "{}",
        ran.errors
    );
}

#[test]
fn long_chains_do_not_overflow_the_stack() {
    let chains = [
        format!("_ = {}c", "!".repeat(20_000)),
        format!("_ = c{}", " || c".repeat(5_000)),
        format!("_ = c{}", ".f()".repeat(5_000)),
        format!("if c {{}}{}", " else if c {}".repeat(5_000)),
        String::from_iter((0..5_000).map(|label| format!("l{label}:\n"))),
    ];
    for chain in chains {
        let ran =
            run(&format!("package p\n\nfunc f(x int, c bool) {{\n\tx = 1\n{chain}\n}}\n"), &[]);
        assert_eq!((ran.out, ran.errors), (format!("a.go:{DEAD_AT}"), String::new()));
    }
}

#[test]
fn columns_count_bytes_of_the_file_as_it_is() {
    let text = "\u{feff}package p; import (\"é\"); func f(x int) { if x > 0 {} else { defer g() }; x = 1 }\r\n";
    let column = text.find("x = 1").unwrap() + 1;
    let ran = run(text, &[]);
    assert!(ran.out.starts_with(&format!("a.go:1:{column}: dead-store")), "{}", ran.errors);
}

#[test]
fn dead_stores_in_generated_files_are_reported_on_request() {
    let text = format!("// Code generated by a test. DO NOT EDIT.\n{DEAD}");
    assert_eq!(run(&text, &[]).status, 0);
    assert_eq!(run(&text, &["--generated"]).status, 1);
}

#[test]
fn excerpts_follow_the_witness() {
    let expected = "\
a.go:4:2: lock-held: `s.mu` is still locked at a return (path: lines 4, 5, 6)
  4 |     s.mu.Lock()
    |     ^ `s.mu` is locked
  5 |     if c {
    |        ^ this is true
  6 |         return
    |         ^ it returns without unlocking

";
    assert_eq!(run(LOCKED, &["--excerpts"]).out, expected);
    let overwritten =
        run("package p\nfunc f(x int) int {\nx = 1\nx = 2\nreturn x\n}", &["--excerpts"]);
    assert!(overwritten.out.contains("4 | x = 2\n    | ^ it may next be overwritten here"));
}

#[test]
fn sarif_has_results_paths_and_failures() {
    let folder = folder(&[("a b.go", LOCKED.as_bytes()), ("bad.go", b"?")]);
    let ran = run_in(folder.path(), &["--sarif", "."]);
    let log: Value = serde_json::from_str(&ran.out).unwrap();
    let result = &log["runs"][0]["results"][0];
    let invocation = &log["runs"][0]["invocations"][0];
    assert_eq!((ran.status, &result["ruleId"]), (2, &json!("lock-held")));
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "a%20b.go"}, "region": {"startLine": 4, "startColumn": 2}})
    );
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().iter();
    let lines = steps.map(|step| &step["location"]["physicalLocation"]["region"]["startLine"]);
    assert_eq!(Vec::from_iter(lines), [4, 5, 6]);
    assert_eq!(invocation["toolExecutionNotifications"].as_array().unwrap().len(), 1);
}

#[cfg(unix)]
#[test]
fn sarif_paths_are_relative_and_have_no_dots() {
    let dead = DEAD.as_bytes();
    let folder = folder(&[("here/p/a.go", dead), ("here/c:é#.go", dead), ("far/a.go", dead)]);
    let top = folder.path().canonicalize().unwrap();
    fs::create_dir(top.join("far/inner")).unwrap();
    std::os::unix::fs::symlink("../far/inner", top.join("here/link")).unwrap();
    let artifact = |path: &str| {
        let ran = run_in(&top.join("here"), &["--sarif", path]);
        let run = serde_json::from_str::<Value>(&ran.out).unwrap()["runs"][0].take();
        assert_eq!(run["originalUriBaseIds"]["ROOT"]["uri"], "file:///");
        run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"].clone()
    };
    for path in ["./p/../p", "p//./a.go", "../here/p", top.join("here/p").to_str().unwrap()] {
        assert_eq!(artifact(path), json!({"uri": "p/a.go"}), "{path}");
    }
    assert_eq!(artifact("c:é#.go"), json!({"uri": "c%3A%C3%A9%23.go"}));
    for path in ["../far", "link/../a.go"] {
        let outside = artifact(path);
        let uri = outside["uri"].as_str().unwrap();
        assert!(
            uri.ends_with("/far/a.go") && !uri.starts_with('/') && !uri.contains(".."),
            "{uri}"
        );
        assert_eq!(outside["uriBaseId"], "ROOT");
    }
}

#[test]
fn a_label_stays_within_what_graphviz_reads() {
    let name = "é".repeat(10_000);
    let variables = Vec::from_iter((0..300).map(|number| format!("{}{number}", "v".repeat(60))));
    let variables = variables.join(", ");
    let test = format!("x == \"{}\"", "&".repeat(20_000));
    let text =
        format!("package p\nfunc {name}({variables} int) {{ if {test} {{ g({variables}) }} }}");
    let graph = run(&text, &["--function", &name, "--dot"]).out;
    assert!(graph.contains("&amp; ...\\l") && graph.contains("live before: "));
    for line in graph.lines() {
        assert!(line.len() < 16_384);
        let rows = line.split_once("label=").map_or("", |(_, label)| label).split("\\l");
        assert!(rows.map(|row| row.replace("&amp;", "&")).all(|row| row.chars().count() < 110));
    }
}

#[test]
fn one_function_is_listed_with_its_results() {
    let text = "package p\nfunc f(x int) int {\nif x > 0 {\nx = 1\n}\nreturn x\n}\nfunc g() {}\n";
    let listing = run(text, &["--function", "f"]).out;
    let at_return = "  n6 at 6:1: return -> n7
      reads: x
      live before: x
      reaching after: n1 n5
      dominators: n0 n1 n2 n6
";
    assert!(listing.starts_with("a.go: func f\n") && listing.contains(at_return), "{listing}");
    assert!(!listing.contains("func g"));
    assert!(run(text, &["--function", "f", "--dot"]).out.contains("  n2 -> n3;\n  n2 -> n4;\n"));
    assert_eq!(run(text, &["--function", "h"]).status, 2);
}
