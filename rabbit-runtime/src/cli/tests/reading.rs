use std::fs;
use std::io;

use super::mock::{DEMO, PLACE, run_into};
use crate::Symbols;
use crate::cli::{Cell, Column, Input, Manifest};

const NODE: Column = Column { name: "Node", cell: Cell::Symbol(0) };
const VAR: Column = Column { name: "Var", cell: Cell::Symbol(1) };
const LIMIT: Input = Input { name: "limit", place: PLACE, columns: None };

static ONE_INPUT: Manifest = Manifest { inputs: &[LIMIT], ..DEMO };
static THREE_INPUTS: Manifest = Manifest {
    inputs: &[
        Input { name: "edge", place: PLACE, columns: Some(&[NODE, NODE]) },
        LIMIT,
        Input { name: "def", place: PLACE, columns: Some(&[NODE, VAR]) },
    ],
    ..DEMO
};

/// What [`THREE_INPUTS`] reads from a folder of these files, then its messages. In `command` and in
/// the answer, `~` is the folder.
fn read(files: &[(&str, &str)], command: &str) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().to_str().unwrap();
    for (name, text) in files {
        fs::write(scratch.path().join(name), text).unwrap();
    }
    let words: Vec<_> = command.split(' ').map(|word| word.replace('~', folder)).collect();
    let words: Vec<_> =
        words.iter().map(String::as_str).chain(["--message-format=short"]).collect();
    let mut summary = String::new();
    let messages = run_into(&THREE_INPUTS, &words, io::sink(), |session| {
        let limit = session.parse_file(1, str::parse::<u8>)?;
        let mut nodes = Symbols::new();
        let mut vars = Symbols::new();
        let [edge, def] = session.read_rows(&mut [&mut nodes, &mut vars])?;
        summary = format!("{limit} {} {} {nodes:?} {vars:?}\n", edge.len(), def.len());
        Ok(())
    });
    (summary + &messages).replace(folder, "~").replace('\\', "/")
}

const FILES: &[(&str, &str)] = &[
    ("edge.facts", "c\tb\nb\ta\n"),
    ("limit.tsv", "\u{FEFF}7"),
    ("def.csv", "a,x\n"),
    ("other.txt", "title\nd\ty\n"),
];

#[test]
fn inputs_come_from_the_folder_unless_they_are_named() {
    for command in ["-F ~", "-F ~ -j 2"] {
        assert_eq!(read(FILES, command), "7 2 1 [\"c\", \"b\", \"a\"] [\"x\"]\n");
    }
    assert_eq!(
        read(FILES, "-F ~ --input def=~/other.txt --skip-lines def=1 --skip-lines 0"),
        "7 2 1 [\"c\", \"b\", \"a\", \"d\"] [\"y\"]\n"
    );
}

#[test]
fn why_sorts_the_rows() {
    assert_eq!(read(FILES, "-F ~ --why Safe@a"), "7 2 1 [\"b\", \"a\", \"c\"] [\"x\"]\n");
}

#[test]
fn a_second_file_for_an_input_draws_a_warning() {
    let outcome = read(&[FILES, &[("edge.csv", "")]].concat(), "-F ~");
    assert!(
        outcome.contains("warning[R0908]: reading ~/edge.facts and not ~/edge.csv"),
        "{outcome}"
    );
}

#[test]
fn a_compressed_file_is_found_after_the_plain_ones() {
    // What a file holds is told from its first bytes, so these need no compression.
    let files = [&FILES[1..], &[("edge.facts.gz", "a\tb\n"), ("def.facts.gz", "")]].concat();
    let outcome = read(&files, "-F ~");
    assert!(outcome.starts_with("7 1 1 "), "{outcome}");
    assert!(outcome.contains("reading ~/def.csv and not ~/def.facts.gz"), "{outcome}");
}

