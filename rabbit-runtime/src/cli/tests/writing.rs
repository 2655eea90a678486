use std::fs;
use std::io::{self, Write};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::mock::{Captured, DEMO, Demo, PLACE, printed, run_into, symbol};
use crate::View::{self, *};
use crate::cli::console::Console;
use crate::cli::flags::MessageFormat;
use crate::cli::{Cell, Column, Input, Manifest};
use crate::listing::unlistable;
use crate::report::{Analyzer, Entry, Form, Picture, Report, Statistic};
use crate::{Result, Symbols};

fn demo(command: &str) -> String {
    printed(&command.split_whitespace().collect::<Vec<_>>(), Int(7))
}

fn as_json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn each_shape_has_its_lines() {
    let expected = r#"pre C @ start = {}
post C @ start = {x => (0, 9)}
pre C @ "a \"b\" & c" = {x => (0, 9)}
post C @ "a \"b\" & c" = {x => (1, 9)}
X @ (1, "@p") = {heap}
Safe = {start}
"#;
    assert_eq!(demo(""), expected);
    assert_eq!(
        demo("--show f --show Base.early --show Demo.value --show f"),
        "f (1, \"f:2\") = top\nBase.early = 7\nDemo.value = 7\n"
    );
    assert_eq!(demo("--count"), "C\t2\nX\t1\nSafe\t1\n");
}

