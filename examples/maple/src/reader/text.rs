//! What is done to a file before it is parsed.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{ReadError, Result};
use crate::syntax::Position;

const MOST_NESTING: usize = 4000;
/// Enough for the parser and the reader in an unoptimised build.
const STACK_PER_LEVEL: usize = 32 << 10;

/// Decodes a file and ends its lines with `\n`. Bytes that are not UTF-8 are read as Windows-1252,
/// which keeps different names different.
pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{feff}", "\n");
    match text.find('\0') {
        Some(offset) => Err(error_at(&text, offset, "the file is binary, not MapleIR text".into())),
        None => Ok(text.trim_end_matches('\u{1a}').to_owned()),
    }
}

/// The stack that parsing `text` can take, which follows from how deeply it nests.
pub(super) fn stack_needed(text: &str) -> Result<usize> {
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'#' => drop(bytes.find(|&(_, byte)| byte == b'\n')),
            b'"' | b'\'' => skip_quoted(&mut bytes, byte),
            b'(' | b'{' | b'<' | b'[' => depth += 1,
            b')' | b'}' | b'>' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
        if depth > MOST_NESTING {
            let message = format!("this is nested more than {MOST_NESTING} deep");
            return Err(error_at(text, offset, message));
        }
    }
    Ok((deepest + 16) * STACK_PER_LEVEL)
}

fn skip_quoted(bytes: &mut impl Iterator<Item = (usize, u8)>, quote: u8) {
    while let Some((_, byte)) = bytes.next().filter(|&(_, byte)| byte != quote && byte != b'\n') {
        if byte == b'\\' {
            bytes.next();
        }
    }
}

pub(super) fn error_at(text: &str, offset: usize, message: String) -> ReadError {
    let before = &text[..offset];
    let line = before.split('\n').count();
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    ReadError { position: Position { line, column }, message }
}
