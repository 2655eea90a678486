//! Reads and checks single cells.

use std::num::IntErrorKind;

use super::{bad_input, excerpt};
use crate::cli::{Cell, Column, names};
use crate::{Error, Result};

pub(super) fn int(text: &str) -> Result<i64> {
    let digits = text.trim();
    // Data frames write a whole number so. More zeros could be a group of thousands.
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    digits.parse().map_err(|cause: std::num::ParseIntError| match cause.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
            bad_input(format!("{} does not fit a 64-bit integer", excerpt(text)))
                .with_help(format!("integers run from {} to {}", i64::MIN, i64::MAX))
        }
        _ => expected("an integer", text),
    })
}

/// The position of `text` in `words`.
pub(super) fn word(column: &Column, words: &[&str], text: &str) -> Result<u32> {
    let text = text.trim();
    let is_truth =
        |word: &&str| matches!(*word, "true" | "false") && word.eq_ignore_ascii_case(text);
    let position = words.iter().position(|word| *word == text);
    match position.or_else(|| words.iter().position(is_truth)) {
        Some(position) => Ok(position as u32),
        None => {
            let help = names::suggest(text, words.iter().map(|&word| word.into()), "elements");
            Err(expected(&format!("an element of `{}`", column.name), text).with_help(help))
        }
    }
}

/// What makes a symbol differ from one that it looks like, if anything does.
#[inline]
pub(super) fn oddity(text: &str, is_quoted: bool) -> Option<&'static str> {
    // Accents, Hangul vowels and finals, and kana voicing marks, as macOS writes them in file names.
    let is_combining = |it| matches!(it, '\u{300}'..='\u{36F}' | '\u{1161}'..='\u{11C2}' | '\u{3099}' | '\u{309A}');
    match text.as_bytes() {
        _ if !text.is_ascii() && text.contains(is_combining) => Some("has decomposed characters"),
        _ if is_quoted => None,
        [] => Some("is empty"),
        [b' ', ..] | [.., b' '] => Some("starts or ends with a space"),
        [b'"', .., b'"'] => Some("keeps its quotes in a .facts file"),
        _ => None,
    }
}

pub(super) fn accepts(column: &Column, text: &str) -> bool {
    match column.cell {
        Cell::Symbol(_) | Cell::Text => true,
        Cell::Int => int(text).is_ok(),
        Cell::Word(words) => word(column, words, text).is_ok(),
    }
}

fn expected(what: &str, text: &str) -> Error {
    let found = if text.is_empty() { "an empty field".into() } else { excerpt(text) };
    bad_input(format!("expected {what}, found {found}"))
}
