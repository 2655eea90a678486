use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;
use crate::cli::input::source::BLOCK;

/// The text in UTF-16 and UTF-32, each in both byte orders.
fn wide_forms(text: &str) -> [Vec<u8>; 4] {
    [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
        text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect(),
    ]
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn utf16_and_utf32_are_read_with_or_without_a_mark() {
    for text in ["\u{FEFF}a\t가\r\nc\t𝒳\r\n", "a\t가\nc\t𝒳"] {
        for bytes in wide_forms(text) {
            reading("e.facts", EDGES).gives(bytes, "a|가/c|𝒳");
        }
    }
}

#[test]
fn no_script_needs_a_mark() {
    let words = ["변수", "一二三", "上下", "中", "привет", "ਪੰਜਾਬੀ", "हिन्दी", "𝒳𝒴", "가", "Ā", "ab"];
    for first in words {
        for second in words {
            for (separator, end) in [("\t", "\n"), (",", "\r\n"), (";", "\n")] {
                let text = format!("{first}{separator}{second}{end}").repeat(2);
                let row = format!("{first}|{second}");
                for bytes in wide_forms(&text) {
                    reading("e.csv", EDGES).gives(bytes, &format!("{row}/{row}"));
                }
            }
        }
    }
    for bytes in wide_forms("\"변수\"\n") {
        reading("n.csv", NODES).gives(bytes, "변수");
    }
    for bytes in wide_forms("변수\t함수") {
        reading("e.facts", EDGES).gives(bytes, "변수|함수");
    }
}

#[test]
fn a_wide_character_may_be_split_between_blocks() {
    let long = format!("a\n{}", "𝒳".repeat(BLOCK));
    for start in ["", "\u{FEFF}"] {
        for bytes in wide_forms(&format!("{start}{long}")) {
            reading("n.facts", NODES).gives(bytes, &long.replace('\n', "/"));
        }
    }
}

#[test]
fn nuls_alone_do_not_make_a_file_wide() {
    let nodes = reading("n.csv", NODES);
    nodes.refuses("ab\n\0", "2:1", "NUL");
    nodes.refuses("abc\nde\n\0fgh\n", "3:1", "NUL");
    let symbol = "\0a".repeat(BLOCK);
    nodes.gives(format!("\"{symbol}\"\n"), &symbol);
}

#[test]
fn other_encodings_are_refused_where_they_show() {
    let edges = reading("e.facts", EDGES);
    edges.refuses(b"a\tb\r\ncaf\xE9\tb\n", "2:4", "byte 0xE9 is not UTF-8");
    edges.refuses(b"a\t\xEA\xB0", "1:3", "byte 0xEA is not UTF-8");
    edges.refuses(b"\xFF\xFEa\0\n\0\0\xD8b\0", "2:1", "UTF-16");
    edges.refuses(b"\xFF\xFEa\0b", "1:2", "UTF-16");
    edges.refuses(b"a\tb\nc\0\td\n", "2:2", "NUL");
}

#[test]
fn gzip_is_read_whatever_the_file_is_called() {
    for file in ["e.facts.gz", "e.CSV.GZ", "e.facts", "-"] {
        reading(file, EDGES).gives(gzip("a\tb\n"), "a|b");
    }
    let edges = reading("e.facts.gz", EDGES);
    edges.gives("a\tb\n", "a|b");
    edges.gives(gzip(""), "");
    edges.gives([gzip("a\tb\n"), gzip("c\td\n")].concat(), "a|b/c|d");
    edges.gives(gzip(&wide_forms("변수\t함수\n")[0]), "변수|함수");
    edges.refuses(gzip("a\tb\nc\n"), "2:2", "found 1");
    Reading { is_raw: true, ..edges }.gives(gzip("a\tb\n"), "a|b");
}

#[test]
fn the_extension_before_gz_says_what_the_rows_are() {
    reading("n.csv.gz", NODES).gives(gzip("\"a\"\n"), "a");
    reading("n.facts.gz", NODES).warns(gzip("\"a\"\n"), "\"a\"", "keeps its quotes");
}

#[test]
fn gzip_may_span_blocks_but_not_be_damaged() {
    let scattered = |row: u64| row.wrapping_mul(0x9E37_79B9_7F4A_7C15).to_string();
    let rows: Vec<_> = (0..20_000).map(scattered).collect();
    let whole = gzip(rows.join("\n"));
    assert!(whole.len() > 2 * BLOCK);
    let nodes = reading("n.facts.gz", NODES);
    nodes.gives(&whole, &rows.join("/"));
    let mut wrong_checksum = whole.clone();
    wrong_checksum[whole.len() - 6] ^= 1;
    for bytes in [&whole[..5], &whole[..BLOCK], &whole[..whole.len() - 1], &wrong_checksum] {
        let error = nodes.outcome(bytes).unwrap_err().to_string();
        assert!(error.contains("n.facts.gz: its gzip data is damaged or cut short"), "{error}");
    }
}
