//! Lines and columns in an input file.

use crate::Location;

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where `text` ends if it starts here. A line ends with LF, CRLF or CR.
    pub fn after(mut self, text: &str) -> Self {
        let mut previous = 0;
        for byte in text.bytes() {
            match byte {
                b'\n' if previous == b'\r' => {}
                b'\n' | b'\r' => self = self.next_line(),
                0x80..0xC0 => {}
                _ => self.column += 1,
            }
            previous = byte;
        }
        self
    }

    /// Where `text` ends if it starts here, and none of its characters ends a line.
    pub fn along(self, text: &str) -> Self {
        Self { column: self.column + text.chars().count() as u64, ..self }
    }

    pub fn next_line(self) -> Self {
        Self { line: self.line + 1, column: 1 }
    }

    pub fn in_file(self, file: &str) -> Location {
        Location::Input { file: file.to_owned(), line: self.line, column: self.column }
    }
}

/// A list of positions in file order, at about two bytes each. It is read only to report an error.
#[derive(Clone, Debug, Default)]
pub(super) struct Positions {
    /// For each, the lines since the one before and the column, seven bits to a byte.
    bytes: Vec<u8>,
    last_line: u64,
}

impl Positions {
    #[inline]
    pub fn push(&mut self, position: Position) {
        let lines = position.line - std::mem::replace(&mut self.last_line, position.line);
        if lines | position.column < 0x80 {
            self.bytes.extend_from_slice(&[lines as u8, position.column as u8]);
        } else {
            self.push_long([lines, position.column]);
        }
    }

    #[cold]
    fn push_long(&mut self, numbers: [u64; 2]) {
        for mut number in numbers {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
    }

    pub fn get(&self, index: usize) -> Position {
        let decode = |bytes: &[u8]| {
            bytes.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7F))
        };
        let mut numbers = self.bytes.split_inclusive(|&byte| byte < 0x80).map(decode);
        let mut position = Position { line: 0, column: 0 };
        for _ in 0..=index {
            position.line += numbers.next().expect("the index is that of a cell");
            position.column = numbers.next().expect("numbers come in pairs");
        }
        position
    }
}
