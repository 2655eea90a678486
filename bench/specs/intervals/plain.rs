//! A While language, which the spec beside this file and the hand-written interpreter both analyse.
//!
//! A program is a block in braces, and its words are separated by white space:
//! `x := y + 1`, `if x < 9 { … } { … }` and `while x < 9 { … }`.

use std::collections::HashSet;
use std::fmt;
use std::iter::Peekable;
use std::str::{FromStr, SplitAsciiWhitespace};

pub struct Program {
    pub body: Command,
    /// How many commands and how many variables it has.
    pub commands: usize,
    pub variables: usize,
}

pub struct Command {
    /// Commands are numbered from 0, each before its parts.
    pub number: usize,
    pub shape: Shape,
}

pub enum Shape {
    Assign(String, Expression),
    Then(Box<Command>, Box<Command>),
    IfBelow(String, i64, Box<Command>, Box<Command>),
    WhileBelow(String, i64, Box<Command>),
}

pub enum Expression {
    Number(i64),
    Variable(String),
    Sum(Box<Expression>, Box<Expression>),
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

impl FromStr for Program {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let words = text.split_ascii_whitespace().peekable();
        let mut parser = Parser { words, variables: HashSet::new() };
        let mut body = parser.block()?;
        let mut commands = 0;
        body.renumber(&mut commands);
        Ok(Self { body, commands, variables: parser.variables.len() })
    }
}

impl Command {
    fn new(shape: Shape) -> Self {
        Self { number: 0, shape }
    }

    fn renumber(&mut self, next: &mut usize) {
        (self.number, *next) = (*next, *next + 1);
        match &mut self.shape {
            Shape::Assign(..) => {}
            Shape::WhileBelow(_, _, body) => body.renumber(next),
            Shape::Then(first, second) | Shape::IfBelow(_, _, first, second) => {
                first.renumber(next);
                second.renumber(next);
            }
        }
    }
}

/// Joins the next `count` commands in a balanced tree, so that a long block needs no deep stack.
fn sequence(commands: &mut impl Iterator<Item = Command>, count: usize) -> Option<Command> {
    if count <= 1 {
        return commands.next();
    }
    let first = sequence(commands, count / 2)?;
    let second = sequence(commands, count - count / 2)?;
    Some(Command::new(Shape::Then(first.into(), second.into())))
}

struct Parser<'a> {
    words: Peekable<SplitAsciiWhitespace<'a>>,
    variables: HashSet<&'a str>,
}

impl<'a> Parser<'a> {
    fn word(&mut self) -> Result<&'a str, String> {
        self.words.next().ok_or_else(|| "the program ends too soon".to_owned())
    }

    fn expect(&mut self, wanted: &str) -> Result<(), String> {
        let found = self.word()?;
        if found == wanted { Ok(()) } else { Err(format!("expected `{wanted}`, found `{found}`")) }
    }

    fn variable(&mut self, name: &'a str) -> String {
        self.variables.insert(name);
        name.to_owned()
    }

    fn block(&mut self) -> Result<Command, String> {
        self.expect("{")?;
        let mut commands = Vec::new();
        while self.words.next_if_eq(&"}").is_none() {
            commands.push(self.command()?);
        }
        let count = commands.len();
        sequence(&mut commands.into_iter(), count).ok_or_else(|| "a block is empty".to_owned())
    }

    fn command(&mut self) -> Result<Command, String> {
        Ok(Command::new(match self.word()? {
            "if" => {
                let (name, limit) = self.test()?;
                Shape::IfBelow(name, limit, self.block()?.into(), self.block()?.into())
            }
            "while" => {
                let (name, limit) = self.test()?;
                Shape::WhileBelow(name, limit, self.block()?.into())
            }
            name => {
                self.expect(":=")?;
                Shape::Assign(self.variable(name), self.expression()?)
            }
        }))
    }

    fn test(&mut self) -> Result<(String, i64), String> {
        let name = self.word()?;
        self.expect("<")?;
        let limit = self.word()?.parse().map_err(|_| "a test needs a number")?;
        Ok((self.variable(name), limit))
    }

    fn expression(&mut self) -> Result<Expression, String> {
        let word = self.word()?;
        let left = word
            .parse()
            .map_or_else(|_| Expression::Variable(self.variable(word)), Expression::Number);
        Ok(match self.words.next_if_eq(&"+") {
            Some(_) => Expression::Sum(left.into(), self.expression()?.into()),
            None => left,
        })
    }
}
