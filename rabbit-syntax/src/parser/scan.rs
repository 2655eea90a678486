//! The first pass. It finds comments, strings and escapes, which have their own lexical rules, and
//! bounds the nesting of brackets. It does not recurse.

use std::ops::Range;

use super::{MOST_ERRORS, Result};
use crate::escape::lexer::{Kind, Lexer};
use crate::{Diagnostic, Span, limits};

/// Stands in the blanked text for what could not be lexed. No rule of the grammar takes it.
pub const DAMAGED: char = '\0';

pub struct Scanned {
    /// The text, byte for byte, with spaces for comments and the insides of strings and escapes.
    pub blanked: String,
    pub comments: Vec<Range<usize>>,
    pub errors: Vec<Diagnostic>,
}

/// Fails where it cannot go on. `start` is the position of the text among the sources.
pub fn scan(text: &str, start: u32) -> Result<Scanned> {
    let blanked = String::with_capacity(text.len());
    let scanned = Scanned { blanked, comments: Vec::new(), errors: Vec::new() };
    let mut scanner = Scanner { text, start, scanned, open: Brackets::default() };
    while scanner.position() < text.len() {
        scanner.advance()?;
        if scanner.scanned.errors.len() > MOST_ERRORS {
            return Err(scanner.scanned.errors.swap_remove(0));
        }
    }
    Ok(scanner.scanned)
}

pub fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '\'' | '가'..='힣')
}

pub fn is_symbol(c: char) -> bool {
    "+-=<>:|*@!?^%&$#\\~`".contains(c)
}

/// The word, run of symbols, run of dots or single character that starts `text`.
pub fn first_token(text: &str) -> &str {
    let Some(first) = text.chars().next() else { return text };
    let classes: [fn(char) -> bool; 3] = [is_word_part, is_symbol, |c| c == '.'];
    match classes.into_iter().find(|class| class(first)) {
        Some(class) => &text[..text.find(|c| !class(c)).unwrap_or(text.len())],
        None => &text[..first.len_utf8()],
    }
}

/// The brackets that are open, among them keywords such as `let` that wait for another.
#[derive(Default)]
pub struct Brackets(Vec<Bracket>);

pub struct Bracket {
    pub offset: usize,
    pub closer: &'static str,
}

impl Brackets {
    /// Opens or closes a bracket, if the token at `offset` of the text is one. A closer of the
    /// wrong kind closes nothing, so the depth is never less than that of the grammar's recursion.
    pub fn take(&mut self, text: &str, offset: usize, token: &str) {
        let closer = match token {
            "(" => ")",
            "{" => "}",
            "[" => "]",
            "let" | "ana" | "sig" => "end",
            "if" => "else",
            "case" | "fn" | "mp" => "=>",
            "!" | "?" => ".",
            "." if text[offset + 1..].starts_with(|c| is_word_part(c) || is_symbol(c)) => return,
            _ => {
                self.0.pop_if(|bracket| bracket.closer == token);
                return;
            }
        };
        self.0.push(Bracket { offset, closer });
    }

    pub fn innermost(&self) -> Option<&Bracket> {
        self.0.last()
    }
}

struct Scanner<'a> {
    text: &'a str,
    start: u32,
    scanned: Scanned,
    open: Brackets,
}

