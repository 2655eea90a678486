//! The syntax tree. It knows nothing of Rabbit.

/// An expression of a strict, untyped language. No two variables of a program have one name.
#[derive(Debug)]
pub enum Expression {
    /// An integer.
    Number(i64),
    /// `x`.
    Variable(String),
    /// `(+ a b)`.
    Sum(Box<Expression>, Box<Expression>),
    /// `(fun f x body)`, in whose body `f` is the function itself.
    Function(String, String, Box<Expression>),
    /// `(operator operand)`, and where it starts.
    Call(Position, Box<Expression>, Box<Expression>),
    /// `(let x bound body)`.
    Let(String, Box<Expression>, Box<Expression>),
    /// `(if test yes no)`. Everything but 0 is true.
    If(Box<Expression>, Box<Expression>, Box<Expression>),
    /// `(raise Name)`.
    Raise(String),
    /// `(try body Name handler)`.
    Try(Box<Expression>, String, Box<Expression>),
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position(pub usize, pub usize);

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.0, self.1)
    }
}

impl Expression {
    /// This expression and all those within it, in the order written.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            parts.push(part);
            match part {
                Self::Number(_) | Self::Variable(_) | Self::Raise(_) => {}
                Self::Function(_, _, a) => pending.push(a),
                Self::Sum(a, b) | Self::Call(_, a, b) | Self::Let(_, a, b) | Self::Try(a, _, b) => {
                    pending.extend([&**b, a]);
                }
                Self::If(a, b, c) => pending.extend([&**c, b, a]),
            }
        }
        parts
    }

    /// Its name, if it is a function.
    pub fn name(&self) -> Option<&str> {
        if let Self::Function(name, ..) = self { Some(name) } else { None }
    }
}
