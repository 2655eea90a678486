//! Tells UTF-8, UTF-16 and UTF-32 apart, and decodes them.

use super::message::bad_input;
use crate::Error;

pub(super) const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Wide(Wide),
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wide {
    /// The bytes in a code unit.
    width: usize,
    is_big_endian: bool,
}

/// UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
const WIDE: [Wide; 4] = [
    Wide { width: 4, is_big_endian: false },
    Wide { width: 4, is_big_endian: true },
    Wide { width: 2, is_big_endian: false },
    Wide { width: 2, is_big_endian: true },
];

/// How far a decoder came.
pub(super) struct Decoded {
    /// The bytes that became text.
    pub length: usize,
    /// Whether the bytes after them are no character, whatever follows.
    pub is_broken: bool,
}

impl Encoding {
    /// The encoding of a file that starts so, and the length of its byte-order mark.
    pub fn detect(start: &[u8]) -> (Self, usize) {
        if start.starts_with(BYTE_ORDER_MARK.as_bytes()) {
            return (Self::Utf8, BYTE_ORDER_MARK.len());
        }
        if let Some(wide) = WIDE.into_iter().find(|it| it.units(start).next() == Some(0xFEFF)) {
            return (Self::Wide(wide), wide.width);
        }
        (unmarked(start).map_or(Self::Utf8, Self::Wide), 0)
    }

    /// Adds the whole characters at the start of `bytes` to `text`.
    pub fn decode(self, bytes: &[u8], text: &mut String) -> Decoded {
        match self {
            Self::Utf8 => decode_utf8(bytes, text),
            Self::Wide(wide) => wide.decode(bytes, text),
        }
    }

    /// The error for bytes that are no character, of which `byte` is the first.
    pub fn error(self, byte: u8) -> Error {
        match self {
            // Nothing in a file says which code page it uses, and a wrong guess would rename its
            // symbols.
            Self::Utf8 => bad_input(format!(
                "byte 0x{byte:02X} is not UTF-8: the file has another encoding, or is not text"
            ))
            .with_help(
                "save it as UTF-8, or convert it from its code page: `iconv -f CP1252 -t UTF-8`",
            ),
            Self::Wide(Wide { width, .. }) => {
                bad_input(format!("the file is UTF-{}, but this is no character", width * 8))
                    .with_help("it may be cut short, or not be text")
            }
        }
    }
}

fn decode_utf8(bytes: &[u8], text: &mut String) -> Decoded {
    let (valid, is_broken) = match std::str::from_utf8(bytes) {
        Ok(all) => (all, false),
        Err(flaw) => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (valid, flaw.error_len().is_some())
        }
    };
    text.push_str(valid);
    Decoded { length: valid.len(), is_broken }
}

/// The wide encoding of a file that has no byte-order mark, if it has one.
///
/// In any script, separators and line ends are ASCII, so in a wide encoding they have zero bytes.
/// Read with the wrong width or byte order, they are other characters.
fn unmarked(start: &[u8]) -> Option<Wide> {
    let has_nul = |&separator: &u8| has_nul_outside_quotes(start, separator);
    if !start.contains(&0) || !b"\t,;".iter().all(has_nul) {
        return None;
    }
    let candidates = WIDE.into_iter().filter_map(|wide| Some((wide, Evidence::of(wide, start)?)));
    let (wide, evidence) =
        candidates.max_by_key(|(_, it)| (it.line_ends + it.tabs, it.punctuation, it.ascii))?;
    if evidence.ascii * 2 > evidence.units {
        return Some(wide);
    }
    let marks = evidence.line_ends + evidence.tabs + evidence.punctuation;
    if !is_plain_text_but_for_nuls(start) {
        return (marks > 0).then_some(wide);
    }
    // In UTF-8, a stray NUL beside a line end looks like one wide line end.
    let line_ends = start.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
    let narrow_line_ends = line_ends - evidence.line_ends;
    (marks > narrow_line_ends.max(1)).then_some(wide)
}

/// A NUL in a quoted cell is no sign of a wide encoding: `-D` writes a symbol that has one so.
fn has_nul_outside_quotes(bytes: &[u8], separator: u8) -> bool {
    let mut is_quoted = false;
    // A quote counts at the start of a cell, and right after the quote that it doubles.
    let mut may_open = true;
    for &byte in bytes {
        match byte {
            b'"' if is_quoted || may_open => {
                is_quoted = !is_quoted;
                may_open = true;
            }
            _ if is_quoted => {}
            0 => return true,
            _ => may_open = byte == separator || matches!(byte, b'\n' | b'\r'),
        }
    }
    false
}

fn is_plain_text_but_for_nuls(bytes: &[u8]) -> bool {
    let is_control = |&byte: &u8| byte < b' ' && !matches!(byte, 0 | b'\t' | b'\n' | b'\r');
    !bytes.iter().any(is_control) && !decode_utf8(bytes, &mut String::new()).is_broken
}

/// What the start of a file holds, if it is read in one wide encoding.
#[derive(Default)]
struct Evidence {
    units: usize,
    ascii: usize,
    line_ends: usize,
    tabs: usize,
    /// Commas and semicolons. Unlike tabs, they are also common letters with their bytes swapped.
    punctuation: usize,
}

impl Evidence {
    /// `None` if the bytes are not text in that encoding.
    fn of(wide: Wide, start: &[u8]) -> Option<Self> {
        let mut evidence = Self::default();
        for unit in wide.units(start) {
            match char::from_u32(unit) {
                Some('\0') => return None,
                None if wide.width == 4 => return None,
                Some('\n' | '\r') => evidence.line_ends += 1,
                Some('\t') => evidence.tabs += 1,
                Some(',' | ';') => evidence.punctuation += 1,
                _ => {}
            }
            evidence.units += 1;
            evidence.ascii += usize::from(unit < 0x80);
        }
        Some(evidence)
    }
}

impl Wide {
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.width).map(move |unit| {
            if self.is_big_endian {
                unit.iter().fold(0, append)
            } else {
                unit.iter().rfold(0, append)
            }
        })
    }

    fn decode(self, bytes: &[u8], text: &mut String) -> Decoded {
        let units = self.units(bytes);
        let characters: &mut dyn Iterator<Item = Option<char>> = match self.width {
            2 => &mut char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok),
            _ => &mut units.map(char::from_u32),
        };
        let mut length = 0;
        for character in characters.map_while(|character| character) {
            text.push(character);
            length += self.width.max(2 * character.len_utf16());
        }
        // No character has more than four bytes, so fewer may be the start of one.
        Decoded { length, is_broken: bytes.len() - length >= 4 }
    }
}
