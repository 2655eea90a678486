//! Rust's tokens, except that a name may end in primes.
//!
//! This finds only where each token ends. It is syn that says whether a literal is well formed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier or a keyword, with its `r#` and its primes.
    Name,
    Literal,
    Lifetime,
    Open,
    Close,
    /// One character, or `::`, or a run of dots.
    Punctuation,
    /// White space or a comment.
    Space,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = &self.text[self.offset..];
        let (kind, length) = match rest.chars().next()? {
            '(' | '[' | '{' => (Kind::Open, 1),
            ')' | ']' | '}' => (Kind::Close, 1),
            '"' => (Kind::Literal, string(rest)),
            '\'' => character(rest)
                .map_or((Kind::Lifetime, 1 + word(&rest[1..])), |n| (Kind::Literal, n)),
            '/' if rest.starts_with("//") => (Kind::Space, run(rest, |c| c != '\n')),
            '/' if rest.starts_with("/*") => (Kind::Space, block_comment(rest)),
            ':' if rest.starts_with("::") => (Kind::Punctuation, 2),
            '.' => (Kind::Punctuation, run(rest, |c| c == '.')),
            '0'..='9' => (Kind::Literal, word(rest)),
            c if c.is_whitespace() => (Kind::Space, run(rest, char::is_whitespace)),
            c if c.is_alphabetic() || c == '_' => name_or_prefixed(rest),
            c => (Kind::Punctuation, c.len_utf8()),
        };
        self.offset += length;
        Some(Token { kind, text: &rest[..length] })
    }
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn word(text: &str) -> usize {
    run(text, |c| c.is_alphanumeric() || c == '_')
}

fn name_or_prefixed(text: &str) -> (Kind, usize) {
    let (name, rest) = text.split_at(word(text));
    let literal = match name {
        "b" | "c" if rest.starts_with('"') => Some(string(rest)),
        "b" if rest.starts_with('\'') => character(rest),
        "r" | "br" | "cr" => raw_string(rest),
        _ => None,
    };
    match literal {
        Some(length) => (Kind::Literal, name.len() + length),
        None if name == "r" && rest.starts_with('#') => (Kind::Name, 2 + word(&rest[1..])),
        None => (Kind::Name, name.len() + run(rest, |c| c == '\'')),
    }
}

/// A literal or a comment that has no end takes the rest of the text.
fn string(text: &str) -> usize {
    let mut escaped = false;
    let closes = |c: char| {
        let closes = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    };
    text[1..].find(closes).map_or(text.len(), |offset| offset + 2)
}

fn raw_string(text: &str) -> Option<usize> {
    let (hashes, rest) = text.split_at(run(text, |c| c == '#'));
    let end = rest.strip_prefix('"')?.find(&format!("\"{hashes}"));
    Some(end.map_or(text.len(), |offset| offset + 2 * (hashes.len() + 1)))
}

fn character(text: &str) -> Option<usize> {
    let longest = r"'\u{10FFFF}'".len();
    let mut characters = text.char_indices().skip(1).take(longest);
    let (offset, last) = match characters.next()?.1 {
        '\'' => return None,
        '\\' => characters.skip(1).find(|&(_, c)| c == '\'')?,
        _ => characters.next()?,
    };
    (last == '\'').then_some(offset + 1)
}

fn block_comment(text: &str) -> usize {
    let mut depth = 1;
    let mut offset = 2;
    while depth > 0 && offset < text.len() {
        (depth, offset) = match text.as_bytes()[offset..] {
            [b'/', b'*', ..] => (depth + 1, offset + 2),
            [b'*', b'/', ..] => (depth - 1, offset + 2),
            _ => (depth, offset + 1),
        };
    }
    offset
}