impl<'a> Scanner<'a> {
    fn position(&self) -> usize {
        self.scanned.blanked.len()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position()..]
    }

    /// The span of `length` bytes, from `skip` bytes into the rest.
    fn span(&self, skip: usize, length: usize) -> Span {
        let start = self.start + (self.position() + skip) as u32;
        Span { start, end: start + length as u32 }
    }

    fn blank(&mut self, length: usize) {
        self.scanned.blanked.extend(std::iter::repeat_n(' ', length));
    }

    fn rest_of_line(&self) -> usize {
        self.rest().find('\n').unwrap_or(self.rest().len())
    }

    fn advance(&mut self) -> Result<()> {
        let rest = self.rest();
        match rest.as_bytes() {
            [b'/', b'/', ..] => self.comment(self.rest_of_line()),
            [b'(', b'*', ..] => self.comment(self.block_comment_length()?),
            [b'/', ..] => self.quoted('/', self.escape_length()?),
            [b'"', ..] => self.quoted('"', self.string_length()),
            [byte @ (b' ' | b'\n'), ..] => self.scanned.blanked.push(char::from(*byte)),
            _ if rest.starts_with(char::is_whitespace) => self.blank(first_token(rest).len()),
            _ => {
                let token = first_token(rest);
                self.open.take(self.text, self.position(), token);
                self.check_nesting(0, self.span(0, token.len()))?;
                self.scanned.blanked.push_str(token);
            }
        }
        Ok(())
    }

    fn check_nesting(&self, more: usize, span: Span) -> Result<()> {
        if self.open.0.len() + more <= limits::NESTING {
            return Ok(());
        }
        Err(Diagnostic::error("R0002", format!("more than {} brackets are open", limits::NESTING))
            .at(span, "this one is too many")
            .help("close them, or give the inner parts names of their own"))
    }

    fn comment(&mut self, length: usize) {
        self.scanned.comments.push(self.position()..self.position() + length);
        self.blank(length);
    }

    fn block_comment_length(&self) -> Result<usize> {
        let bytes = self.rest().as_bytes();
        let mut depth = 1;
        let mut offset = 2;
        while depth > 0 {
            (depth, offset) = match bytes[offset..] {
                [b'(', b'*', ..] => (depth + 1, offset + 2),
                [b'*', b')', ..] => (depth - 1, offset + 2),
                [_, ..] => (depth, offset + 1),
                [] => {
                    return Err(Diagnostic::error("R0004", "this comment is never closed")
                        .at(self.span(0, 2), "opened here")
                        .help(
                            "comments nest, and `(*` always opens one: write a fold as `( *s)`",
                        ));
                }
            };
        }
        Ok(offset)
    }

    /// Blanks a string or an escape, or the rest of the line if it has no end.
    fn quoted(&mut self, quote: char, length: Option<usize>) {
        if let Some(length) = length {
            self.scanned.blanked.push(quote);
            self.blank(length - 2);
            self.scanned.blanked.push(quote);
            return;
        }
        let (what, help) = match quote {
            '/' => ("escape", "`/` always opens Rust code; to divide, write `/(a / b)/`"),
            _ => ("string", "a string ends on its own line; write a line break as `\\n`"),
        };
        let error = Diagnostic::error("R0004", format!("this {what} is never closed"));
        self.scanned.errors.push(error.at(self.span(0, 1), "opened here").help(help));
        let length = self.rest_of_line();
        self.scanned.blanked.push(DAMAGED);
        self.blank(length - 1);
    }

    fn string_length(&self) -> Option<usize> {
        let mut bytes = self.rest().bytes().enumerate().skip(1);
        loop {
            match bytes.next()? {
                (offset, b'"') => return Some(offset + 1),
                (_, b'\n') => return None,
                (_, b'\\') => drop(bytes.next()),
                _ => {}
            }
        }
    }

    fn escape_length(&self) -> Result<Option<usize>> {
        let inside = &self.rest()[1..];
        let mut lexer = Lexer::new(inside);
        let mut depth = 0;
        loop {
            let offset = lexer.offset();
            if depth == 0 && inside[offset..].starts_with('/') {
                return Ok(Some(offset + 2));
            }
            let Some(token) = lexer.next() else { return Ok(None) };
            match token.kind {
                Kind::Open => depth += 1,
                Kind::Close if depth == 0 => return Ok(None),
                Kind::Close => depth -= 1,
                Kind::Space
                    if token.text.contains('\n')
                        && depth == 0
                        && starts_declaration(&inside[lexer.offset()..]) =>
                {
                    return Ok(None);
                }
                _ => {}
            }
            self.check_nesting(depth, self.span(1 + offset, token.text.len()))?;
        }
    }
}

/// Whether a line is surely Rabbit's, and so shows that an escape above it was left open.
fn starts_declaration(line: &str) -> bool {
    let keyword = first_token(line);
    let after = &line[keyword.len()..];
    let keywords = ["val", "fun", "eqn", "set", "lattice", "input", "query", "ccr", "cim", "flow"];
    line.starts_with("//")
        || keyword == "end" && (after.is_empty() || after.starts_with('\n'))
        || keywords.contains(&keyword) && after.trim_start_matches(' ').starts_with(is_word_part)
}
