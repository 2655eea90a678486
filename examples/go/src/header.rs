//! The build constraints at the top of a file: `//go:build`, and `// +build` before Go 1.17.

use std::iter::Peekable;

/// The go tool refuses a larger constraint too.
const DEEPEST: usize = 1000;

/// Which builds take a file.
pub enum Constraint<'a> {
    Expression(&'a str),
    /// The lines of the old form, all of which must hold. A file with none is always built.
    Lines(Vec<&'a str>),
}

impl<'a> Constraint<'a> {
    /// Reads the comments before the package clause. The rest of the text need not be Go.
    pub fn of(text: &'a str) -> Self {
        let mut old_lines = Vec::new();
        // The old form counts only among the first line comments, and before a blank line.
        let mut confirmed = 0;
        let mut has_had_block = false;
        let mut rest = text;
        while !rest.is_empty() {
            let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            let line = line.trim();
            if line.starts_with("/*") {
                has_had_block = true;
                rest = rest.trim_start()[2..].split_once("*/").map_or("", |(_, after)| after);
                continue;
            }
            if let Some(comment) = line.strip_prefix("//") {
                if let Some(expression) = after_word(comment, "go:build") {
                    return Self::Expression(expression);
                }
                old_lines.extend(after_word(comment.trim_start(), "+build"));
            } else if !line.is_empty() {
                break;
            } else if !has_had_block {
                confirmed = old_lines.len();
            }
            rest = after;
        }
        old_lines.truncate(confirmed);
        Self::Lines(old_lines)
    }

    /// By convention, no build sets the tag `ignore`.
    pub fn is_never_met(&self) -> bool {
        self.needs(|tag| tag == "ignore")
    }

    /// Whether `//go:build` asks for Go 1.`minor` or later.
    pub fn needs_version(&self, minor: u32) -> bool {
        let version = |tag: &str| tag.strip_prefix("go1.")?.parse::<u32>().ok();
        matches!(self, Self::Expression(_)) && self.needs(|tag| version(tag) >= Some(minor))
    }

    /// Whether it fails in every build that sets none of the tags that pass `is_unset`.
    fn needs(&self, is_unset: impl Fn(&str) -> bool) -> bool {
        match self {
            Self::Expression(text) => {
                let mut parser = Parser { tokens: tokens(text).peekable(), is_unset: &is_unset };
                let value = parser.any(0).filter(|_| parser.tokens.next().is_none());
                value == Some(Truth::Never)
            }
            Self::Lines(lines) => {
                let fails = |option: &str| option.split(',').any(&is_unset);
                lines.iter().any(|line| line.split_whitespace().all(fails))
            }
        }
    }
}

fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.strip_prefix(word).filter(|rest| rest.starts_with([' ', '\t']))
}

/// In this order, `&&` is the minimum and `||` the maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    Never,
    Sometimes,
    Always,
}

fn is_in_tag(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        let first = text.chars().next()?;
        let length = if is_in_tag(first) {
            text.find(|c| !is_in_tag(c)).unwrap_or(text.len())
        } else if text.starts_with("&&") || text.starts_with("||") {
            2
        } else {
            first.len_utf8()
        };
        let (token, rest) = text.split_at(length);
        text = rest;
        Some(token)
    })
}

/// Evaluates an expression as it reads it. A malformed one has no value.
struct Parser<'p, Tokens: Iterator> {
    tokens: Peekable<Tokens>,
    is_unset: &'p dyn Fn(&str) -> bool,
}

impl<'a, Tokens: Iterator<Item = &'a str>> Parser<'_, Tokens> {
    fn any(&mut self, depth: usize) -> Option<Truth> {
        let mut value = self.all(depth)?;
        while self.tokens.next_if_eq(&"||").is_some() {
            value = value.max(self.all(depth)?);
        }
        Some(value)
    }

    fn all(&mut self, depth: usize) -> Option<Truth> {
        let mut value = self.operand(depth)?;
        while self.tokens.next_if_eq(&"&&").is_some() {
            value = value.min(self.operand(depth)?);
        }
        Some(value)
    }

    fn operand(&mut self, depth: usize) -> Option<Truth> {
        match self.tokens.next().filter(|_| depth < DEEPEST)? {
            "!" => Some(match self.operand(depth + 1)? {
                Truth::Never => Truth::Always,
                Truth::Sometimes => Truth::Sometimes,
                Truth::Always => Truth::Never,
            }),
            "(" => {
                let value = self.any(depth + 1)?;
                self.tokens.next_if_eq(&")").map(|_| value)
            }
            tag if (self.is_unset)(tag) => Some(Truth::Never),
            tag => tag.starts_with(is_in_tag).then_some(Truth::Sometimes),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Constraint;

    #[test]
    fn only_a_constraint_that_needs_ignore_is_never_met() {
        let never = [
            "//go:build ignore\n",
            "/* A licence.\n*/\n\n//go:build linux && (ignore || !(!ignore))\r\npackage p",
            "// A licence.\n\n// +build linux\n// +build ignore,cgo ignore\n\npackage p",
        ];
        let deep = format!("//go:build {}ignore", "(".repeat(100_000));
        let sometimes = [
            "//go:build windows && !linux\n",
            "//go:build ignore || tools\n",
            "//go:build !ignore\n",
            "//go:build ignore &&\n",
            "// go:build ignore\n",
            "/*\n//go:build ignore\n*/\n",
            "package p\n//go:build ignore\n",
            "// +build ignore\npackage p",
            "// +build ignore linux\n\n",
            "// +build ignore\n\n//go:build linux\n",
            &deep,
        ];
        for text in never {
            assert!(Constraint::of(text).is_never_met(), "{text}");
        }
        for text in sometimes {
            assert!(!Constraint::of(text).is_never_met(), "{text}");
        }
    }
}
