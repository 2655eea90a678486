mod doubts;
mod encodings;
mod integers;
mod raw;

use std::io::{self, Cursor, Read};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Mutex;

use super::{Job, Rows, Source, load};
use crate::cli::{Cell, Column};
use crate::{Result, Symbols};

const NODE: Column = Column { name: "Node", cell: Cell::Symbol(0) };
const INT: Column = Column { name: "int", cell: Cell::Int };
const BOOL: Column = Column { name: "bool", cell: Cell::Word(&["false", "true"]) };
const PATH: Column = Column { name: "Path", cell: Cell::Text };
const NODES: &[Column] = &[NODE];
const EDGES: &[Column] = &[NODE, NODE];
const COSTS: &[Column] = &[NODE, INT];

struct Reading {
    file: &'static str,
    columns: &'static [Column],
    skip_lines: Option<u64>,
    is_raw: bool,
    sorted: bool,
    threads: usize,
}

fn reading(file: &'static str, columns: &'static [Column]) -> Reading {
    Reading { file, columns, skip_lines: None, is_raw: false, sorted: false, threads: 1 }
}

impl Reading {
    fn load(&self, reader: impl Read + Send + 'static) -> Result<(Rows, Symbols, Vec<String>)> {
        let source = Source::new(Path::new(self.file), Box::new(reader));
        let Self { columns, skip_lines, is_raw, .. } = *self;
        let place = crate::Place::new("rows.rbt", 1, 1);
        let job = Job { name: "rows", place, columns, skip_lines, is_raw, source };
        let mut symbols = Symbols::new();
        let warnings = Mutex::new(Vec::new());
        let warn = |warning: crate::Error| warnings.lock().unwrap().push(warning.to_string());
        let threads = NonZeroUsize::new(self.threads).unwrap();
        let rows = load(vec![job], &mut [&mut symbols], self.sorted, threads, &warn)?.remove(0);
        Ok((rows, symbols, warnings.into_inner().unwrap()))
    }

    /// The rows as `a|b/c|d`, and the warnings.
    fn outcome(&self, bytes: impl AsRef<[u8]>) -> Result<(String, Vec<String>)> {
        let (rows, symbols, warnings) = self.load(Cursor::new(bytes.as_ref().to_vec()))?;
        let rows = rows.iter().map(|row| {
            let cells = self.columns.iter().enumerate().map(|(at, column)| match column.cell {
                Cell::Symbol(_) => symbols.name(row.symbol(at)).to_owned(),
                Cell::Int => row.int(at).to_string(),
                Cell::Word(words) => words[row.word(at) as usize].to_owned(),
                Cell::Text => row.text(at).to_owned(),
            });
            cells.collect::<Vec<_>>().join("|")
        });
        Ok((rows.collect::<Vec<_>>().join("/"), warnings))
    }

    #[track_caller]
    fn gives(&self, bytes: impl AsRef<[u8]>, rows: &str) {
        assert_eq!(self.outcome(bytes).unwrap(), (rows.to_owned(), vec![]));
    }

    #[track_caller]
    fn warns(&self, bytes: impl AsRef<[u8]>, rows: &str, cause: &str) {
        let (found, warnings) = self.outcome(bytes).unwrap();
        assert_eq!(found, rows);
        assert!(matches!(&warnings[..], [only] if only.contains(cause)), "{warnings:?}");
    }

    #[track_caller]
    fn refuses(&self, bytes: impl AsRef<[u8]>, place: &str, cause: &str) {
        let error = self.outcome(bytes).unwrap_err().to_string();
        let start = format!("{}:{place}: error[R0909]", self.file);
        assert!(error.starts_with(&start) && error.contains(cause), "{error}");
    }
}

#[test]
fn line_ends_blank_lines_and_padding_change_nothing() {
    let forms = [
        "a\tb\nc\td\n",
        "a\tb\nc\td",
        "a\tb\r\nc\td\r\n",
        "a\tb\rc\td\r",
        "a\tb\r\r\nc\td\r\r\n",
        "\n\na\tb\n  \nc\td\n\n\x1A",
        "\u{FEFF}a\tb\nc\td\n",
        "a\tb\t\nc\td\t\t\n",
    ];
    for file in ["e.facts", "e.tsv", "e.csv", "-"] {
        forms.iter().for_each(|text| reading(file, EDGES).gives(text, "a|b/c|d"));
        reading(file, EDGES).gives("", "");
    }
}

