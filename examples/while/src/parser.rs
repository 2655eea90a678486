//! From text to a [`Program`], by recursive descent.

use std::fmt;
use std::str::FromStr;

use crate::syntax::{Condition, Expression, Position, Program, Statement};

/// How deep a tree may be, so that what walks it needs little stack. A sequence has no limit.
const DEEPEST: usize = 200;
const KEYWORDS: [&str; 5] = ["if", "else", "while", "print", "input"];

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// Where the trouble starts.
    pub position: Position,
    /// What it is.
    pub message: String,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.message)
    }
}

impl std::error::Error for SyntaxError {}

type Result<T> = std::result::Result<T, SyntaxError>;

impl FromStr for Program {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self> {
        let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut parser = Parser { rest, position: Position { line: 1, column: 1 }, depth: 0 };
        parser.advance(0);
        Ok(Self { body: parser.statements_until("")? })
    }
}

struct Parser<'a> {
    /// The text from the next token on.
    rest: &'a str,
    position: Position,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn statements_until(&mut self, end: &str) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.accept(end) {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn block(&mut self) -> Result<Vec<Statement>> {
        self.expect("{")?;
        self.nested(|parser| parser.statements_until("}"))
    }

    fn statement(&mut self) -> Result<Statement> {
        let at = self.position;
        if self.accept("while") {
            return Ok(Statement::While(at, self.condition()?, self.block()?));
        }
        if self.accept("if") {
            let test = self.condition()?;
            let yes = self.block()?;
            let no = if self.accept("else") { self.block()? } else { Vec::new() };
            return Ok(Statement::If(at, test, yes, no));
        }
        let statement = if self.accept("print") {
            Statement::Print(at, self.sum()?)
        } else {
            let name = self.name().ok_or_else(|| self.expected("a statement"))?;
            self.expect(":=")?;
            Statement::Assign(at, name, self.sum()?)
        };
        self.expect(";").map(|()| statement)
    }

    fn condition(&mut self) -> Result<Condition> {
        let a = self.sum()?;
        let operator = ["<", ">", "<=", ">=", "==", "!="].into_iter().find(|op| self.accept(op));
        let operator = operator.ok_or_else(|| self.expected("a comparison"))?;
        let comparison = match (operator, self.sum()?) {
            ("<" | ">=", b) => Condition::Less(a, b),
            (">" | "<=", b) => Condition::Less(b, a),
            (_, b) => Condition::Equal(a, b),
        };
        let negated = matches!(operator, ">=" | "<=" | "!=");
        Ok(if negated { Condition::Not(comparison.into()) } else { comparison })
    }

    /// Sums and products group to the right, which changes nothing over the integers.
    fn sum(&mut self) -> Result<Expression> {
        let first = self.product()?;
        // A minus is left to be read as the negation of the next operand.
        if self.accept("+") || self.token() == "-" {
            return Ok(Expression::Sum(first.into(), self.nested(Self::sum)?.into()));
        }
        Ok(first)
    }

    fn product(&mut self) -> Result<Expression> {
        let first = self.operand()?;
        if self.accept("*") {
            return Ok(Expression::Product(first.into(), self.nested(Self::product)?.into()));
        }
        Ok(first)
    }

    fn operand(&mut self) -> Result<Expression> {
        if self.accept("input") {
            Ok(Expression::Input)
        } else if self.accept("-") {
            Ok(Expression::Negation(self.nested(Self::operand)?.into()))
        } else if self.accept("(") {
            let inner = self.nested(Self::sum)?;
            self.expect(")").map(|()| inner)
        } else if let Some(name) = self.name() {
            Ok(Expression::Variable(name))
        } else {
            let token = self.token();
            let number =
                token.parse().map_err(|_| self.expected("a 64-bit number or a variable"))?;
            self.advance(token.len());
            Ok(Expression::Number(number))
        }
    }

    fn name(&mut self) -> Option<String> {
        let token = self.token();
        let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == '_');
        (is_name && !KEYWORDS.contains(&token) && self.accept(token)).then(|| token.to_owned())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            let message = format!("blocks and operators nest more than {DEEPEST} deep");
            return Err(SyntaxError { position: self.position, message });
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The next token, which is empty at the end of the text.
    fn token(&self) -> &'a str {
        let rest = self.rest;
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let length = match rest.as_bytes() {
            _ if word > 0 => word,
            [b':' | b'<' | b'>' | b'=' | b'!', b'=', ..] => 2,
            _ => rest.chars().next().map_or(0, char::len_utf8),
        };
        &rest[..length]
    }

    fn accept(&mut self, token: &str) -> bool {
        let found = self.token() == token;
        if found {
            self.advance(token.len());
        }
        found
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        let message = match self.token() {
            "" => format!("expected {what}, found the end of the text"),
            token => format!("expected {what}, found `{}`", token.escape_debug()),
        };
        SyntaxError { position: self.position, message }
    }

    /// Passes over `length` bytes, and then over white space and `//` comments.
    fn advance(&mut self, length: usize) {
        let mut rest = self.rest[length..].trim_start();
        while rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        for character in self.rest[..self.rest.len() - rest.len()].chars() {
            let Position { line, column } = self.position;
            self.position = match character {
                '\n' => Position { line: line + 1, column: 1 },
                _ => Position { line, column: column + 1 },
            };
        }
        self.rest = rest;
    }
}
