//! The syntax tree. It knows nothing of Rabbit: the spec matches on these types as they are.

use std::fmt;

/// A program, which is a sequence of statements.
#[derive(Debug)]
pub struct Program {
    /// The outermost statements.
    pub body: Vec<Statement>,
}

/// Where a statement starts. Both numbers count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column, in characters.
    pub column: usize,
}

/// A statement.
#[derive(Debug)]
pub enum Statement {
    /// `x := e;`
    Assign(Position, String, Expression),
    /// `print e;`
    Print(Position, Expression),
    /// `if c { … } else { … }`, where the second block is empty if it is left out.
    If(Position, Condition, Vec<Statement>, Vec<Statement>),
    /// `while c { … }`
    While(Position, Condition, Vec<Statement>),
}

/// An expression over the integers. A run ends where a result does not fit 64 bits.
#[derive(Debug)]
pub enum Expression {
    /// A literal.
    Number(i64),
    /// A variable. One that has not been assigned holds any value.
    Variable(String),
    /// `input`, which may give any value each time.
    Input,
    /// `-e`. A difference is the sum with a negation.
    Negation(Box<Expression>),
    /// `a + b`
    Sum(Box<Expression>, Box<Expression>),
    /// `a * b`
    Product(Box<Expression>, Box<Expression>),
}

/// A comparison. `>`, `>=` and `!=` are written with the others and `Not`.
#[derive(Debug)]
pub enum Condition {
    /// `a < b`
    Less(Expression, Expression),
    /// `a == b`
    Equal(Expression, Expression),
    /// The opposite of a comparison.
    Not(Box<Condition>),
}

impl Program {
    /// All statements, in the order of the text.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        let mut todo: Vec<&Statement> = self.body.iter().rev().collect();
        std::iter::from_fn(move || {
            let statement = todo.pop()?;
            match statement {
                Statement::If(_, _, yes, no) => todo.extend(yes.iter().chain(no).rev()),
                Statement::While(_, _, body) => todo.extend(body.iter().rev()),
                Statement::Assign(..) | Statement::Print(..) => {}
            }
            Some(statement)
        })
    }
}

impl Statement {
    /// Where it starts.
    pub fn position(&self) -> Position {
        let (Self::Assign(at, ..) | Self::Print(at, _) | Self::If(at, ..) | Self::While(at, ..)) =
            self;
        *at
    }

    /// The variable that it assigns.
    pub fn writes(&self) -> Option<&str> {
        if let Self::Assign(_, name, _) = self { Some(name) } else { None }
    }

    /// The variables in its own expression or condition, leaving out its blocks.
    pub fn reads(&self) -> Vec<&str> {
        let mut names = Vec::new();
        match self {
            Self::Assign(_, _, value) | Self::Print(_, value) => value.add_variables(&mut names),
            Self::If(_, test, ..) | Self::While(_, test, _) => test.add_variables(&mut names),
        }
        names
    }
}

impl Expression {
    fn add_variables<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Number(_) | Self::Input => {}
            Self::Variable(name) => names.push(name),
            Self::Negation(operand) => operand.add_variables(names),
            Self::Sum(a, b) | Self::Product(a, b) => {
                a.add_variables(names);
                b.add_variables(names);
            }
        }
    }
}

impl Condition {
    fn add_variables<'a>(&'a self, names: &mut Vec<&'a str>) {
        match self {
            Self::Less(a, b) | Self::Equal(a, b) => {
                [a, b].iter().for_each(|side| side.add_variables(names));
            }
            Self::Not(opposite) => opposite.add_variables(names),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.position().fmt(f)
    }
}