#[test]
fn a_table_may_use_commas_semicolons_or_tabs_with_quotes() {
    for separator in [",", ";", "\t"] {
        let text =
            "\"a,;\"~\"say \"\"b\"\"\"\nc~ \"d\r\ne\" \nit\"s~\"\"\n".replace('~', separator);
        reading("e.CSV", EDGES).gives(text, "a,;|say \"b\"/c|d\r\ne/it\"s|");
    }
    reading("e.csv", EDGES).gives("f(a,b)\tc\nd,e\tf;g\n", "f(a,b)|c/d,e|f;g");
    reading("e.csv", EDGES).gives("a\tb,c\nd,e\n", "a\tb|c/d|e");
    reading("e.csv", EDGES).gives("sep=;\r\na,b;c\r\n", "a,b|c");
    reading("e.csv", EDGES).refuses("a,b;c\n", "1:1", "by commas or by semicolons");
    reading("e.csv", EDGES).refuses("a,b\nc,\"d\ne,f\n", "2:3", "never closed");
    reading("e.csv", EDGES).refuses("a,\"b\"c\n", "1:6", "follows a closing quote");
}

#[test]
fn facts_are_taken_as_they_are() {
    reading("e.facts", EDGES).gives("a\"\t\"b\na,b\tc;\\t d\n", "a\"|\"b/a,b|c;\\t d");
    reading("e.facts", EDGES).warns("\"a\"\tb\n", "\"a\"|b", "keeps its quotes");
    reading("e.facts", EDGES).warns("é\te\u{301}\n", "é|e\u{301}", "decomposed");
    reading("e.facts", NODES).gives("a, b\nsep=;\n", "a, b/sep=;");
    reading("e.facts", EDGES).warns(
        "a \tb\nc\t d\n",
        "a |b/c| d",
        "1:1: error[R0909]: this `Node` starts",
    );
    reading("e.facts", EDGES).warns("a\t\n", "a|", "1:3: error[R0909]: this `Node` is empty");
}

#[test]
fn spaces_or_commas_stand_for_tabs_only_in_a_file_without_tabs() {
    reading("e.facts", EDGES).warns("a b\n  c   \"d e\" \n", "a|b/c|d e", "split at spaces");
    reading("e.facts", EDGES).warns("a,b\nc,d\n", "a|b/c|d", "split at commas");
    reading("e.facts", EDGES).refuses("a\tb\nc d\ne f\n", "2:4", "by tabs here, not by spaces");
    reading("e.facts", EDGES).refuses("a\nb c\nd\n", "1:2", "found 1");
}

#[test]
fn a_column_too_many_or_too_few_is_refused() {
    reading("e.facts", EDGES).refuses(
        "a\tb\n가\td\te\n",
        "2:5",
        "expected 2 columns (Node, Node), found 3",
    );
    reading("e.facts", EDGES).refuses("a\tb\n\nc\n", "3:2", "found 1");
    reading("e.csv", EDGES).refuses("a,b,c\nd,e,f\n", "1:5", "found 3");
    reading("e.csv", EDGES).refuses("\"a\nb\",c\nd\n", "3:2", "found 1");
    for text in ["a\nb,c\n", "a\nb;c\n", "a\nb\tc\n"] {
        reading("n.csv", NODES).refuses(text, "2:3", "expected 1 column (Node), found 2");
    }
}

#[test]
fn a_header_is_skipped_only_on_good_evidence() {
    reading("e.csv", EDGES).warns("From,To\na,b\n", "a|b", "taken for a header");
    reading("e.facts", EDGES).warns("Node\tNode\na\tb\n", "a|b", "taken for a header");
    reading("c.facts", COSTS).warns("node\tcost\na\t1\n", "a|1", "taken for a header");
    reading("e.facts", EDGES).warns("dst\tsrc\na\tb\n", "dst|src/a|b", "is read as data");
    reading("e.csv", EDGES).warns("Node\tNode\na\tb\n", "Node|Node/a|b", "is read as data");
    reading("n.csv", NODES).warns("node\na\n", "node/a", "is read as data");
    reading("e.facts", EDGES).warns("From\tTo\na\tb\n", "a|b", "taken for a header");
    let numbered = "pred\tsucc\n1\t2\n2\t3\n3\t4\n";
    reading("e.facts", EDGES).warns(numbered, "1|2/2|3/3|4", "taken for a header");
    reading("n.tsv", NODES).warns("My nodes\n\na\n", "My nodes/a", "is read as data");
    reading("n.facts", NODES).warns("# nodes\na\n", "# nodes/a", "is read as data");
    reading("e.csv", EDGES).refuses("Control flow,\n,\na,b\n", "1:1", "is a title");
    reading("e.csv", EDGES).gives("a,\"\"\nb,c\n", "a|/b|c");
    let unusual = "before,after\nn1,n2\nn2,n3\nn3,n4\n";
    reading("e.csv", EDGES).warns(unusual, "before|after/n1|n2/n2|n3/n3|n4", "is read as data");
    reading("e.csv", EDGES).gives("source,sink\nsink,a\n", "source|sink/sink|a");
    reading("e.csv", EDGES).gives("node1,node2\n", "node1|node2");
    reading("c.csv", COSTS).refuses("who,years\na,1\n", "1:5", "`--skip-lines rows=1`");
    reading("e.csv", EDGES).refuses("Control flow\na,b\nc,d\n", "1:13", "`--skip-lines rows=1`");
}

