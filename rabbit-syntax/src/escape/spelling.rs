//! Writes tokens as Rust, with an identifier for each name that Rust would refuse.

use super::lexer::{Kind, Lexer, Token};
use super::{Translation, Variable};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self Self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

pub struct Spelled {
    pub rust: String,
    respelled: Vec<Variable>,
}

impl Spelled {
    /// Completes the translation with those of `identifiers` whose name is `wanted`.
    pub fn with(self, identifiers: Vec<String>, wanted: &dyn Fn(&str) -> bool) -> Translation {
        let mut variables = Vec::new();
        for rust in identifiers {
            let respelled = self.respelled.iter().find(|variable| variable.rust == rust).cloned();
            let name = rust.trim_start_matches("r#").to_owned();
            let variable = respelled.unwrap_or(Variable { name, rust });
            if wanted(&variable.name) && !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        Translation { rust: self.rust, variables }
    }
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// Respells the names with primes, and the keywords for which `is_variable` holds.
pub fn spell(tokens: &[Token], is_variable: &dyn Fn(&str) -> bool) -> Spelled {
    let mut spelled = Spelled { rust: String::new(), respelled: Vec::new() };
    for (index, token) in tokens.iter().enumerate() {
        let name = token.text;
        let respell = token.kind == Kind::Name
            && (name.ends_with('\'')
                || is_variable(name) && is_keyword(name) && stands_alone(tokens, index));
        if !respell {
            spelled.rust += name;
            continue;
        }
        let known = spelled.respelled.iter().position(|variable| variable.name == name);
        let known = known.unwrap_or_else(|| {
            let rust = fresh_identifier(name, tokens, &spelled.respelled);
            spelled.respelled.push(Variable { name: name.to_owned(), rust });
            spelled.respelled.len() - 1
        });
        spelled.rust += &spelled.respelled[known].rust;
    }
    spelled.rust = spelled.rust.trim().to_owned();
    spelled
}

/// Whether a name is neither a field nor a segment of a path.
pub fn stands_alone(tokens: &[Token], index: usize) -> bool {
    let is_solid = |token: &&Token| token.kind != Kind::Space;
    let before = tokens[..index].iter().rfind(is_solid).map(|token| token.text);
    let after = tokens[index + 1..].iter().find(is_solid).map(|token| token.text);
    !matches!(before, Some("." | "::")) && after != Some("::")
}

fn fresh_identifier(name: &str, tokens: &[Token], taken: &[Variable]) -> String {
    let stem = name.trim_end_matches('\'');
    let mut identifier = match name.len() - stem.len() {
        0 => format!("{stem}_"),
        1 => format!("{}_prime", stem.trim_end_matches('_')),
        primes => format!("{}_prime{primes}", stem.trim_end_matches('_')),
    };
    while tokens.iter().any(|token| token.text == identifier)
        || taken.iter().any(|variable| variable.rust == identifier)
    {
        identifier.push('_');
    }
    identifier
}

/// Writes a type with the usual spaces, whatever spaces it had.
pub fn compact(rust: &str) -> String {
    let is_word = |token: Token| matches!(token.kind, Kind::Name | Kind::Lifetime | Kind::Literal);
    let mut text = String::new();
    let mut last: Option<Token> = None;
    for token in Lexer::new(rust).filter(|token| token.kind != Kind::Space) {
        let spaced = last.is_some_and(|last| {
            is_word(last) && is_word(token)
                || last.kind == Kind::Lifetime && token.kind == Kind::Open
                || matches!(last.text, "," | ";" | "+" | ":") && token.kind != Kind::Close
                || token.text == "+"
        });
        text += if spaced { " " } else { "" };
        text += token.text;
        last = Some(token);
    }
    text
}