#[test]
fn an_input_that_cannot_be_had_is_reported_at_its_declaration() {
    let cases = [
        ("--count", "R0908]: input `limit` is not given"),
        ("--input limit=~/none", "R0908]: cannot read ~/none: "),
        ("--input limit=~", "R0908]: ~ is a folder"),
        ("-F ~/none", "R0908]: cannot read ~/none: "),
        ("-F ~", "R0908]: ~ has no edge.facts, edge.tsv or edge.csv"),
        (
            "--input limit=~/def.csv",
            "R0909]: cannot parse ~/def.csv as input `limit`: invalid digit",
        ),
    ];
    for (command, expected) in cases {
        let outcome = read(&FILES[1..], command);
        assert!(outcome.starts_with(&format!("demo.rbt:3:5: error[{expected}")), "{outcome}");
    }
}

#[test]
fn a_file_that_fails_while_it_is_read_is_reported_at_the_declaration_of_its_input() {
    let mut cut_short = tempfile::NamedTempFile::new().unwrap();
    io::Write::write_all(&mut cut_short, b"\x1F\x8B\x08\0").unwrap();
    for input in ["limit", "edge"] {
        let outcome = read(FILES, &format!("-F ~ --input {input}={}", cut_short.path().display()));
        assert!(outcome.starts_with("demo.rbt:3:5: error[R0908]: cannot "), "{outcome}");
    }
}

#[test]
fn wrong_usage_has_status_2() {
    let cases = [
        ("file", "the spec has 3 inputs"),
        ("--input edges=file", "no input `edges`; did you mean `edge`?"),
        ("--input edge", "expected NAME=FILE"),
        ("--input edge=a --input edge=b", "given twice"),
        ("--input edge=- --input def=-", "standard input"),
        ("--skip-lines edge=one", "a number of lines"),
        ("--format dot --count", "cannot go with"),
        ("--format json -D out", "leave out `--format`"),
        ("-j 0", "invalid value"),
    ];
    for (command, expected) in cases {
        let outcome = read(&[], command);
        assert!(outcome.starts_with("status 2: ") && outcome.contains(expected), "{outcome}");
    }
}

#[test]
fn an_only_input_needs_no_name() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, b"\xFF\xFE4\x002\x00").unwrap();
    let mut limit = 0;
    let messages = run_into(&ONE_INPUT, &[file.path().to_str().unwrap()], io::sink(), |session| {
        limit = *session.parse_file(0, str::parse::<u8>)?;
        Ok(())
    });
    assert_eq!((limit, messages.as_str()), (42, ""));
}

#[test]
fn a_refused_input_is_reported_as_missing_until_its_file_is_given() {
    let refuse = |words: &[&str]| {
        run_into(&ONE_INPUT, words, io::sink(), |session| Err(session.refuse_file(0)))
    };
    assert!(refuse(&["--count"]).starts_with("error[R0908]: input `limit` is not given"));
    let file = tempfile::NamedTempFile::new().unwrap();
    let refusal = refuse(&[file.path().to_str().unwrap(), "--message-format=short"]);
    assert!(refusal.starts_with("demo.rbt:3:5: error[R0909]: "), "{refusal}");
    assert!(refusal.contains("name a reader after `with`"), "{refusal}");
}

#[test]
fn flags_become_options() {
    let mut options = None;
    run_into(&DEMO, &["--verify", "-j3", "--max-steps=9", "--why=X"], io::sink(), |session| {
        options = Some(session.options());
        Ok(())
    });
    let crate::Options { verify, provenance, threads, max_steps } = options.unwrap();
    assert_eq!((verify, provenance, threads.get(), max_steps), (true, true, 3, Some(9)));
}

#[test]
fn help_lists_the_inputs_and_results() {
    let help = read(&[], "--help");
    for line in ["def: rows of Node, Var", "limit: a whole file", "Shown by default: C, X, Safe"] {
        assert!(help.starts_with("status 0: ") && help.contains(line), "{help}");
    }
}