#[test]
fn unknown_names_get_near_matches() {
    let cases = [
        ("--show safe", "no result is named `safe`; did you mean `Safe`?"),
        ("--show early", "did you mean `Base.early`?"),
        ("--show nothing", "the results are `"),
        ("--why C@start", "`C` is not a query or a constraint variable"),
        ("--why Safe@stat", "`Safe` has no point `stat`; did you mean `start`?"),
        ("--why Safe", "needs the point to explain, as in `Safe@POINT`"),
    ];
    for (command, expected) in cases {
        let message = demo(&format!("{command} --message-format short"));
        assert!(message.starts_with("error[R0911]: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn why_shows_paths_and_derivations() {
    let path = r#"Safe @ start is true, as this path shows:
  start: pre = {}, post = {x => (0, 9)}
  "a \"b\" & c": pre = {x => (0, 9)}, post = {x => (1, 9)}
  back to "a \"b\" & c", forever
"#;
    assert_eq!(demo("--why Safe@start"), path);
    assert!(printed(&["--why", "Safe@a \"b\" & c"], Top).contains("false, as this counterexample"));
    let derivation = r#"X @ (1, "@p") has heap:
  X <- Y    (by the rule at demo.rbt:3:5)
    Y <- Z    (stated at demo.rbt:3:5)
"#;
    for question in ["X@1,@p", "X @ (1, \"@p\")"] {
        assert_eq!(printed(&["--why", question], Top), derivation);
    }
}

#[test]
fn json_has_every_shape_and_explanation() {
    let all =
        as_json(&demo("--format json --show C --show f --show X --why Safe@start --why X@1,@p"));
    let start =
        json!({"point": "start", "pre": {"entries": []}, "post": {"entries": [["x", [0, 9]]]}});
    assert_eq!(all["C"][0], start);
    assert_eq!(all["f"], json!([{"argument": [1, "f:2"], "value": {"extreme": "top"}}]));
    assert_eq!(all["X"], json!([{"index": [1, "@p"], "value": ["heap"]}]));
    let path =
        json!({"name": "Safe", "at": "start", "holds": true, "path": all["C"], "loops_to": 1});
    assert_eq!(all["--why"][0], path);
    assert_eq!(all["--why"][1]["elements"][0]["links"][1]["constraint"], "Y <- Z");
    assert_eq!(as_json(&demo("--format json --count")), json!({"C": 2, "X": 1, "Safe": 1}));

    let map = Map(vec![(Bool(true), AllBut(vec![Int(1)]))], Some(Box::new(Set(vec![]))));
    let expected = json!({"value": {"entries": [[true, {"all_but": [1]}]], "default": []}});
    assert_eq!(as_json(&printed(&["--show=value", "--format=json"], map)), expected);
}

#[test]
fn dot_marks_a_query_on_its_equation() {
    let expected = r##"digraph {
  node [shape=box, fontname="monospace"];
  subgraph cluster_0 {
    label="C";
    p0_0 [label="start\lpre  {}\lpost {x => (0, 9)}\lholds: Safe\l", style=filled, fillcolor="#d9f0d3"];
    p0_1 [label="\"a \\\"b\\\" &amp; c\"\lpre  {x => (0, 9)}\lpost {x => (1, 9)}\l", peripheries=2];
    p0_0 -> p0_1;
    p0_1 -> p0_1;
  }
}
"##;
    assert_eq!(demo("--format dot"), expected);
    assert!(demo("--format dot --show X").contains("`X` has no points to draw"));
}

#[test]
fn rows_flatten_keys_and_elements() {
    let rows = |value| printed(&["--show", "value", "-D", "-"], value);
    let pair = || Tuple(vec![Summand(1, Box::new(Tuple(vec![Int(1), Int(2)]))), symbol("a b")]);
    assert_eq!(rows(Set(vec![pair()])), "1\t2\ta b\n");
    let inner = Map(vec![(Int(1), Set(vec![Int(2), Int(3)])), (Int(4), Set(vec![]))], None);
    let outer = Map(vec![(symbol("k"), inner), (symbol("l"), Top)], Some(Box::new(Int(0))));
    assert_eq!(rows(outer), "k\t1\t2\nk\t1\t3\nl\ttop\n_\t0\n");
    assert_eq!(rows(Set(vec![Tuple(vec![Int(1), Set(vec![Int(2), Int(3)])])])), "1\t{2, 3}\n");
    assert_eq!(demo("-D - --show X --show Safe"), "X\t1\t@p\theap\nSafe\tstart\n");
}

#[test]
fn a_folder_gets_whole_files_or_none() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("new/results");
    let write = |other, value| {
        printed(&["--show", "value", "--show", other, "-D", folder.to_str().unwrap()], Int(value))
    };
    assert_eq!(write("C", 1), "");
    assert!(write("broken", 2).starts_with("error[R0905]: no end\n  --> demo.rbt:3:5"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    assert_eq!(fs::read_to_string(folder.join("value.csv")).unwrap(), "1\n");
    let rows = fs::read_to_string(folder.join("C.csv")).unwrap();
    assert_eq!(rows, "start\tx\t0\t9\na \"b\" & c\tx\t1\t9\n");
    let file = folder.join("C.csv");
    assert!(
        printed(&["-D", file.to_str().unwrap()], Top).starts_with("error[R0910]: cannot write")
    );
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    struct Failing(io::ErrorKind);
    impl Write for Failing {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(self.0.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for flag in ["--format=text", "--format=json", "--format=dot", "--count", "-D-"] {
        let run = |kind| {
            let out = io::BufWriter::with_capacity(20, Failing(kind));
            run_into(&DEMO, &[flag], out, |session| session.finish(&Demo(Top)))
        };
        assert_eq!(run(io::ErrorKind::BrokenPipe), "");
        assert!(
            run(io::ErrorKind::StorageFull).starts_with("error[R0910]: cannot write the results")
        );
    }
}

/// An analyzer whose results fail whatever they are asked, with an error that has no place.
struct Unlistable;

impl Analyzer for Unlistable {
    fn solve(&self, _: &[usize], _: &dyn Fn(&'static str)) -> Result<Vec<Statistic>> {
        Ok(Vec::new())
    }

    fn report(&self, _: usize) -> Result<Box<dyn Report + '_>> {
        Ok(Box::new(Self))
    }
}

impl Report for Unlistable {
    fn count(&self) -> Result<u64> {
        Err(unlistable("set"))
    }

    fn entries(&self, _: Form, _: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        Err(unlistable("set"))
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        Err(unlistable("set"))
    }

    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        Err(unlistable("set"))
    }
}

#[test]
fn an_error_without_a_place_is_put_at_the_declaration_of_its_result() {
    for flag in ["--show=C", "--count", "-D-", "--format=json", "--format=dot", "--why=X"] {
        let words = [flag, "--message-format=short"];
        let message = run_into(&DEMO, &words, io::sink(), |session| session.finish(&Unlistable));
        assert!(message.starts_with("demo.rbt:9:7: error[R0905]: "), "{flag}: {message}");
        assert!(message.ends_with("`, which cannot be listed\n"), "{flag}: {message}");
    }
}

#[test]
fn errors_have_three_formats() {
    let error = |format| {
        demo(&format!("--show broken --message-format {format}")).replace("broken = 7\n", "")
    };
    assert_eq!(error("human"), "error[R0905]: no end\n  --> demo.rbt:3:5\n");
    assert_eq!(error("short"), "demo.rbt:3:5: error[R0905]: no end\n");
    let expected = json!({
        "severity": "error", "code": "R0905", "message": "no end",
        "origin": "spec", "file": "demo.rbt", "line": 3, "column": 5,
    });
    assert_eq!(as_json(&error("json")), expected);
}

#[test]
fn statistics_list_only_what_was_needed() {
    let text = demo("--stats --show X --count");
    let names: Vec<_> = text.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names, ["X", "declaration", "(reading)", "X", "(writing)", "result", "X"]);
    assert!(text.contains("\nX               1.500           12          4\n"), "{text}");
}

#[test]
fn the_progress_display_makes_way_for_other_text() {
    let screen = Captured::default();
    let console = Console::new(MessageFormat::Human, Box::new(screen.clone()));
    console.busy("solving Live".into());
    console.draw(Duration::from_secs(2));
    console.idle();
    console.draw(Duration::from_secs(3));
    console.print("done\n");
    assert_eq!(screen.text(), "solving Live (2 s)\r\x1b[Kdone\n");
}

#[test]
fn raw_rows_are_never_quoted() {
    let rows = |value| printed(&["--show=value", "-D-", "--raw", "--message-format=short"], value);
    let symbols = ["", " a ", "\"q\"", "La;", "a\rb"].map(symbol);
    assert_eq!(rows(Set(symbols.to_vec())), "\n a \n\"q\"\nLa;\na\rb\n");
    let split = rows(Set(vec![symbol("a\tb"), symbol("c\nd")]));
    assert!(split.starts_with("a\tb\nc\nd\nwarning[R0910]: `value` has the cell \"a\\tb\""));
}

fn awkward_symbol() -> impl Strategy<Value = String> {
    let any_text = prop::collection::vec(any::<char>(), 0..6).prop_map(String::from_iter);
    prop_oneof![
        "[a \"\t\r\n,;|#\\\\\0\x1A\x1F\u{8B}\u{A0}\u{FEFF}é]{0,4}",
        "Node|from|to|key|value|node|# a|a b|n[0-9]|sep=[;,|\t]?",
        "(a\0|\0a|\n\0|,\"){1,6}",
        any_text,
    ]
}

/// What `-D` writes for rows of symbols, without any warning.
fn written(rows: &[&[String]], flags: &[&str]) -> String {
    let views = rows.iter().map(|row| match row {
        [only] => symbol(only),
        _ => Tuple(row.iter().map(|text| symbol(text)).collect()),
    });
    let value = Demo(Set(views.collect()));
    let out = Captured::default();
    let words = [&["--show", "value", "-D", "-"], flags].concat();
    run_into(&DEMO, &words, out.clone(), |session| session.finish(&value));
    out.text()
}

/// The rows of `width` symbols that the command line reads from a file.
fn read_back(file: &str, text: &str, width: usize, flags: &[&str]) -> Vec<Vec<String>> {
    const NODE: Column = Column { name: "Node", cell: Cell::Symbol(0) };
    const fn reader(columns: &'static [Column]) -> [Input; 1] {
        [Input { name: "value", place: PLACE, columns: Some(columns) }]
    }
    static READERS: [Manifest; 3] = [
        Manifest { inputs: &reader(&[NODE]), ..DEMO },
        Manifest { inputs: &reader(&[NODE; 2]), ..DEMO },
        Manifest { inputs: &reader(&[NODE; 3]), ..DEMO },
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(file);
    fs::write(&path, text).unwrap();
    let words = [&[path.to_str().unwrap()], flags].concat();
    let mut found = Vec::new();
    let messages = run_into(&READERS[width - 1], &words, io::sink(), |session| {
        let mut symbols = Symbols::new();
        let [rows] = session.read_rows(&mut [&mut symbols])?;
        for row in rows.iter() {
            found.push((0..width).map(|at| symbols.name(row.symbol(at)).to_owned()).collect());
        }
        Ok(())
    });
    assert!(!messages.contains("error["), "{messages}");
    found
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

    #[test]
    fn written_rows_read_back(width in 1..4usize, cells in prop::collection::vec(awkward_symbol(), 0..9)) {
        let rows: Vec<_> = cells.chunks_exact(width).collect();
        let text = written(&rows, &[]);
        // A file without an extension is read as standard input is.
        for file in ["value.csv", "value"] {
            prop_assert_eq!(&read_back(file, &text, width, &[]), &rows);
        }
    }

    #[test]
    fn raw_rows_read_back(width in 1..4usize, mut cells in prop::collection::vec(awkward_symbol(), 0..9)) {
        cells.retain(|cell| !cell.contains(['\t', '\n']) && !cell.ends_with('\r'));
        let rows: Vec<_> = cells.chunks_exact(width).collect();
        let text = written(&rows, &["--raw"]);
        prop_assert_eq!(read_back("value.csv", &text, width, &["--raw"]), rows);
    }

    #[test]
    fn any_symbol_is_a_json_string(text in awkward_symbol()) {
        let json = printed(&["--show=value", "--format=json"], View::Symbol(0, &text));
        prop_assert_eq!(as_json(&json), json!({"value": text}));
    }
}
