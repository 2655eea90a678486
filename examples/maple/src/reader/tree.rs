//! The parse tree, and how the reader takes it apart.

use std::collections::VecDeque;

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::{ReadError, Result, text};
use crate::syntax::Position;

#[derive(pest_derive::Parser)]
#[grammar = "reader/maple.pest"]
struct Grammar;

pub(super) type Node<'i> = pest::iterators::Pair<'i, Rule>;

pub(super) fn parse(text: &str) -> Result<Node<'_>> {
    let error = match Grammar::parse(Rule::file, text) {
        Ok(mut nodes) => return Ok(nodes.next().expect("a parsed file is one node")),
        Err(error) => error,
    };
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let mut expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.clone(),
        ErrorVariant::CustomError { message } => {
            return Err(text::error_at(text, offset, message.clone()));
        }
    };
    expected.sort_by_key(|&rule| !is_punctuation(rule));
    let mut phrases = Vec::new();
    for phrase in expected.into_iter().map(describe) {
        if !phrases.contains(&phrase) {
            phrases.push(phrase);
        }
    }
    phrases.truncate(3);
    let (offset, found) = match text[offset..].split_whitespace().next() {
        Some(word) => (offset, format!("`{}`", excerpt(word))),
        None => (text.trim_end().len(), "the end of the file".into()),
    };
    let message = if phrases.is_empty() {
        format!("{found} cannot stand here")
    } else {
        format!("expected {}, found {found}", phrases.join(" or "))
    };
    Err(text::error_at(text, offset, message))
}

fn excerpt(word: &str) -> String {
    word.chars().take(40).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect()
}

fn is_punctuation(rule: Rule) -> bool {
    describe(rule).starts_with('`')
}

fn describe(rule: Rule) -> &'static str {
    match rule {
        Rule::open | Rule::operands | Rule::parameters | Rule::formals => "`(`",
        Rule::close => "`)`",
        Rule::open_brace | Rule::block | Rule::destinations | Rule::bindings => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_angle => "`>`",
        Rule::close_list => "`]`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::name | Rule::function_name => "a name",
        Rule::label => "a label",
        Rule::integer | Rule::float | Rule::character | Rule::string | Rule::item => "a constant",
        Rule::address | Rule::address_of | Rule::list => "a constant",
        Rule::ty | Rule::prim | Rule::angled | Rule::instance | Rule::type_variable => "a type",
        Rule::pointer | Rule::array | Rule::signature | Rule::composite | Rule::kind => "a type",
        Rule::field | Rule::field_name | Rule::info | Rule::method => "a member",
        Rule::attribute | Rule::alignment | Rule::word => "an attribute",
        Rule::opcode | Rule::expression | Rule::intrinsic | Rule::destination => "an opcode",
        Rule::case => "a case",
        Rule::file | Rule::EOI | Rule::function | Rule::variable | Rule::register => {
            "a declaration"
        }
        Rule::type_declaration | Rule::entry | Rule::java_type | Rule::remark => "a declaration",
        _ => "a statement",
    }
}

pub(super) fn position(node: &Node) -> Position {
    let (line, column) = node.line_col();
    Position { line, column }
}

pub(super) fn error(node: &Node, message: impl Into<String>) -> ReadError {
    ReadError { position: position(node), message: message.into() }
}

/// The children of a node that have not been taken yet, less its punctuation.
pub(super) struct Parts<'i> {
    pub whole: Node<'i>,
    rest: VecDeque<Node<'i>>,
}

impl<'i> Parts<'i> {
    pub fn of(node: Node<'i>) -> Self {
        let is_mark = |node: &Node| is_punctuation(node.as_rule()) && node.as_str().len() == 1;
        let rest = node.clone().into_inner().filter(|node| !is_mark(node)).collect();
        Parts { whole: node, rest }
    }

    /// Takes the next child, which the grammar guarantees.
    pub fn first(&mut self) -> Node<'i> {
        self.next().expect("the grammar requires this child")
    }

    /// Takes the next child if it is of one of these rules.
    pub fn accept(&mut self, rules: &[Rule]) -> Option<Node<'i>> {
        self.rest.pop_front_if(|node| rules.contains(&node.as_rule()))
    }

    /// Takes an argument that the opcode needs.
    pub fn need(&mut self, rules: &[Rule]) -> Result<Node<'i>> {
        self.accept(rules).ok_or_else(|| {
            let message = format!("`{}` needs {} here", self.opcode(), describe(rules[0]));
            error(self.rest.front().unwrap_or(&self.whole), message)
        })
    }

    /// Takes the operands, however many there are.
    pub fn operand_list(&mut self) -> Result<Vec<Node<'i>>> {
        Ok(Parts::of(self.need(&[Rule::operands])?).collect())
    }

    /// Takes exactly `N` operands.
    pub fn operands<const N: usize>(&mut self) -> Result<[Node<'i>; N]> {
        self.operand_list()?.try_into().map_err(|found: Vec<_>| {
            let opcode = self.opcode();
            let plural = if N == 1 { "" } else { "s" };
            error(&self.whole, format!("`{opcode}` takes {N} operand{plural}, not {}", found.len()))
        })
    }

    /// Fails if the opcode was given more than it takes.
    pub fn finish(self) -> Result<()> {
        let Some(extra) = self.rest.front() else { return Ok(()) };
        let message = format!("`{}` does not take `{}`", self.opcode(), excerpt(extra.as_str()));
        Err(error(extra, message))
    }

    fn opcode(&self) -> &'i str {
        let text = self.whole.as_str();
        text.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or(text)
    }
}

impl<'i> Iterator for Parts<'i> {
    type Item = Node<'i>;

    fn next(&mut self) -> Option<Node<'i>> {
        self.rest.pop_front()
    }
}
