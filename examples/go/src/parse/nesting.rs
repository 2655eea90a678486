//! How deep a file's syntax tree can be, found without building it.
//!
//! Parsing, lowering and dropping a tree all recurse. The parser limits brackets, but not chains
//! such as `!!!x`, `a + b + c` and `else if`, and a stack overflow would end the process.

use crate::source::Failure;

/// Enough for one level of any of those recursions.
const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 32 << 10 } else { 8 << 10 };

/// For everything else, the brackets that the parser counts included.
const BASE_BYTES: usize = 4 << 20;

const MOST_LEVELS: usize = 100_000;

/// The bytes of stack that `text` needs.
pub fn stack_for(text: &str) -> Result<usize, Failure> {
    match height(text.as_bytes()) {
        levels @ ..=MOST_LEVELS => Ok(BASE_BYTES + levels * BYTES_PER_LEVEL),
        _ => Err(Failure::new(format!("the code is nested more than {MOST_LEVELS} levels deep"))),
    }
}

/// What is known about the text inside one pair of brackets.
#[derive(Default)]
struct Level {
    /// An `else` chain can hold commas and semicolons, so these add up over the whole level.
    elses: usize,
    /// The operators and brackets of the current item, each of which may add a level.
    links: usize,
    /// The height of the tallest bracket in the current item.
    inner: usize,
    /// The height of the tallest item so far.
    tallest: usize,
}

impl Level {
    fn end_item(&mut self) {
        self.tallest = self.tallest.max(self.links + self.inner);
        self.links = 0;
        self.inner = 0;
    }

    fn height(mut self) -> usize {
        self.end_item();
        self.elses + self.tallest
    }

    fn close(&mut self, outer: Self) {
        let inner = std::mem::replace(self, outer).height();
        self.inner = self.inner.max(inner);
    }
}

/// At least the height of the tree, less a few levels for each statement that holds a block.
fn height(text: &[u8]) -> usize {
    let mut level = Level::default();
    let mut around = Vec::new();
    // Whether a line break here ends a statement.
    let mut may_end = false;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        at += 1;
        let rest = &text[at..];
        match (byte, rest.first()) {
            (b'/', Some(b'/')) => at += length(rest, |byte| byte != b'\n'),
            (b'/', Some(b'*')) => {
                at += rest[1..].windows(2).position(|it| it == b"*/").unwrap_or(rest.len()) + 3;
            }
            (b'"' | b'\'' | b'`', _) => {
                at += literal(rest, byte);
                may_end = true;
            }
            (b'(' | b'[' | b'{', _) => {
                level.links += 1;
                around.push(std::mem::take(&mut level));
                may_end = false;
                if around.len() > MOST_LEVELS {
                    return around.len();
                }
            }
            (b')' | b']' | b'}', _) => {
                level.close(around.pop().unwrap_or_default());
                may_end = true;
            }
            (b'\n', _) if may_end => level.end_item(),
            (b',' | b';', _) => level.end_item(),
            _ if is_in_word(byte) => {
                let word = &text[at - 1..at + length(rest, is_in_word)];
                level.elses += usize::from(word == b"else");
                may_end = !matches!(word, b"chan" | b"func" | b"map" | b"else");
                level.links += usize::from(!may_end);
                at += word.len() - 1;
            }
            _ if byte.is_ascii_punctuation() => {
                level.links += 1;
                may_end = false;
            }
            _ => {}
        }
    }
    around.into_iter().rev().for_each(|outer| level.close(outer));
    level.height()
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn length(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())
}

/// The length of the rest of a literal that `quote` has opened.
fn literal(rest: &[u8], quote: u8) -> usize {
    let mut at = 0;
    while let Some(&byte) = rest.get(at) {
        at += if byte == b'\\' && quote != b'`' { 2 } else { 1 };
        if byte == quote {
            break;
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::height;

    #[test]
    fn chains_count_and_lists_do_not() {
        let of =
            |before: &str, item: &str| height((before.to_owned() + &item.repeat(500)).as_bytes());
        for chain in ["!", "a +\n", ".f()", "l:\n", "chan\n", "else if a, b := 1, 2; c {} ", "("] {
            assert!(of("", chain) >= 500, "{chain}");
        }
        for list in ["-1, ", "f(x)\n", "// (((\n", "/* ((( */", "\"\\\"(\", ", "`\\`, '(', "] {
            assert!(of("{", list) < 5, "{list}");
        }
    }
}
