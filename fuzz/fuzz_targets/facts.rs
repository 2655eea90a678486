//! Any bytes are rows or an error. The first byte picks the file's name and its columns.

#![no_main]

use rabbit_runtime::Symbols;
use rabbit_runtime::cli::{Cell, Column, read_bytes};

const NODE: Column = Column { name: "Node", cell: Cell::Symbol(0) };
const INT: Column = Column { name: "int", cell: Cell::Int };
const BOOL: Column = Column { name: "bool", cell: Cell::Word(&["false", "true"]) };
const TEXT: Column = Column { name: "Name", cell: Cell::Text };

const FILES: [&str; 4] = ["rows.facts", "rows.tsv", "rows.csv", "rows.txt"];
const SHAPES: [&[Column]; 5] = [&[NODE], &[INT], &[NODE, NODE], &[NODE, INT, BOOL], &[TEXT, NODE]];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let file = FILES[usize::from(choice) % FILES.len()];
    let columns = SHAPES[usize::from(choice) % SHAPES.len()];
    let mut symbols = Symbols::default();
    let rows = match read_bytes(file, bytes, columns, &mut [&mut symbols]) {
        Ok(rows) => rows,
        Err(error) => return assert!(error.to_string().contains(file), "{error}"),
    };
    assert!(rows.len() <= bytes.len());
    for row in rows.iter() {
        for (index, column) in columns.iter().enumerate() {
            match column.cell {
                Cell::Symbol(_) => assert!((row.symbol(index) as usize) < symbols.len()),
                Cell::Word(words) => assert!((row.word(index) as usize) < words.len()),
                Cell::Int => _ = row.int(index),
                Cell::Text => _ = row.error(index, row.text(index)),
            }
        }
    }
});
