//! From text to a syntax tree, in three passes over each file.
//!
//! `scan` finds comments, strings and escapes, and bounds the nesting. pest then matches
//! `grammar.pest`, skipping each declaration that does not fit. Last, a [`Reader`] builds the tree
//! from pest's pairs, and has `expected` say what is wrong with each part that was skipped.

mod allowances;
mod braces;
mod comments;
mod declarations;
mod expected;
mod expr;
mod items;
mod literals;
mod pattern;
mod reader;
mod scan;
mod types;

use pest::Parser;

use crate::{Diagnostic, Sources, Span, ast, limits};
use grammar::{Grammar, Rule};
use reader::Reader;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "parser/grammar.pest"]
    pub struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Result<T> = std::result::Result<T, Diagnostic>;

/// After this many errors in one file, more would only bury the first.
const MOST_ERRORS: usize = 50;

/// Parses the files as one spec. Gives `None` if it reported an error.
///
/// ```
/// let mut sources = rabbit_syntax::Sources::new();
/// sources.add("one.rbt", "analysis One = ana val one = 1 end").unwrap();
/// let spec = rabbit_syntax::parse(&sources, &mut Vec::new()).unwrap();
/// assert_eq!(spec.items[0].name.text, "One");
/// ```
pub fn parse(sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<ast::Spec> {
    let mut spec = ast::Spec { imports: Vec::new(), items: Vec::new(), allowances: Vec::new() };
    let mut errors = Vec::new();
    for (_, span) in sources.files() {
        limits::with_stack(|| parse_file(sources.text(span), span.start, &mut spec, &mut errors));
    }
    if errors.is_empty() && spec.items.is_empty() {
        let mut error = Diagnostic::error("R0003", "the spec is empty")
            .help("a spec declares at least one analysis: `analysis Name = ana … end`");
        if let Some((_, file)) = sources.files().next_back() {
            error = error.at(Span { end: file.start, ..file }, "");
        }
        errors.push(error);
    }
    let spec = errors.is_empty().then_some(spec);
    diagnostics.append(&mut errors);
    spec
}

/// The imports at the top of one `file` of the sources. [`parse`] reports what is wrong with them.
pub fn imports(sources: &Sources, file: Span) -> Vec<ast::Import> {
    let text = sources.text(file);
    let scanned = text.contains("import").then(|| scan::scan(text, file.start));
    let Some(Ok(scanned)) = scanned else { return Vec::new() };
    let mut reader = Reader::new(text, file.start, &scanned);
    Grammar::parse(Rule::imports, &scanned.blanked)
        .map(|mut pairs| reader.imports(&mut pairs))
        .unwrap_or_default()
}

/// Adds the imports, items and allowances of one file to `spec`.
fn parse_file(text: &str, start: u32, spec: &mut ast::Spec, errors: &mut Vec<Diagnostic>) {
    let scanned = match scan::scan(text, start) {
        Ok(scanned) => scanned,
        Err(error) => return errors.push(error),
    };
    let mut reader = Reader::new(text, start, &scanned);
    match Grammar::parse(Rule::file, &scanned.blanked) {
        Ok(mut pairs) => {
            spec.imports.extend(reader.imports(&mut pairs));
            spec.items.extend(reader.items(pairs));
        }
        Err(error) => reader.report(reader.unexpected(0, &error)),
    }
    spec.allowances.extend(reader.allowances());
    let mut found = reader.into_errors();
    found.extend(scanned.errors);
    found.sort_by_key(Diagnostic::span);
    errors.extend(found.into_iter().take(MOST_ERRORS));
}
