//! Reads and checks single cells.

use super::integer;
use super::message::expected;
use crate::Result;
use crate::cli::manifest::{Cell, Column};
use crate::cli::names;

/// Whether a column takes any text at all.
pub(super) fn is_text(column: &Column) -> bool {
    matches!(column.cell, Cell::Symbol(_) | Cell::Text)
}

/// The position of `text` in `words`.
pub(super) fn word(column: &Column, words: &[&str], text: &str) -> Result<u32> {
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

pub(super) fn accepts(column: &Column, text: &str) -> bool {
    match column.cell {
        Cell::Symbol(_) | Cell::Text => true,
        Cell::Int => integer::lenient(text).is_ok(),
        Cell::Word(words) => word(column, words, text.trim()).is_ok(),
    }
}
