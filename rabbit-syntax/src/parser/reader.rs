//! What the readers of declarations, types, expressions and patterns share.

use std::mem;

use super::scan::Scanned;
use super::{MOST_ERRORS, Pair, Result, Rule, comments};
use crate::ast::{Escape, Ident, Path};
use crate::{Diagnostic, Span, limits};

/// Builds the syntax tree of one file.
pub struct Reader<'a> {
    pub text: &'a str,
    pub scanned: &'a Scanned,
    /// The position of the file among the sources.
    start: u32,
    /// The depth of the node that is being read.
    depth: usize,
    /// The depth of the deepest node below it so far.
    deepest: usize,
    errors: Vec<Diagnostic>,
    /// Every item, declaration and description that has been read.
    pub declarations: Vec<Extent>,
}

/// The text of an item, a declaration or a description.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Extent {
    pub span: Span,
    pub is_item: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, start: u32, scanned: &'a Scanned) -> Self {
        Self {
            text,
            scanned,
            start,
            depth: 0,
            deepest: 0,
            errors: Vec::new(),
            declarations: Vec::new(),
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    pub fn has_enough_errors(&self) -> bool {
        self.errors.len() >= MOST_ERRORS
    }

    pub fn into_errors(self) -> Vec<Diagnostic> {
        self.errors
    }

    pub fn span_at(&self, offset: usize, length: usize) -> Span {
        let start = self.start + offset as u32;
        Span { start, end: start + length as u32 }
    }

    /// pest's own span takes in the white space after a rule that ends in an option.
    pub fn span(&self, pair: &Pair) -> Span {
        self.span_at(pair.as_span().start(), pair.as_str().trim_end().len())
    }

    /// What stands between the quotes of a string or the slashes of an escape.
    pub fn quoted(&self, pair: &Pair) -> &'a str {
        &self.text[pair.as_span().start() + 1..pair.as_span().end() - 1]
    }

    pub fn doc(&self, pair: &Pair) -> String {
        comments::above(self.text, &self.scanned.comments, pair.as_span().start())
    }

    pub fn ident(&self, pair: &Pair) -> Ident {
        Ident { text: pair.as_str().to_owned(), span: self.span(pair) }
    }

    pub fn path(&self, pair: Pair) -> Path {
        let mut parts = Parts::of(pair);
        let first = self.ident(&parts.first());
        match parts.next() {
            Some(name) => Path { analysis: Some(first), name: self.ident(&name) },
            None => Path { analysis: None, name: first },
        }
    }

    pub fn escape(&self, pair: &Pair) -> Escape {
        Escape { text: self.quoted(pair).to_owned(), span: self.span(pair) }
    }

    /// Reads a node one level down.
    pub fn nested<T>(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let node = self.deepen(span).and_then(|()| read(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        node
    }

    /// Counts one more level, because what has been read so far becomes the child of a new node, as
    /// the left operand of `+` does.
    pub fn deepen(&mut self, span: Span) -> Result<()> {
        self.deepest += 1;
        if self.deepest <= limits::DEPTH {
            return Ok(());
        }
        Err(Diagnostic::error("R0002", format!("this is more than {} levels deep", limits::DEPTH))
            .at(span, "the limit is passed here")
            .help("each operator of a chain is a level: give some of the parts names"))
    }

    /// Reads a list that later passes nest, such as the components of a tuple.
    pub fn chain<'i, T>(
        &mut self,
        pairs: impl Iterator<Item = Pair<'i>>,
        mut read: impl FnMut(&mut Self, Pair<'i>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut nodes = Vec::new();
        for pair in pairs {
            let span = self.span(&pair);
            nodes.push(read(self, pair)?);
            self.deepen(span)?;
        }
        Ok(nodes)
    }
}

/// The error for a form that is invalid here, though the grammar lets it through. One rule of the
/// grammar often serves several forms.
pub fn misplaced(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("R0006", message).at(span, "")
}

/// The children of a pair, without the tokens that only separate them.
#[derive(Clone)]
pub struct Parts<'i> {
    pairs: pest::iterators::Pairs<'i, Rule>,
    next: Option<Pair<'i>>,
}

impl<'i> Parts<'i> {
    pub fn of(pair: Pair<'i>) -> Self {
        let mut parts = Self { pairs: pair.into_inner(), next: None };
        parts.next();
        parts
    }

    pub fn peek(&self) -> Option<&Pair<'i>> {
        self.next.as_ref()
    }

    /// The next part, which the grammar requires.
    pub fn first(&mut self) -> Pair<'i> {
        self.next().expect("the grammar requires this part")
    }

    pub fn next_if(&mut self, wanted: impl FnOnce(&Pair<'i>) -> bool) -> Option<Pair<'i>> {
        if self.peek().is_some_and(wanted) { self.next() } else { None }
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'i>> {
        self.next_if(|pair| pair.as_rule() == rule)
    }

    /// The next part, if it is this infix operator.
    pub fn operator(&mut self, text: &str) -> Option<Pair<'i>> {
        self.next_if(|pair| is_operator(pair) && pair.as_str() == text)
    }
}

pub fn is_operator(pair: &Pair) -> bool {
    matches!(pair.as_rule(), Rule::infix | Rule::head_infix | Rule::ty_infix)
}

impl<'i> Iterator for Parts<'i> {
    type Item = Pair<'i>;

    fn next(&mut self) -> Option<Pair<'i>> {
        mem::replace(&mut self.next, self.pairs.find(|pair| !is_separator(pair.as_rule())))
    }
}

#[rustfmt::skip]
fn is_separator(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        OPEN | CLOSE | OPEN_BRACE | CLOSE_BRACE | OPEN_BRACKET | CLOSE_BRACKET | COMMA | DOT | DOTS
            | AT | BAR | COLON | EQUALS | MAPS_TO | LINE | ANA | ANALYSIS | CASE | CCR | CIM
            | CONSTRAINT | ELSE | FLOW | FN | FROM | IF | IN | INDEX | INPUT | LET | MP | OF | ORDER
            | RHS | SIG | SIGNATURE | THEN | VAR | WITH
    )
}
