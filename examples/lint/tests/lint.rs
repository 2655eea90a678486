//! Runs the lint on a sample, on bad input, and on this repository.

use std::process::Command;

/// The exit status, standard output and standard error for one path.
fn lint(path: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rabbit-lint"));
    let output = command.arg(path).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    (output.status.code(), out, err)
}

#[test]
fn the_marked_lines_of_the_sample_are_reported() {
    let marked = (1..)
        .zip(include_str!("sample.txt").lines())
        .filter_map(|(line, text)| Some((line, text.rsplit_once("// ")?.1.parse::<u32>().ok()?)));
    let (status, out, _) = lint("tests/sample.txt");
    let reported = out.lines().map(|finding| {
        let mut numbers = finding.split([':', ' ']).filter_map(|word| word.parse::<u32>().ok());
        (numbers.next().unwrap(), numbers.next_back().unwrap())
    });
    assert_eq!(Vec::from_iter(reported), Vec::from_iter(marked));
    assert_eq!(status, Some(1));
}

#[test]
fn a_file_that_is_missing_or_is_not_rust_is_named() {
    for path in ["src/guards.rbt", "src/missing.rs"] {
        let (status, _, err) = lint(path);
        assert!(status == Some(1) && err.starts_with("error: ") && err.contains(path), "{err}");
    }
}

#[test]
fn this_repository_has_no_conflict() {
    let (status, out, err) = lint("../..");
    assert_eq!((status, out.as_str()), (Some(0), ""), "{err}");
    let functions = err.split([' ', ',']).find_map(|word| word.parse::<u32>().ok());
    assert!(functions > Some(1000), "{err}");
}
