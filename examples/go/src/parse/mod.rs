//! Parsing with `gosyn`, and what it takes to give that any file.

mod nesting;
mod repair;

use gosyn::ast::File;
use gosyn::token::TokenKind;

use crate::graph::Pos;
use crate::source::{Failure, Source};

pub use nesting::stack_for;

/// The syntax tree of `source`. Run it on the stack that [`stack_for`] asks for.
pub fn parse(source: &mut Source) -> Result<File, Failure> {
    let error = match attempt(source.text()) {
        Ok(tree) => return Ok(tree),
        Err(error) => error,
    };
    let Some((text, added)) = repair::repair(source.text()) else {
        return Err(source.failure(locate(source.text(), &error), error.cause));
    };
    source.added = added;
    attempt(&text).map_err(|error| source.failure(locate(&text, &error), error.cause))
}

/// Whether a line before the package clause marks the file as generated.
pub fn is_generated(tree: &File) -> bool {
    let header = tree.comments.iter().take_while(|comment| comment.pos < tree.pkg_name.pos);
    header
        .flat_map(|comment| comment.text.lines())
        .filter_map(|line| line.strip_prefix("// Code generated "))
        .any(|rest| rest.trim_end_matches('\r').ends_with(" DO NOT EDIT."))
}

#[derive(PartialEq)]
struct SyntaxError {
    /// The parser's line, which is unreliable, and the characters before the place on its line.
    location: (usize, usize),
    cause: String,
}

fn attempt(text: &str) -> Result<File, SyntaxError> {
    let parsed = std::panic::catch_unwind(|| gosyn::parse_source(text));
    let nowhere = |cause| SyntaxError { location: (0, 0), cause };
    let error = match parsed.map_err(|_| nowhere("the parser fails near here".to_owned()))? {
        Ok(tree) => return Ok(tree),
        Err(error) => error,
    };
    Err(match error.downcast() {
        Ok(gosyn::Error::UnexpectedToken { location, expect, actual, .. }) => {
            let expected = Vec::from_iter(expect.iter().map(describe)).join(" or ");
            let found = actual.map_or("the end of the file".to_owned(), |it| describe(&it.kind()));
            SyntaxError { location, cause: format!("expected {expected}, found {found}") }
        }
        Ok(gosyn::Error::Else { location, reason, .. }) if reason == "too many depth" => {
            SyntaxError { location, cause: "the parser takes only 63 levels of nesting".to_owned() }
        }
        Ok(gosyn::Error::Else { location, reason, .. }) => {
            let cause = reason.replace("mission ", "missing ").replace("expect ", "expected ");
            SyntaxError { location, cause }
        }
        Ok(other) => nowhere(other.to_string()),
        Err(other) => nowhere(other.to_string()),
    })
}

fn describe(token: &TokenKind) -> String {
    match token {
        TokenKind::Comment => "a comment".to_owned(),
        TokenKind::Literal(gosyn::token::LitKind::Ident) => "a name".to_owned(),
        TokenKind::Literal(gosyn::token::LitKind::String) => "a string".to_owned(),
        TokenKind::Literal(_) => "a literal".to_owned(),
        _ => format!("{token:?}"),
    }
}

/// The position of `error`. The parser counts a line again each time that it backtracks over it,
/// so the true line is found as the last of the shortest prefix that has the same error.
fn locate(text: &str, error: &SyntaxError) -> Pos {
    let ends = Vec::from_iter(text.match_indices('\n').map(|(newline, _)| newline + 1));
    let clean = ends.partition_point(|&end| attempt(&text[..end]).err().as_ref() != Some(error));
    let start = ends[..clean].last().copied().unwrap_or(0);
    let line = text[start..].lines().next().unwrap_or_default();
    text[..start].chars().count() + error.location.1.min(line.chars().count())
}
