//! Reads a program, and gives each of its variables a name of its own.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use crate::syntax::{Expression, Position};

const KEYWORDS: [&str; 5] = ["fun", "let", "if", "raise", "try"];
const MOST_DEPTH: usize = 400;

/// Why a text is not a program.
#[derive(Debug)]
pub struct SyntaxError(Position, String);

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0, self.1)
    }
}

impl std::error::Error for SyntaxError {}

impl FromStr for Expression {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = tokens(text);
        tokens.reverse();
        let mut parser = Parser { tokens, scope: Vec::new(), taken: HashSet::new() };
        let program = parser.expression(0)?;
        parser.expect("", "the end of the program")?;
        Ok(*program)
    }
}

/// Parentheses and words, and last an empty token.
fn tokens(text: &str) -> Vec<(Position, &str)> {
    let mut tokens = Vec::new();
    let mut end = Position(1, 1);
    for (line, text) in (1..).zip(text.lines()) {
        let mut rest = text.split(';').next().unwrap_or_default();
        let mut column = 1;
        while let Some(first) = rest.chars().next() {
            let length = rest.find(|c: char| c.is_whitespace() || "()".contains(c));
            let (token, after) = rest.split_at(length.unwrap_or(rest.len()).max(first.len_utf8()));
            tokens.extend((!first.is_whitespace()).then_some((Position(line, column), token)));
            rest = after;
            column += token.chars().count();
        }
        end = Position(line, column);
    }
    tokens.push((end, ""));
    tokens
}

struct Parser<'t> {
    /// Those that are left, last first.
    tokens: Vec<(Position, &'t str)>,
    /// Each variable in scope, as written and as renamed.
    scope: Vec<(&'t str, String)>,
    taken: HashSet<String>,
}

impl<'t> Parser<'t> {
    fn expression(&mut self, depth: usize) -> Result<Box<Expression>, SyntaxError> {
        let (at, token) = self.peek();
        if depth > MOST_DEPTH {
            return Err(SyntaxError(at, format!("expressions nest more than {MOST_DEPTH} deep")));
        }
        if let Ok(number) = token.parse() {
            self.tokens.pop();
            return Ok(Box::new(Expression::Number(number)));
        }
        if token != "(" {
            let name = self.name("an expression")?;
            let found = self.scope.iter().rfind(|variable| variable.0 == name);
            let found = found.ok_or_else(|| SyntaxError(at, format!("`{name}` is not bound")))?;
            return Ok(Box::new(Expression::Variable(found.1.clone())));
        }
        self.tokens.pop();
        let outer = self.scope.len();
        let form = self.form(at, depth + 1)?;
        self.scope.truncate(outer);
        self.expect(")", "`)`")?;
        Ok(Box::new(form))
    }

    /// What follows the parenthesis `at` a position.
    fn form(&mut self, at: Position, depth: usize) -> Result<Expression, SyntaxError> {
        let keyword = self.tokens.pop_if(|token| token.1 == "+" || KEYWORDS.contains(&token.1));
        Ok(match keyword.map(|token| token.1) {
            Some("+") => Expression::Sum(self.expression(depth)?, self.expression(depth)?),
            Some("fun") => {
                let name = self.name("a name")?;
                let parameter = self.name("a parameter")?;
                Expression::Function(self.bind(name), self.bind(parameter), self.expression(depth)?)
            }
            Some("let") => {
                let name = self.name("a name")?;
                let bound = self.expression(depth)?;
                Expression::Let(self.bind(name), bound, self.expression(depth)?)
            }
            Some("if") => {
                let test = self.expression(depth)?;
                Expression::If(test, self.expression(depth)?, self.expression(depth)?)
            }
            Some("raise") => Expression::Raise(self.name("an exception")?.to_owned()),
            Some("try") => {
                let body = self.expression(depth)?;
                let name = self.name("an exception")?;
                Expression::Try(body, name.to_owned(), self.expression(depth)?)
            }
            _ => Expression::Call(at, self.expression(depth)?, self.expression(depth)?),
        })
    }

    /// Brings `name` into scope, with primes after it if it has been bound before.
    fn bind(&mut self, name: &'t str) -> String {
        let mut own = name.to_owned();
        while !self.taken.insert(own.clone()) {
            own.push('\'');
        }
        self.scope.push((name, own.clone()));
        own
    }

    fn name(&mut self, wanted: &str) -> Result<&'t str, SyntaxError> {
        let token = self.peek().1;
        if !token.starts_with(char::is_alphabetic) || KEYWORDS.contains(&token) {
            return Err(self.unexpected(wanted));
        }
        self.tokens.pop();
        Ok(token)
    }

    fn expect(&mut self, token: &str, wanted: &str) -> Result<(), SyntaxError> {
        self.tokens.pop_if(|next| next.1 == token).map(drop).ok_or_else(|| self.unexpected(wanted))
    }

    fn unexpected(&self, wanted: &str) -> SyntaxError {
        match self.peek() {
            (at, "") => SyntaxError(at, format!("expected {wanted}, but the text ends")),
            (at, token) => SyntaxError(at, format!("expected {wanted}, found {token:?}")),
        }
    }

    fn peek(&self) -> (Position, &'t str) {
        self.tokens[self.tokens.len() - 1]
    }
}
