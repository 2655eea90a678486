//! Reads a cell as an integer, exactly or not at all.

use std::num::{IntErrorKind, ParseIntError};

use super::message::{bad_input, excerpt, expected};
use crate::{Error, Result};

/// A spreadsheet shows a long number to six digits, as in `1.23457E+11`, and leaves out final
/// zeros. A number that was meant to be round seldom has this many.
const DIGITS_OF_A_ROUNDED_NUMBER: usize = 4;

/// Typeset text has this in place of a hyphen.
const MINUS_SIGN: char = '\u{2212}';

pub(super) struct Integer {
    pub value: i64,
    /// Whether its last digits come from an exponent, and may have been lost on the way here.
    pub looks_rounded: bool,
}

/// Reads decimal digits with an optional sign, after any white space, as Soufflé does.
#[inline]
pub(super) fn strict(text: &str) -> Result<Integer> {
    match text.trim_ascii_start().parse() {
        Ok(value) => Ok(Integer { value, looks_rounded: false }),
        Err(cause) if is_overflow(&cause) => Err(too_large(text)),
        Err(_) => Err(expected("an integer", text)),
    }
}

/// Also reads the ways in which data frames and spreadsheets write a whole number: `3.0`, `1e+05`.
#[inline]
pub(super) fn lenient(text: &str) -> Result<Integer> {
    match text.parse() {
        Ok(value) => Ok(Integer { value, looks_rounded: false }),
        Err(_) => from_decimal(text),
    }
}

/// Works on the digits, since a float would round an integer of more than 53 bits.
fn from_decimal(text: &str) -> Result<Integer> {
    let decimal = Decimal::parse(text.trim()).ok_or_else(|| expected("an integer", text))?;
    if decimal.may_have_a_group_of_thousands() {
        let help = "the point may start a fraction or a group of thousands; write only digits";
        return Err(expected("an integer", text).with_help(help));
    }
    let digits = [decimal.whole, decimal.fraction].concat();
    let significant = digits.trim_matches('0');
    if significant.is_empty() {
        return Ok(Integer { value: 0, looks_rounded: false });
    }
    // The number is `digits` times ten to the power of `scale`.
    let scale = decimal.exponent.unwrap_or(0) - decimal.fraction.len() as i64;
    let final_zeros = digits.len() - digits.trim_end_matches('0').len();
    let power = u32::try_from(scale + final_zeros as i64);
    let power = power.map_err(|_| expected("an integer", text))?;
    let magnitude = significant.parse::<i128>().ok();
    let magnitude = magnitude.and_then(|it| it.checked_mul(10_i128.checked_pow(power)?));
    let value = magnitude.and_then(|it| i64::try_from(decimal.sign * it).ok());
    Ok(Integer {
        value: value.ok_or_else(|| too_large(text))?,
        looks_rounded: scale > 0 && significant.len() >= DIGITS_OF_A_ROUNDED_NUMBER,
    })
}

/// The parts of a number such as `-1.5e+07`.
struct Decimal<'t> {
    sign: i128,
    whole: &'t str,
    fraction: &'t str,
    exponent: Option<i64>,
}

impl<'t> Decimal<'t> {
    fn parse(text: &'t str) -> Option<Self> {
        let sign = if text.starts_with(['-', MINUS_SIGN]) { -1 } else { 1 };
        let unsigned = text.strip_prefix(['-', MINUS_SIGN, '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i32>().ok()?.into())),
            None => (unsigned, None),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let is_number = !whole.is_empty() && is_digits(whole) && is_digits(fraction);
        is_number.then_some(Self { sign, whole, fraction, exponent })
    }

    /// In much of Europe, `1.000` is a thousand.
    fn may_have_a_group_of_thousands(&self) -> bool {
        let could_be_first_group = self.whole.len() <= 3 && !self.whole.starts_with('0');
        could_be_first_group && self.fraction.len() == 3 && self.exponent.is_none()
    }
}

fn is_overflow(cause: &ParseIntError) -> bool {
    matches!(cause.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow)
}

fn too_large(text: &str) -> Error {
    bad_input(format!("{} does not fit a 64-bit integer", excerpt(text))).with_help(format!(
        "integers run from {} to {}",
        i64::MIN,
        i64::MAX
    ))
}
