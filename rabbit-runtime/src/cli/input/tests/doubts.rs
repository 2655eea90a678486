//! No guess changes a row without a word.

use super::*;

#[test]
fn a_semicolon_at_the_end_of_a_symbol_stays() {
    let names = reading("n.csv", NODES);
    names.gives("La/B;\n[La/C;\nI\n", "La/B;/[La/C;/I");
    names.gives("I\n;\n;a\nb;;\n", "I/;/;a/b;;");
    names.warns("La;\nLb;\n", "La;/Lb;", "the rows end in a semicolon");
    reading("e.csv", EDGES).gives("La;,Lb;\nLb;,I\n", "La;|Lb;/Lb;|I");
    reading("e.csv", EDGES).gives("La;,x\n", "La;|x");
}

#[test]
fn a_separator_that_can_be_no_part_of_a_cell_is_dropped() {
    reading("k.csv", &[INT]).gives("1;\n2;\n", "1/2");
    reading("n.csv", NODES).gives("\"a\";\n\"b\";\n", "a/b");
    reading("c.csv", COSTS).gives("a,1,\nb,2,,\n", "a|1/b|2");
}

#[test]
fn a_separator_that_could_end_a_symbol_is_dropped_with_a_word() {
    reading("n.csv", NODES).warns("a\nb,\n", "a/b", "2:2: error[R0909]: the separator after");
    reading("e.csv", EDGES).warns("a;b;\nc;d;\n", "a|b/c|d", "1:4: error[R0909]: the separator");
}

#[test]
fn cells_move_left_only_with_a_word() {
    let moved = "2:3: error[R0909]: this row has too many cells";
    for file in ["e.facts", "e.tsv", "e.csv", "-"] {
        reading(file, EDGES).warns("a\tb\nc\t\td\ne\t\t\tf\n", "a|b/c|d/e|f", moved);
    }
    reading("e.csv", EDGES).warns("a,b\nc,,d\n", "a|b/c|d", moved);
    reading("e.csv", EDGES).warns(",a,b\n", "a|b", "1:1: error[R0909]: this row has too many");
    reading("n.facts", NODES).warns("a\n\tb\n", "a/b", "2:1: error[R0909]: this row has too many");
    reading("e.facts", EDGES).refuses("a\tb\nc\t\td\te\n", "2:4", "found 4");
}

#[test]
fn a_blank_symbol_is_named() {
    let skipped = "2:1: error[R0909]: this row is blank";
    reading("n.facts", NODES).warns("a\n \nb\n", "a/b", skipped);
    reading("e.facts", EDGES).warns("a\tb\n \t \n", "a|b", skipped);
    reading("n.facts", NODES).warns("a\n\x1A\nb\n", "a/b", skipped);
    reading("n.facts", NODES).warns("a\n\nb\n\n", "a/b", skipped);
    reading("n.csv", NODES).warns("a\n \nb\n", "a/b", skipped);
    reading("n.csv", NODES).warns("a\n,\nb\n", "a/b", skipped);
    reading("e.facts", EDGES).warns("a\tb\n\t\n", "a|b", skipped);
    reading("e.csv", EDGES).warns("a,b\n,\n", "a|b", skipped);
}

#[test]
fn a_blank_row_that_can_be_no_data_needs_no_word() {
    reading("n.csv", NODES).gives("a\n\n\"\"\n", "a/");
    reading("n.facts", NODES).gives("a\r\n\x1A", "a");
    reading("c.csv", COSTS).gives("a,1\n,\n", "a|1");
}

#[test]
fn a_first_symbol_is_no_directive() {
    for file in ["n.csv", "n.tsv", "-"] {
        reading(file, NODES).warns("sep=|\na|b\n", "sep=|/a|b", "is read as data");
        reading(file, NODES).warns("sep=;\na,b\n", "a,b", "taken to name the separator");
        reading(file, NODES).gives("\"sep=;\"\na\n", "sep=;/a");
        reading(file, EDGES).gives("sep=|\na|b\n", "a|b");
        reading(file, &[INT]).gives("sep=|\n1\n", "1");
    }
}

#[test]
fn spaces_and_marks_are_dropped_with_a_word() {
    reading("e.csv", EDGES).warns("a,b\n c , d\n", "a|b/c|d", "2:2: error[R0909]: the spaces");
    reading("c.csv", COSTS).gives("a, 1\n", "a|1");
    for file in ["e.facts", "e.tsv", "e.csv", "-"] {
        let joined = "\u{FEFF}a\tb\n\u{FEFF}c\td\n";
        reading(file, EDGES).warns(joined, "a|b/c|d", "2:1: error[R0909]: this row starts with");
    }
}

#[test]
fn a_return_inside_a_line_of_facts_ends_the_row_with_a_word() {
    reading("n.facts", NODES).warns("a\rb\nc\n", "a/b/c", "1:2: error[R0909]: a carriage return");
}

#[test]
fn a_symbol_that_looks_like_another_is_named() {
    reading("n.csv", NODES).warns("a\u{A0}b\n", "a\u{A0}b", "a no-break or zero-width space");
    reading("n.facts", NODES).warns("a\nb\x1A", "a/b\x1A", "a control character");
}

#[test]
fn a_title_above_one_column_is_named() {
    reading("n.csv", NODES).warns("```csv\na\n```\n", "```csv/a/```", "is read as data");
    reading("n.csv", NODES).warns("My nodes\n\"\"\na\n", "My nodes//a", "is read as data");
}

#[test]
fn a_header_in_another_order_is_named() {
    const DEFS: &[Column] = &[NODE, Column { name: "Var", cell: Cell::Symbol(0) }];
    reading("e.csv", EDGES).warns("to,from\na,b\n", "a|b", "in another order");
    reading("d.csv", DEFS).warns("var,node\nx,a\n", "x|a", "by position, as (Node, Var)");
    reading("d.facts", DEFS).warns("Var\tNode\nx\ta\n", "Var|Node/x|a", "is read as data");
}

#[test]
fn only_the_first_two_hundred_rows_choose_the_separator() {
    let with_semicolon_after = |rows| format!("{}b;c\n", "a\n".repeat(rows));
    reading("n.csv", NODES).refuses(with_semicolon_after(199), "200:3", "found 2");
    reading("n.csv", NODES).gives(with_semicolon_after(200), &format!("{}b;c", "a/".repeat(200)));
}

#[test]
fn one_kind_of_warning_does_not_hide_another() {
    let text = "e\u{301}\ta\nb \tc\nd\t\ne\t\tf\ng \th\n";
    let (_, warnings) = reading("e.facts", EDGES).outcome(text).unwrap();
    let places: Vec<_> = warnings.iter().filter_map(|warning| warning.split(": ").next()).collect();
    assert_eq!(places, ["e.facts:1:1", "e.facts:2:1", "e.facts:3:3", "e.facts:4:3"]);
}
