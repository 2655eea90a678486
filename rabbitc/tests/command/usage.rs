//! Arguments, exit status, message formats and the standard streams.

use std::process::Stdio;

use serde_json::Value;

use crate::{Project, assert_has, failure, spec, success};

#[test]
fn wrong_usage_has_status_two() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    for (line, cause) in [
        ("", "Examples:"),
        ("chek a.rbt", "`chek` is not a command or a spec"),
        ("check", "<SPEC.rbt>"),
        ("check a.rbt --host a.rs", "--host"),
        ("-o out check a.rbt", "`check` comes first"),
        ("run facts.tsv", "ends in .rbt"),
        ("run a.rbt one two", "--input NAME=FILE"),
        ("run a.rbt --format yaml", "possible values: text, json, dot"),
        ("a.rbt --name a/b", "try `a-b`"),
        ("explain R9999", "no diagnostic has the code"),
    ] {
        assert_has(&failure(&mut project.command(line), 2), cause);
    }
}

#[test]
fn completions_know_the_analyzers_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_has(&Project::new(&[]).succeeds(&format!("completions {shell}")), "max-steps");
    }
}

#[test]
fn check_reads_several_files_and_needs_no_rust() {
    let project = Project::new(&[
        ("base.rbt", "analysis Base = ana val n = 1 end"),
        ("main.rbt", "analysis Main = ana val m = Base.n + 1 end"),
        ("main.rs", "not Rust"),
    ]);
    assert_eq!(
        success(project.command("check base.rbt main.rbt --types").env("PATH", "")),
        "m : int\n"
    );
    assert_has(&project.fails("check main.rbt base.rbt"), "main.rbt:1:29: error[");
}

#[test]
fn every_unreadable_spec_is_reported() {
    let project = Project::new(&[("folder.rbt/file", ""), ("binary.rbt", "\0\0\0\0")]);
    let errors = project.fails("check missing.rbt folder.rbt binary.rbt");
    assert_eq!(errors.lines().count(), 3);
    assert_has(&errors, "error[R0801]: cannot read `missing.rbt`");
    assert_has(&errors, "binary.rbt:1:1: error[R0001]");
}

#[test]
fn a_run_time_error_has_the_specs_path_in_every_format() {
    let text = "analysis Test = ana\n  fun only 0 = {0}\n  eqn result = only 7\nend\n";
    let project = Project::new(&[("specs/a.rbt", text)]);
    assert_has(&project.fails("run specs/a.rbt"), "specs/a.rbt:2:7: error[R0901]: ");
    assert_has(&failure(&mut project.command("run specs/a.rbt"), 1), "2 │   fun only 0 = {0}");
    let lines = failure(&mut project.command("--message-format json run specs/a.rbt"), 1);
    let json: Value = lines.lines().next_back().unwrap().parse().unwrap();
    assert_eq!([&json["code"], &json["file"]], ["R0901", "specs/a.rbt"]);
}

#[test]
fn flags_and_inputs_reach_the_analyzer() {
    let text = "analysis Test = ana input numbers : power int eqn doubled = { n * 2 | n from numbers } end";
    let project = Project::new(&[("a.rbt", text), ("-n.tsv", "1\n2\n"), ("bad.tsv", "1\nx\n")]);
    assert_eq!(project.succeeds("run a.rbt -- -n.tsv"), "doubled = {2, 4}\n");
    let mut piped = project.command("run --count - a.rbt --show doubled --show=numbers -j1");
    assert_eq!(
        success(piped.stdin(std::fs::File::open(project.path("-n.tsv")).unwrap())),
        "doubled\t2\nnumbers\t2\n"
    );
    assert_has(&project.fails("run a.rbt bad.tsv"), "bad.tsv:2:1: error[R0909]");
    assert_has(&failure(&mut project.command("run a.rbt --input nmbers=bad.tsv"), 2), "numbers");
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    for line in ["check a.rbt --types", "completions bash", "explain R0001", "run a.rbt"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = project.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    let full = || std::fs::File::create("/dev/full").unwrap();
    assert_has(&failure(project.command("check a.rbt --types").stdout(full()), 1), "R0802");
    assert_has(&failure(project.command("run a.rbt").stdout(full()), 1), "R0910");
    assert_eq!(failure(project.command("check missing.rbt").stderr(full()), 1), "");
}

#[test]
fn casts_are_written_into_each_file() {
    let project = Project::new(&[
        ("base.rbt", "analysis A = ana lattice L = flat int val 값 = {top : L, 1} end"),
        ("main.rbt", "analysis B = ana val more = A.값 + {2} end\n"),
    ]);
    assert_eq!(
        project.succeeds("check base.rbt main.rbt --casts"),
        "analysis A = ana lattice L = flat int val 값 = {top : L, (1 : L)} end\n\
         analysis B = ana val more = A.값 + {(2 : A.L)} end\n"
    );
}

#[test]
fn a_file_of_templates_is_checked_but_not_run() {
    let project = Project::new(&[("a.rbt", "signature S = sig lattice L end\n")]);
    project.succeeds("check a.rbt");
    assert_has(&project.fails("run a.rbt"), "error[R0106]");
    assert_has(&project.fails("a.rbt -o out"), "error[R0106]");
}
