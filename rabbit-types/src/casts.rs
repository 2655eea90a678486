//! Writes the inferred casts into the text of a spec.

use std::cmp::Reverse;

use rabbit_syntax::{Sources, Span};

/// The casts at one place.
#[derive(Clone, Debug)]
pub struct Inferred {
    pub span: Span,
    /// The types to annotate it with, innermost first.
    pub types: Vec<String>,
    /// Whether an annotation can say it. Else it goes in a comment.
    pub is_writable: bool,
}

pub fn write_in(casts: &[Inferred], sources: &Sources) -> String {
    let mut casts: Vec<_> = casts.iter().collect();
    casts.sort_by_key(|cast| (cast.span.start, Reverse(cast.span.end), cast.is_writable));
    // Sugar may check one text twice.
    casts.dedup_by_key(|cast| (cast.span, cast.is_writable));

    // At one position, inner casts close first, and then outer ones open first.
    let mut insertions = Vec::new();
    for (cast, rank) in casts.into_iter().zip(1..) {
        let (before, after) = brackets(cast, sources.text(cast.span));
        insertions.extend([(cast.span.start, rank, before), (cast.span.end, -rank, after)]);
    }
    insertions.sort();

    let mut text = String::new();
    let mut insertions = insertions.into_iter().peekable();
    for (_, file @ Span { mut start, end }) in sources.files() {
        // The text has every file, and so needs no import.
        for import in rabbit_syntax::imports(sources, file) {
            text += sources.text(Span { start, end: import.span.start });
            start = import.span.end;
        }
        while let Some((at, _, inserted)) = insertions.next_if(|(at, ..)| *at <= end) {
            text += sources.text(Span { start, end: at });
            text += &inserted;
            start = at;
        }
        text += sources.text(Span { start, end });
        if !text.ends_with('\n') {
            text.push('\n');
        }
    }
    text
}

/// What goes before and after the text of a cast.
fn brackets(cast: &Inferred, text: &str) -> (String, String) {
    if !cast.is_writable {
        // A host type could close the comment, or open another.
        let types = cast.types.join(" : ").replace("(*", "( *").replace("*)", "* )");
        return (String::new(), format!(" (* : {types} *)"));
    }
    let (open, close) = match is_atom(text) {
        true => ("", ""),
        false if text.starts_with('*') => ("( ", ")"),
        false => ("(", ")"),
    };
    let annotations: String = cast.types.iter().map(|ty| format!(" : {ty})")).collect();
    ("(".repeat(cast.types.len()) + open, format!("{close}{annotations}"))
}

/// Whether an annotation after this text is sure to apply to all of it.
fn is_atom(text: &str) -> bool {
    if !text.starts_with(['(', '{']) {
        let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
        return text.chars().all(is_word) || text.chars().all(|c| "+-^".contains(c));
    }
    let mut depth = 0;
    let closes = |c| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        depth == 0
    };
    !text.contains(['"', '/']) && text.find(closes) == Some(text.len() - 1)
}
