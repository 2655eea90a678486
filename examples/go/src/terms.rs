//! Variables and small expressions, numbered so that two spellings of one thing are equal.

use std::fmt;

use gosyn::token::Operator;
use rustc_hash::FxHashMap;

/// A variable, or an expression over variables such as `s.queue[i]` or `err == nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(u32);

/// What a [`Term`] is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<'a> {
    Local(Local<'a>),
    /// A literal, or a name that no function declares.
    Word(&'a str),
    Deref(Term),
    Field(Term, &'a str),
    Index(Term, Term),
    /// A call with no argument or with one.
    Call(Term, Option<Term>),
    Binary(Term, &'static str, Term),
}

/// A variable that a function declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local<'a> {
    pub name: &'a str,
    /// The number of that function.
    pub owner: usize,
    /// Where its methods are, if its type is written out: see [`Callee`](crate::graph::Callee).
    pub home: Option<&'a str>,
    /// An array's elements are part of its variable. Those of a slice or a map are not.
    pub may_be_array: bool,
}

/// The terms of one file.
#[derive(Default)]
pub struct Terms<'a> {
    shapes: Vec<Shape<'a>>,
    known: FxHashMap<Shape<'a>, Term>,
}

impl<'a> Terms<'a> {
    /// A new variable, distinct from every other of its name.
    pub fn declare(&mut self, local: Local<'a>) -> Term {
        push(&mut self.shapes, Shape::Local(local))
    }

    pub fn intern(&mut self, shape: Shape<'a>) -> Term {
        *self.known.entry(shape).or_insert_with(|| push(&mut self.shapes, shape))
    }

    pub fn binary(&mut self, left: Term, operator: Operator, right: Term) -> Term {
        self.intern(Shape::Binary(left, operator.into(), right))
    }

    pub fn shape(&self, term: Term) -> Shape<'a> {
        self.shapes[term.0 as usize]
    }

    pub fn local(&self, term: Term) -> Option<Local<'a>> {
        match self.shape(term) {
            Shape::Local(local) => Some(local),
            _ => None,
        }
    }

    /// `term` and every term inside it.
    pub fn parts(&self, term: Term) -> Vec<Term> {
        let mut parts = vec![term];
        let mut done = 0;
        while let Some(&part) = parts.get(done) {
            match self.shape(part) {
                Shape::Local(_) | Shape::Word(_) => {}
                Shape::Deref(inner) | Shape::Field(inner, _) | Shape::Call(inner, None) => {
                    parts.push(inner)
                }
                Shape::Index(left, right)
                | Shape::Call(left, Some(right))
                | Shape::Binary(left, _, right) => parts.extend([left, right]),
            }
            done += 1;
        }
        parts
    }

    /// `term` as Go.
    pub fn show(&self, term: Term) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write(term, f))
    }

    fn write(&self, term: Term, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shape(term) {
            Shape::Local(Local { name, .. }) => f.write_str(name),
            // A raw string may span lines, and a finding may not.
            Shape::Word(word) => f.write_str(&word.replace(char::is_control, " ")),
            Shape::Deref(pointer) => write!(f, "(*{})", self.show(pointer)),
            Shape::Field(base, field) => write!(f, "{}.{field}", self.show(base)),
            Shape::Index(base, index) => write!(f, "{}[{}]", self.show(base), self.show(index)),
            Shape::Call(callee, None) => write!(f, "{}()", self.show(callee)),
            Shape::Call(callee, Some(argument)) => {
                write!(f, "{}({})", self.show(callee), self.show(argument))
            }
            Shape::Binary(left, operator, right) => {
                write!(f, "{} {operator} {}", self.show(left), self.show(right))
            }
        }
    }
}

fn push<'a>(shapes: &mut Vec<Shape<'a>>, shape: Shape<'a>) -> Term {
    shapes.push(shape);
    Term(u32::try_from(shapes.len() - 1).expect("memory ends before a file has 2^32 terms"))
}
