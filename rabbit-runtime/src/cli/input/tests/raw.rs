//! Rows as Soufflé reads them.

use super::*;

fn raw(columns: &'static [Column]) -> Reading {
    Reading { is_raw: true, ..reading("r.csv", columns) }
}

#[test]
fn a_cell_is_all_that_stands_between_tabs() {
    raw(EDGES).gives("src\tdst\n\"q\"\t x \n\t\na,b\t\"c\n", "src|dst/\"q\"| x /|/a,b|\"c");
    raw(NODES).gives("sep=;\n\n \nLa;\na\0b\n\x1A", "sep=;// /La;/a\0b/\x1A");
    raw(NODES).gives("", "");
}

#[test]
fn only_a_line_feed_ends_a_row_and_takes_one_return_with_it() {
    raw(NODES).gives("a\r\nb\rc\nd\r\r\ne\r", "a/b\rc/d\r/e");
    raw(COSTS).refuses("é\r\t1\né\rb\tx\n", "2:5", "expected an integer");
    let long = "x".repeat(crate::cli::input::source::BLOCK - 1);
    raw(NODES).gives(format!("{long}\r\na\n"), &format!("{long}/a"));
}

#[test]
fn extra_columns_are_ignored_and_missing_ones_refused() {
    raw(EDGES).gives("a\tb\t\n", "a|b");
    raw(EDGES).warns("a\t\tc\nd\te\tf\n", "a|/d|e", "1:4: error[R0909]: this row has more cells");
    raw(EDGES).refuses("a\tb\n\nc\td\n", "2:1", "found 1");
    raw(EDGES).refuses("a,b\n", "1:4", "found 1");
}

#[test]
fn numbers_and_words_are_spelled_exactly() {
    raw(&[INT]).gives("-7\n+8\n 9\n", "-7/8/9");
    for text in ["3.0", "1e5", "7 ", "\n"] {
        raw(&[INT]).refuses(text, "1:1", "expected an integer");
    }
    raw(&[INT]).refuses("9223372036854775808", "1:1", "does not fit");
    raw(&[BOOL]).refuses(" true", "1:1", "expected an element");
}

#[test]
fn no_encoding_is_guessed() {
    raw(NODES).warns("\u{FEFF}a\n", "\u{FEFF}a", "byte-order mark");
    raw(NODES).refuses(b"\xFF\xFEa\0", "1:1", "not UTF-8");
}

#[test]
fn a_header_is_skipped_on_request() {
    Reading { skip_lines: Some(1), ..raw(EDGES) }.gives("from\rto\na\tb\n", "a|b");
}
