//! The readings of a row that may not be what its writer meant.
//!
//! Each kind draws a warning where it first occurs in a file. So nothing changes without a word,
//! and a file with a million such rows does not give a million warnings.

use super::message::{bad_input, excerpt};
use super::scan::{Form, Style};
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    /// A row has too many cells, and fits once its empty ones are dropped.
    Shifted,
    /// A raw row has too many cells, and the last are dropped.
    Cut,
    /// A comma or semicolon after a row's last symbol is dropped.
    FinalSeparator,
    /// A blank row is skipped, though it could be a row of blank symbols.
    BlankRow,
    /// A byte-order mark at the start of a later row is dropped.
    InnerMark,
    /// A lone CR ends a row, in a file that has other line ends too.
    LoneReturn,
    /// An integer has an exponent in place of its last digits.
    Rounded,
    /// The spaces round a symbol are dropped.
    Trimmed,
    /// A symbol is read as it stands, but differs from one that it looks like.
    Odd(Oddity),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Oddity {
    Decomposed,
    Invisible,
    Empty,
    OuterSpace,
    OuterControl,
    Quotes,
}

impl Doubt {
    /// What is doubtful about a symbol, if anything is.
    #[inline]
    pub fn of_symbol(text: &str, form: Form, style: Style) -> Option<Self> {
        let is_ascii = text.is_ascii();
        let oddity = match text.as_bytes() {
            _ if style == Style::Raw => return None,
            _ if !is_ascii && text.contains(is_combining) => Oddity::Decomposed,
            _ if !is_ascii && text.contains(is_invisible) => Oddity::Invisible,
            _ if form == Form::Quoted => return None,
            [] => Oddity::Empty,
            _ if form == Form::Trimmed => return Some(Self::Trimmed),
            [b' ', ..] | [.., b' '] => Oddity::OuterSpace,
            [0..b' ', ..] | [.., 0..b' '] => Oddity::OuterControl,
            [b'"', .., b'"'] => Oddity::Quotes,
            _ => return None,
        };
        Some(Self::Odd(oddity))
    }

    /// The warning. `column` and `text` are the type and the text of the cell that it is about.
    pub fn warning(self, column: &str, text: &str) -> Error {
        let text = excerpt(text);
        let (message, help) = match self {
            Self::Shifted => (
                "this row has too many cells, so its empty ones are dropped and the rest move left"
                    .to_owned(),
                "every separator starts a column; write one between two cells",
            ),
            Self::Cut => (
                "this row has more cells than the input has columns, and the rest are ignored"
                    .to_owned(),
                "every tab starts a column",
            ),
            Self::FinalSeparator => (
                format!("the separator after this `{column}` is dropped, and it is read as {text}"),
                "put the cell in double quotes if that character belongs to it",
            ),
            Self::BlankRow => (
                "this row is blank, and is skipped".to_owned(),
                "to have blank symbols, use `--raw`, or put them in double quotes in a .csv file",
            ),
            Self::InnerMark => (
                "this row starts with a byte-order mark, which is dropped".to_owned(),
                "files that are joined end to end have these; `--raw` keeps them",
            ),
            Self::LoneReturn => (
                "a carriage return ends this row, though other rows end in a line feed".to_owned(),
                "`--raw` reads it as part of the cell",
            ),
            Self::Rounded => (
                format!("{text} is read as an exact integer, but may have been rounded"),
                "export the column with all of its digits",
            ),
            Self::Trimmed => (
                format!("the spaces round this `{column}` are dropped, and it is read as {text}"),
                "put the cell in double quotes if they belong to it",
            ),
            Self::Odd(oddity) => {
                let oddity = oddity.description();
                return bad_input(format!("this `{column}` {oddity}, and is read as {text}"));
            }
        };
        bad_input(message).with_help(format!("{help}; later rows like it are not reported"))
    }
}

impl Oddity {
    fn description(self) -> &'static str {
        match self {
            Self::Decomposed => "has decomposed characters",
            Self::Invisible => "has a no-break or zero-width space",
            Self::Empty => "is empty",
            Self::OuterSpace => "starts or ends with a space",
            Self::OuterControl => "starts or ends with a control character",
            Self::Quotes => "keeps its quotes in a .facts file",
        }
    }
}

/// What web pages and word processors leave in text that is copied from them.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{A0}' | '\u{200B}' | '\u{202F}' | '\u{2060}' | '\u{FEFF}')
}

/// Accents, Hangul vowels and finals, and kana voicing marks, as macOS writes them in file names.
fn is_combining(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{36F}' | '\u{1161}'..='\u{11C2}' | '\u{3099}' | '\u{309A}')
}
