//! Splits text into records and fields.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::encoding::BYTE_ORDER_MARK;
use super::message::bad_input;
use crate::Error;

/// How a file marks its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub separator: u8,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// A field may be quoted as in RFC 4180, and blanks round it are dropped.
    Table,
    /// A field is every character between its separators.
    Facts,
    /// Exactly Soufflé's: as `Facts`, but only LF and CRLF end a record, and a lone CR, a NUL and
    /// a byte-order mark are text.
    Raw,
}

/// A field's place in the text, with its quotes if it has them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub start: usize,
    pub end: usize,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// The field is all that stands between its separators.
    Bare,
    /// It has no quotes, and the blanks round it are left out.
    Trimmed,
    Quoted,
}

/// What it takes to give a record the right number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Exact,
    /// The empty fields at its end are dropped.
    Padded,
    /// An empty field at this offset is dropped, with any others, and later fields move left.
    Shifted(usize),
    /// The fields from this offset on are dropped, though they hold text. Soufflé does that.
    Cut(usize),
}

impl Field {
    fn bare(start: usize, end: usize) -> Self {
        Self { start, end, form: Form::Bare }
    }

    pub fn is_quoted(&self) -> bool {
        self.form == Form::Quoted
    }

    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub fn content<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.is_quoted() {
            text[self.start + 1..self.end - 1].replace("\"\"", "\"").into()
        } else {
            text[self.start..self.end].into()
        }
    }
}

/// Why there is no record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The text ends first, and the file goes on.
    Incomplete,
    /// Something at this offset is wrong.
    Flaw(usize, Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Nul,
    UnclosedQuote,
    TextAfterQuote,
}

impl Flaw {
    pub fn error(self) -> Error {
        let quoting = "put a field that starts with a quote in quotes and double those inside it, \
                       or use a .facts file or `--raw`, where quotes are plain text";
        match self {
            Self::Nul => bad_input("found a NUL character: the file is not text")
                .with_help("export a workbook or database as CSV, and save text as UTF-8"),
            Self::UnclosedQuote => bad_input("this quote is never closed").with_help(quoting),
            Self::TextAfterQuote => bad_input("text follows a closing quote").with_help(quoting),
        }
    }
}

impl Dialect {
    pub const FACTS: Self = Self { separator: b'\t', style: Style::Facts };
    pub const RAW: Self = Self { separator: b'\t', style: Style::Raw };

    /// Puts the fields of the record at `start` in `fields`, and gives the offset of the next one.
    /// `is_all` says that the file ends where `text` does.
    #[inline]
    pub fn record(
        self,
        text: &str,
        start: usize,
        is_all: bool,
        fields: &mut Vec<Field>,
    ) -> Result<usize, Stop> {
        let bytes = text.as_bytes();
        fields.clear();
        if self.style == Style::Raw {
            return raw_record(bytes, start, is_all, fields);
        }
        // Files that were joined end to end have byte-order marks inside.
        let has_mark = bytes[start..].starts_with(BYTE_ORDER_MARK.as_bytes());
        let mut at = if has_mark { start + BYTE_ORDER_MARK.len() } else { start };
        loop {
            let field;
            (field, at) = if self.style == Style::Table {
                self.field_with_quotes(bytes, at, is_all)?
            } else {
                let end = field_end(bytes, at, self.separator);
                (Field::bare(at, end), end)
            };
            fields.push(field);
            match bytes[at..] {
                [byte, ..] if byte == self.separator => at += 1,
                [b'\n', ..] => return Ok(at + 1),
                [] | [b'\r'] if !is_all => return Err(Stop::Incomplete),
                [] => return Ok(at),
                [b'\r', b'\n', ..] => return Ok(at + 2),
                [b'\r', ..] => return Ok(at + 1),
                [0, ..] => return Err(Stop::Flaw(at, Flaw::Nul)),
                _ => return Err(Stop::Flaw(at, Flaw::TextAfterQuote)),
            }
        }
    }

    /// A fast path for [`Dialect::record`]. It gives `None` unless the record has a line end and
    /// `count` fields, none empty, quoted or with a blank at an end. By then it may have visited
    /// some.
    #[inline]
    pub fn clean_record(
        self,
        bytes: &[u8],
        mut at: usize,
        count: usize,
        mut visit: impl FnMut(Range<usize>),
    ) -> Option<usize> {
        for remaining in (0..count).rev() {
            let end = match self.separator {
                b'\t' => field_end(bytes, at, b'\t'),
                other => field_end(bytes, at, other),
            };
            let (&first, &last) = bytes[at..end].first().zip(bytes[at..end].last())?;
            if first <= b' ' || last <= b' ' || first == b'"' {
                return None;
            }
            visit(at..end);
            at = match (remaining, &bytes[end..]) {
                (0, [b'\n', ..]) => end + 1,
                (0, [b'\r', b'\n', ..]) => end + 2,
                (1.., [byte, ..]) if *byte == self.separator => end + 1,
                _ => return None,
            };
        }
        Some(at)
    }

