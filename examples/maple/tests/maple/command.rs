//! The output and the exit status of `rabbit-maple`.

use std::process::Command;

const FILES: [(&str, &str); 4] = [
    ("good.mpl", "func &main (var %n i32) i32 { return (add i32 (dread i32 %n, constval i32 1)) }"),
    ("bad.mpl", "func &main () void {\n  eval (div i32 (constval i32 1, constval i32 0)) }"),
    ("broken.mpl", "func &main () void {\n  goto @gone }"),
    (
        "doubtful.mpl",
        "func &main (var %n i32) void {\n  dassign %p (malloc ptr (dread i32 %n))\n  \
         iassign <* i32> (dread ptr %p, constval i32 0)\n  free (dread ptr %p) }",
    ),
];

/// The exit status, standard output and standard error.
fn maple(arguments: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in FILES {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_rabbit-maple"));
    let output = command.args(arguments.split(' ')).current_dir(&folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

const FINDING: &str = "bad.mpl:2:3: division-by-zero: the divisor is 0\n";

#[test]
fn the_status_tells_findings_from_none() {
    assert_eq!(maple("good.mpl"), (0, "".into(), "".into()));
    assert_eq!(maple("bad.mpl good.mpl"), (1, FINDING.into(), "".into()));
}

#[test]
fn a_file_that_cannot_be_read_does_not_stop_the_others() {
    let cause = "broken.mpl:2:8: error: this function has no label `@gone`\n";
    assert_eq!(maple("broken.mpl bad.mpl"), (2, FINDING.into(), cause.into()));
    let (status, _, errors) = maple("absent.mpl");
    assert!(status == 2 && errors.starts_with("absent.mpl: error: cannot read the file"));
}

#[test]
fn doubts_are_printed_on_request() {
    assert_eq!(maple("doubtful.mpl").0, 0);
    let (status, lines, _) = maple("--all doubtful.mpl");
    assert!(status == 1 && lines.starts_with("doubtful.mpl:3:3: index-out-of-bounds: "));
}

#[test]
fn a_run_prints_its_results_or_its_fault() {
    assert_eq!(maple("run good.mpl -5"), (0, "-4\n".into(), "".into()));
    let fault = "bad.mpl:2:3: division-by-zero: the divisor is zero\n";
    assert_eq!(maple("run bad.mpl"), (1, fault.into(), "".into()));
    assert_eq!(maple("run good.mpl 1 2").0, 2);
}