#[test]
fn skipping_lines_settles_the_header() {
    let skipping = |lines| Reading { skip_lines: Some(lines), ..reading("e.csv", EDGES) };
    skipping(0).gives("from,to\n", "from|to");
    skipping(3).gives("\"A title\n\nx;y\na;b\n", "a|b");
    skipping(u64::MAX).gives("a,b\n", "");
    skipping(1).refuses("title\na,b\nc\n", "3:2", "found 1");
}

#[test]
fn words_and_host_text_are_read() {
    let flags = reading("f.csv", &[PATH, BOOL]);
    flags.gives("a/b,TRUE\n\"c,d\",false\n", "a/b|true/c,d|false");
    flags.refuses("a,true\nb,flase\n", "2:3", "found \"flase\"; did you mean `false`?");
}

#[test]
fn rows_may_cross_blocks_on_one_thread_or_two() {
    let cell = |row: usize| format!("가{}\r\n\"{row}", "x".repeat(row % 97));
    let line = |row| format!("\"{}\",{row}\r\n", cell(row).replace('"', "\"\""));
    let text: String = (0..5000).map(line).collect();
    let rows: Vec<_> = (0..5000).map(|row| format!("{}|{row}", cell(row))).collect();
    for threads in [1, 2] {
        let costs = Reading { threads, ..reading("c.csv", COSTS) };
        costs.gives(&text, &rows.join("/"));
        costs.refuses(format!("{text}a,b\n"), "10001:3", "expected an integer");
    }
}

#[test]
fn a_line_end_may_be_split_between_blocks() {
    let long = "x".repeat(super::source::BLOCK - 1);
    reading("n.facts", NODES).refuses(format!("{long}\r\na\tb\r\n"), "2:3", "found 2");
}

#[test]
fn a_long_row_is_read_and_an_endless_one_refused() {
    let long = "x".repeat(200_000);
    reading("c.csv", COSTS).gives(format!("{long},1\n"), &format!("{long}|1"));
    reading("c.facts", COSTS).refuses(format!("{long}\t{long}\n"), "1:200002", "xxx…\"");
    let error = reading("n.facts", NODES).load(io::repeat(b'x')).unwrap_err();
    assert_eq!(error.message(), "this row is longer than 16 MiB");
}

#[test]
fn sorted_rows_have_the_same_order_and_ids_however_they_came() {
    let sorted = Reading { sorted: true, ..reading("c.facts", &[PATH, NODE, INT]) };
    for text in ["q\ta\t1\np\tb\t10\np\tb\t9\n", "p\tb\t10\nq\ta\t1\np\tb\t9\n"] {
        sorted.gives(text, "p|b|9/p|b|10/q|a|1");
        let (rows, symbols, _) = sorted.load(text.as_bytes()).unwrap();
        assert_eq!(format!("{symbols:?}"), r#"["b", "a"]"#);
        let error = rows.iter().next().unwrap().error(2, "too small");
        assert_eq!(error.to_string(), "c.facts:3:5: error[R0909]: too small");
    }
}

#[test]
fn an_error_finds_a_cell_far_into_the_file() {
    let text = format!("a\tb{}{}\tc\n", "\n".repeat(20_000), "é".repeat(70_000));
    let (rows, ..) = reading("e.facts", EDGES).load(Cursor::new(text)).unwrap();
    let location = rows.iter().last().unwrap().error(1, "").location().unwrap().to_string();
    assert_eq!(location, "e.facts:20001:70002");
}

#[test]
fn one_value_takes_one_row() {
    let single = |text: &'static str| {
        let (rows, ..) = reading("k.facts", &[INT]).load(text.as_bytes()).unwrap();
        rows.single().map(|row| row.int(0)).map_err(|error| error.location().unwrap().to_string())
    };
    assert_eq!(single("\n7\n\n"), Ok(7));
    assert_eq!(single("7\n8\n"), Err("k.facts:2:1".into()));
    assert_eq!(single(""), Err("k.facts:1:1".into()));
}