    /// The field at `at`, and the offset of what ends it.
    fn field_with_quotes(
        self,
        bytes: &[u8],
        at: usize,
        is_all: bool,
    ) -> Result<(Field, usize), Stop> {
        let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t') && **byte != self.separator;
        let after_blanks = |at: usize| at + bytes[at..].iter().take_while(is_blank).count();
        let start = after_blanks(at);
        if bytes.get(start) == Some(&b'"') {
            let unclosed = Stop::Flaw(start, Flaw::UnclosedQuote);
            let end =
                quoted_end(bytes, start).ok_or(if is_all { unclosed } else { Stop::Incomplete })?;
            return Ok((Field { start, end, form: Form::Quoted }, after_blanks(end)));
        }
        let next = field_end(bytes, start, self.separator);
        let end = next - bytes[start..next].iter().rev().take_while(is_blank).count();
        let form = if start == at && end == next { Form::Bare } else { Form::Trimmed };
        Ok((Field { start, end, form }, next))
    }

    /// Drops fields until `count` are left, and tells how. `None` if there are too few or too many.
    #[inline]
    pub fn fit(self, fields: &mut Vec<Field>, count: usize) -> Option<Fit> {
        if self.separator == b' ' {
            // A run of spaces is one separator.
            fields.retain(|field| !field.is_empty());
        }
        match fields.len().cmp(&count) {
            Ordering::Less => None,
            Ordering::Equal => Some(Fit::Exact),
            Ordering::Greater => self.shorten(fields, count),
        }
    }

    fn shorten(self, fields: &mut Vec<Field>, count: usize) -> Option<Fit> {
        let Some(extra) = fields[count..].iter().find(|field| !field.is_empty()) else {
            fields.truncate(count);
            return Some(Fit::Padded);
        };
        if self.style == Style::Raw {
            let fit = Fit::Cut(extra.start);
            fields.truncate(count);
            return Some(fit);
        }
        if fields.iter().filter(|field| !field.is_empty()).count() != count {
            return None;
        }
        let gap = fields.iter().find(|field| field.is_empty())?.start;
        fields.retain(|field| !field.is_empty());
        Some(Fit::Shifted(gap))
    }
}

/// [`Dialect::record`] for [`Style::Raw`].
fn raw_record(
    bytes: &[u8],
    mut start: usize,
    is_all: bool,
    fields: &mut Vec<Field>,
) -> Result<usize, Stop> {
    let mut at = start;
    loop {
        at = field_end(bytes, at, b'\t');
        let line_end = match bytes[at..] {
            [b'\t', ..] => {
                fields.push(Field::bare(start, at));
                at += 1;
                start = at;
                continue;
            }
            [] | [b'\r'] if !is_all => return Err(Stop::Incomplete),
            [] => 0,
            [b'\n', ..] | [b'\r'] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => {
                at += 1;
                continue;
            }
        };
        fields.push(Field::bare(start, at));
        return Ok(at + line_end);
    }
}

/// Whether a record has nothing but white space, or the Ctrl-Z that ends some files from Windows.
#[inline]
pub(super) fn is_blank(text: &str, fields: &[Field]) -> bool {
    let is_filler = |byte: &u8| matches!(byte, b' ' | b'\t' | 0x1A);
    fields.iter().all(|field| text.as_bytes()[field.start..field.end].iter().all(is_filler))
}

/// The offset after the quote that closes the one at `start`.
fn quoted_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at += bytes[at..].iter().position(|&byte| byte == b'"')? + 1;
        if bytes.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

/// The offset of the first separator, line end or NUL from `at` on, or else the length.
#[inline(always)]
fn field_end(bytes: &[u8], mut at: usize, separator: u8) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    // Eight bytes are tested at once. The lowest bit that `below` sets is in the first byte that is
    // less than `bound`; higher bits may be wrong.
    let below =
        |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & ONES << 7;
    let ends_field = |byte: u8| byte == separator || matches!(byte, b'\n' | b'\r' | 0);
    while let Some(&chunk) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        let mut suspects = below(word, b'\r' + 1);
        if separator > b'\r' {
            suspects |= below(word ^ (ONES * u64::from(separator)), 1);
        }
        if suspects == 0 {
            at += chunk.len();
            continue;
        }
        at += suspects.trailing_zeros() as usize / 8;
        if ends_field(bytes[at]) {
            return at;
        }
        at += 1;
    }
    at + bytes[at..].iter().take_while(|&&byte| !ends_field(byte)).count()
}
