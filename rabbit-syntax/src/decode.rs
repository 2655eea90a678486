//! From the bytes of a file, as some editor saved it, to plain text.

use encoding_rs::EUC_KR;
use unicode_normalization::UnicodeNormalization;

use crate::{Diagnostic, Location};

/// Decodes a file, ends its lines with `\n`, and composes its Hangul.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let refuse = |before: &str, message: &str| {
        let before = unify_line_ends(before.trim_start_matches(BYTE_ORDER_MARK));
        let line = before.split('\n').count() as u32;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        Diagnostic::error("R0001", message)
            .in_file(Location { file: name.to_owned(), line, column })
            .help("a spec is text in UTF-8, UTF-16 or EUC-KR")
    };
    let text = characters(bytes).map_err(|before| {
        let binary = before.contains('\0');
        refuse(if binary { "" } else { &before }, if binary { BINARY } else { UNKNOWN })
    })?;
    if let Some(offset) = text.find('\0') {
        return Err(refuse(&text[..offset], BINARY));
    }
    // Files that were joined end to end have byte-order marks at the start of inner lines too.
    let text =
        unify_line_ends(text.trim_start_matches(BYTE_ORDER_MARK)).replace("\n\u{feff}", "\n");
    Ok(compose_hangul(text.trim_end_matches('\u{1a}')))
}

const BYTE_ORDER_MARK: char = '\u{feff}';
const BINARY: &str = "the file is binary, not text";
const UNKNOWN: &str = "the file's encoding is unknown, or it is damaged here";

/// The characters of a file, or those before the first that cannot be read.
fn characters(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            if valid.len() == bytes.len() {
                return Ok(valid.to_owned());
            }
            euc_kr(bytes).ok_or_else(|| valid.to_owned())
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<String, String> {
    let mut text = String::new();
    for character in characters {
        let Some(character) = character else { return Err(text) };
        text.push(character);
    }
    if rest.is_empty() { Ok(text) } else { Err(text) }
}

/// Windows' extension of EUC-KR takes an accented Latin letter and the letter after it for one
/// syllable. So a file counts as Korean only if most of its pairs are in the standard's range.
fn euc_kr(bytes: &[u8]) -> Option<String> {
    let text = EUC_KR.decode_without_bom_handling_and_without_replacement(bytes)?;
    let pairs = text.chars().filter(|c| !c.is_ascii()).count();
    let standard = bytes.iter().filter(|&&byte| byte > 0xa0).count().saturating_sub(pairs);
    (standard * 4 >= pairs * 3 && text.chars().any(is_syllable)).then(|| text.into_owned())
}

fn unify_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn is_syllable(c: char) -> bool {
    ('\u{ac00}'..='\u{d7a3}').contains(&c)
}

/// Only Hangul is composed: any other text in a string must stay as the inputs spell it.
fn compose_hangul(text: &str) -> String {
    let is_hangul = |c: char| is_syllable(c) || ('\u{1100}'..='\u{11ff}').contains(&c);
    let mut composed = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(is_hangul) {
        let end = rest[start..].find(|c| !is_hangul(c)).map_or(rest.len(), |length| start + length);
        composed.push_str(&rest[..start]);
        composed.extend(rest[start..end].nfc());
        rest = &rest[end..];
    }
    composed + rest
}
