//! The values of numbers, characters and strings.

use super::Result;
use super::tree::{Node, Rule, error};
use crate::syntax::{Expr, Prim};

/// The value of a number or a character, as a constant of type `prim`.
pub(super) fn constant(node: &Node, prim: Prim) -> Result<Expr> {
    if node.as_rule() == Rule::float {
        return Ok(Expr::Convert(prim, Box::new(Expr::Float(float(node.as_str())))));
    }
    let value = Expr::Int(prim.wrap(integer(node)?));
    Ok(if prim.bounds().is_some() { value } else { Expr::Convert(prim, Box::new(value)) })
}

/// The value of an integer or a character.
pub(super) fn integer(node: &Node) -> Result<i128> {
    if node.as_rule() == Rule::character {
        return match unquote(node.as_str())[..] {
            [byte] => Ok(byte.into()),
            _ => Err(error(node, "a character constant holds one byte")),
        };
    }
    let text = node.as_str().to_ascii_lowercase();
    let digits = text.trim_start_matches('-').trim_end_matches(['u', 'l']);
    let magnitude = match digits.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None if digits.starts_with('0') => u64::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    let magnitude = magnitude.map_err(|cause| error(node, format!("bad integer: {cause}")))?;
    Ok(if text.starts_with('-') { -i128::from(magnitude) } else { magnitude.into() })
}

/// A length, an offset or a field id.
pub(super) fn small(node: &Node) -> Result<i64> {
    integer(node)?.try_into().map_err(|_| error(node, "this number is too large"))
}

/// A width in bits.
pub(super) fn width(node: &Node) -> Result<u8> {
    let bits = u8::try_from(integer(node)?).ok().filter(|bits| *bits <= 64);
    bits.ok_or_else(|| error(node, "a number of bits is from 0 to 64"))
}

fn float(text: &str) -> f64 {
    let unsuffixed = || text[..text.len() - 1].parse();
    text.parse().or_else(|_| unsuffixed()).expect("the grammar admits only floats that Rust reads")
}

/// The bytes between the quotes, with C's escapes replaced.
pub(super) fn unquote(text: &str) -> Vec<u8> {
    let mut rest = text[1..text.len() - 1].bytes().peekable();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        let escape = if byte == b'\\' { rest.next() } else { None };
        let mut number = |radix: u8, most, start| {
            let digit = |byte: &u8| char::from(*byte).to_digit(radix.into());
            let digits = std::iter::from_fn(|| digit(&rest.next_if(|byte| digit(byte).is_some())?));
            digits.take(most).fold(start, |n: u8, digit| n.wrapping_mul(radix) + digit as u8)
        };
        bytes.push(match escape {
            None => byte,
            Some(b'x') => number(16, 2, 0),
            Some(first @ b'0'..=b'7') => number(8, 2, first - b'0'),
            Some(b'a') => 7,
            Some(b'b') => 8,
            Some(b't') => b'\t',
            Some(b'n') => b'\n',
            Some(b'v') => 11,
            Some(b'f') => 12,
            Some(b'r') => b'\r',
            Some(other) => other,
        });
    }
    bytes
}
