//! Integers, strings and the other constants.

use super::reader::Reader;
use super::{Pair, Result, Rule};
use crate::Diagnostic;
use crate::ast::Constant;

impl Reader<'_> {
    /// The constant that an atom is, if it is one.
    pub fn constant(&self, atom: &Pair) -> Result<Option<Constant>> {
        let wrong = |message| Diagnostic::error("R0007", message).at(self.span(atom), "");
        Ok(Some(match (atom.as_rule(), atom.as_str()) {
            (Rule::integer | Rule::negative, text) => Constant::Int(integer(text).map_err(wrong)?),
            (Rule::string, _) => Constant::Text(string(self.quoted(atom)).ok_or_else(|| {
                wrong("this string has an unknown escape sequence")
                    .help(r#"the sequences are Rust's: \n \r \t \0 \\ \" \' \x41 \u{AC00}"#)
            })?),
            (Rule::constant, "true") => Constant::Bool(true),
            (Rule::constant, "false") => Constant::Bool(false),
            (Rule::constant, "top" | "^") => Constant::Top,
            (Rule::constant, "bottom" | "__") => Constant::Bottom,
            _ => return Ok(None),
        }))
    }
}

fn integer(text: &str) -> std::result::Result<i64, &'static str> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        _ => (10, unsigned),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("this is not an integer");
    }
    i64::from_str_radix(&format!("{sign}{digits}"), radix)
        .map_err(|_| "this integer does not fit in 64 bits")
}

fn string(quoted: &str) -> Option<String> {
    // Lexed first, since that refuses a bad sequence on which syn would panic.
    let literal: proc_macro2::Literal = format!("\"{quoted}\"").parse().ok()?;
    match syn::Lit::new(literal) {
        syn::Lit::Str(text) => Some(text.value()),
        _ => None,
    }
}
