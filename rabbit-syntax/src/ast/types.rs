//! Set expressions, lattice expressions and types, which share one tree.

use super::{Clause, Escape, Expr, Ident, Path};
use crate::Span;

/// The checker decides which forms may stand where.
#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Int,
    Bool,
    Symbol,
    Name(Path),
    Host(Escape),
    /// `{a ... b}`.
    Interval(Box<Expr>, Box<Expr>),
    /// `{a, b}`. Never empty.
    Enumeration(Vec<Ident>),
    Power(Box<Type>),
    Flat(Box<Type>),
    Lift(Box<Type>),
    /// `a * b * c` is `a * (b * c)`.
    Product(Box<Type>, Box<Type>),
    /// `a + b + c` has three summands, and `(a + b) + c` has two.
    Sum(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
    /// `order s with join … meet …`. At least one of the two is given.
    Order {
        set: Box<Type>,
        join: Option<Vec<Clause>>,
        meet: Option<Vec<Clause>>,
    },
    /// `s constraint var = … rhs = …`.
    Constrained(Box<Type>, Box<Constraints>),
    /// `ty : kind`, with the kind's span.
    Kinded(Box<Type>, Kind, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Syntree,
    Index,
    Integer,
    Power,
    Sum,
    Product,
    Arrow,
}

/// `var = {X, Y} index s rhs = … | …`.
#[derive(Clone, Debug)]
pub struct Constraints {
    pub variables: Vec<Ident>,
    pub index: Option<Type>,
    pub alternatives: Vec<Alternative>,
}

/// One form that `rhs` allows.
#[derive(Clone, Debug)]
pub enum Alternative {
    /// `var` or `var S`.
    Variable(Option<Path>, Span),
    Constructor {
        name: Ident,
        argument: Option<Argument>,
        atomic: bool,
    },
}

/// What a constructor takes.
#[derive(Clone, Debug)]
pub enum Argument {
    /// `var` or `var S`.
    Variable(Option<Path>, Span),
    Set(Type),
    /// At least two.
    Tuple(Vec<Argument>),
}
