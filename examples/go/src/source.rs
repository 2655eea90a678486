//! A file's text, and the places in it as Go's tools give them.

use std::cell::OnceCell;

use crate::graph::Pos;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// An excerpt has at most this many characters on each side of its place.
const MOST_AROUND: usize = 100;

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub line: usize,
    /// Counts bytes.
    pub column: usize,
    /// The column in characters, without a byte-order mark.
    pub character: usize,
}

/// Why a file was not analysed.
#[derive(Debug)]
pub struct Failure {
    pub place: Option<Place>,
    pub cause: String,
}

impl Failure {
    pub fn new(cause: impl ToString) -> Self {
        Self { place: None, cause: cause.to_string() }
    }
}

pub struct Source {
    whole: String,
    /// The parser's positions of the characters that were added for it, in order.
    pub added: Vec<Pos>,
    /// Where each line starts, and then where the text ends.
    lines: OnceCell<Vec<Offset>>,
}

/// A distance from the start of the text.
#[derive(Clone, Copy, Default)]
struct Offset {
    characters: usize,
    bytes: usize,
}

impl Source {
    pub fn new(bytes: Vec<u8>) -> Result<Self, Failure> {
        let of = |whole| Self { whole, added: Vec::new(), lines: OnceCell::new() };
        String::from_utf8(bytes).map(of).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let valid = of(String::from_utf8_lossy(valid).into_owned());
            valid.failure(Pos::MAX, "the file is not UTF-8")
        })
    }

    /// The text after any byte-order mark.
    pub fn text(&self) -> &str {
        self.whole.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.whole)
    }

    pub fn failure(&self, pos: Pos, cause: impl ToString) -> Failure {
        Failure { place: Some(self.place(pos)), cause: cause.to_string() }
    }

    /// The place of one of the parser's positions, which count characters.
    pub fn place(&self, pos: Pos) -> Place {
        let lines = self.lines();
        let end = lines.len() - 1;
        let added_before = self.added.partition_point(|&added| added < pos);
        let pos = (pos - added_before).min(lines[end].characters);
        let line = lines[..end].partition_point(|start| start.characters <= pos);
        let start = lines[line - 1];
        let next = lines[line];
        let characters = pos - start.characters;
        let is_ascii = next.characters - start.characters == next.bytes - start.bytes;
        let bytes = if is_ascii {
            characters
        } else {
            self.text()[start.bytes..].chars().take(characters).map(char::len_utf8).sum()
        };
        Place { line, column: self.mark(line) + bytes + 1, character: characters + 1 }
    }

    /// The line of `place`, clipped if it is long, and the number of characters before the place.
    pub fn excerpt(&self, place: Place) -> (String, usize) {
        let lines = self.lines();
        let mark = self.mark(place.line);
        let line = &self.text()[lines[place.line - 1].bytes..lines[place.line].bytes];
        let (before, after) = line.split_at(place.column - 1 - mark);
        let start = before.char_indices().rev().take(MOST_AROUND).last().map_or(0, |it| it.0);
        let before = before[start..].chars();
        let after = after.trim_end().chars().take(MOST_AROUND);
        let visible = |c: char| if c.is_control() && c != '\t' { ' ' } else { c };
        (before.clone().chain(after).map(visible).collect(), before.count())
    }

    /// The bytes of a byte-order mark on `line`.
    fn mark(&self, line: usize) -> usize {
        if line == 1 { self.whole.len() - self.text().len() } else { 0 }
    }

    fn lines(&self) -> &[Offset] {
        self.lines.get_or_init(|| {
            let mut lines = vec![Offset::default()];
            let mut at = Offset::default();
            for line in self.text().split_inclusive('\n') {
                at.characters += line.chars().count();
                at.bytes += line.len();
                if line.ends_with('\n') {
                    lines.push(at);
                }
            }
            lines.push(at);
            lines
        })
    }
}
