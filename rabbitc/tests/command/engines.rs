//! The choice of engine, and that a user cannot tell the two apart.

use std::process::Output;

use crate::{Project, assert_has, failure, result, spec, success};

const GRAPH: &str = "\
analysis Graph = ana
  set Node = symbol
  input edge : Node -> power Node
  eqn Reach (n : Node : index) = {n} + +{ Reach m | m from edge n }
  flow Reach = edge
  query Ends = c : Reach . AF (d : Reach . not EX (e : Reach . true))
  fun only {n} = n : Node
  val one = only (Reach \"a\")
  val every = {0 ... 1000000000000}
end
";

fn on_both_engines(project: &Project, line: &str) -> Output {
    let [interpreted, compiled] = ["interpreter", "compiled"]
        .map(|engine| project.command(line).args(["--engine", engine]).output().unwrap());
    assert_eq!(interpreted, compiled, "{line}");
    interpreted
}

#[test]
fn both_give_the_same_bytes_errors_and_status() {
    let project =
        Project::new(&[("a.rbt", GRAPH), ("edge.csv", "b,c\na,b\nc,b\n"), ("bad.csv", "a,b\nc\n")]);
    let runs = [
        ("edge.csv --verify -j 2", 0, ""),
        ("edge.csv --format json", 0, ""),
        ("edge.csv --format dot --show Ends", 0, ""),
        ("edge.csv --why Ends@a", 0, ""),
        ("edge.csv --count", 0, ""),
        ("edge.csv -D -  --show Reach", 0, ""),
        ("edge.csv --show one", 1, "a.rbt:7:"),
        ("edge.csv --show one --message-format short", 1, "; add a clause"),
        ("edge.csv --show one --message-format json", 1, "\"help\":\"add a clause"),
        ("edge.csv --show every -D - --message-format short", 1, "a.rbt:9:7: error[R0905]"),
        ("edge.csv --show Raech", 1, "Reach"),
        ("bad.csv --message-format short", 1, "bad.csv:2:"),
        ("missing.csv", 1, "R0908"),
        ("--input egde=edge.csv", 2, "egde"),
    ];
    for (flags, status, said) in runs {
        let output = on_both_engines(&project, &format!("run a.rbt {flags}"));
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{flags}: {errors}");
        assert_has(&errors, said);
        assert_eq!(output.stdout.is_empty(), status != 0, "{flags}");
    }
}

#[test]
fn the_interpreter_needs_no_environment_and_writes_nothing() {
    let project = Project::new(&[("a.rbt", &spec(7))]);
    assert_eq!(success(project.command("run a.rbt").env_clear()), result(7));
    let cache = project.path("cache");
    success(project.command("run a.rbt").env_clear().env("RABBIT_CACHE_DIR", &cache));
    assert!(!cache.exists());
}

#[test]
fn rust_is_compiled_unless_the_interpreter_is_asked_for() {
    let project = Project::new(&[("a.rbt", &spec("/6 * 7/"))]);
    assert_eq!(project.succeeds("run a.rbt --engine auto"), result(42));
    assert_has(&project.fails("run a.rbt --engine interpreter"), "a.rbt:2:17: error[R0810]");
    assert_has(
        &failure(project.command("run a.rbt").env("RABBIT_ENGINE", "interpreter"), 1),
        "R0810",
    );
    assert_has(
        &failure(project.command("run a.rbt").env("RABBIT_ENGINE", "fast"), 2),
        "RABBIT_ENGINE is `fast`",
    );
}

#[test]
fn a_host_that_cannot_be_read_is_an_error_on_both() {
    let project = Project::new(&[("a.rbt", &spec(7))]);
    assert_eq!(on_both_engines(&project, "run a.rbt --host missing.rs").status.code(), Some(1));
}

#[test]
fn the_plan_is_printed() {
    let project = Project::new(&[("a.rbt", GRAPH)]);
    assert_has(&project.succeeds("check a.rbt --plan"), "the demand solver");
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_is_an_error_and_a_warning_is_shown_once() {
    let huge = "analysis A = ana\n  eqn all = { (a, b, 1) | a from {1 ... 99999}, b from {1 ... 99999}, c from {1} }\nend\n";
    let project = Project::new(&[("a.rbt", huge)]);
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -v 400000; exec \"$0\" run a.rbt --message-format short",
        env!("CARGO_BIN_EXE_rabbitc"),
    ]);
    let errors = failure(shell.current_dir(project.path("")).env_remove("RABBIT_ENGINE"), 1);
    assert_has(&errors, "error[R0808]");
    assert_eq!(errors.matches("warning[R0703]").count(), 1, "{errors}");
}
