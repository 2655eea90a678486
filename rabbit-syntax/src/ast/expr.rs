//! Expressions, guards and query formulas, which share one tree.

use super::{Escape, Ident, Path, Pattern, RightSide, Type, Values};
use crate::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    /// Also `int` and `bool`, as sets.
    Name(Ident),
    /// `e.name`: a qualified name, or the component of a domain. `e.A.D` is two of these.
    Dot(Box<Expr>, Ident),
    /// `e.1`.
    First(Box<Expr>),
    /// `e.2`.
    Second(Box<Expr>),
    Escape(Escape),
    /// At least two.
    Tuple(Vec<Expr>),
    /// `e : ty`.
    Annotated(Box<Expr>, Box<Type>),

    /// The span is the operator's.
    Binary(Operator, Span, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// `+e`.
    FoldJoin(Box<Expr>),
    /// `*e`.
    FoldMeet(Box<Expr>),
    /// `! qualifiers . body` or `? qualifiers . body`.
    Quantified(Quantifier, Vec<Qualifier>, Box<Expr>),

    /// Also a map's image, `size e`, and a query's `Q x`.
    Apply(Box<Expr>, Box<Expr>),
    Fn(Vec<Clause>),
    Case(Box<Expr>, Vec<Clause>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Vec<Values>, Box<Expr>),

    /// `{}`, a set or a map.
    Empty,
    /// `{a ... b}`.
    Range(Box<Expr>, Box<Expr>),
    /// A literal if it has no qualifiers, else a comprehension. At least one element.
    Set(Vec<Expr>, Vec<Qualifier>),
    /// `{k => v, …}` or `mp k => v | …`. At least one rule.
    Map(Vec<MapRule>),
    /// `{k => v, … | qualifiers}`.
    MapComprehension(Vec<(Expr, Expr)>, Vec<Qualifier>),
    /// `m[k => v, …]`.
    Update(Box<Expr>, Vec<MapRule>),
    /// `map f s`.
    Mapping(Box<Expr>, Box<Expr>),

    /// `pre E @ i`, `post E @ i` or `E @ i`, where `E` may be a constraint variable or a query.
    Lookup(Option<Side>, Path, Box<Expr>),
    /// `left <- a + b`, with a right side for each summand. The left side is a name, a qualified
    /// name or a `Lookup` without a side. Several summands stand for several constraints: in a
    /// set or a conclusion the parser has split them, so that there each has one.
    Constraint(Box<Expr>, Vec<RightSide<Expr>>),

    /// `AX`, `EF` and the like, with one operand, or two for `Until`.
    Temporal(Quantifier, Modality, Vec<Binder>),
    /// A binder that follows another one, and so looks at the same point.
    Bound(Box<Binder>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constant {
    Int(i64),
    Bool(bool),
    /// With its escape sequences decoded.
    Text(String),
    /// `top` or `^`.
    Top,
    /// `bottom` or `__`.
    Bottom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Plus,
    Times,
    Minus,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    And,
    Or,
    /// `->`.
    Implies,
    /// `<->`.
    Equivalent,
}

impl Operator {
    /// Whether it is a comparison or `in`, which a pattern may use too.
    pub fn is_relation(self) -> bool {
        use Operator::{AtLeast, AtMost, Equal, Greater, In, Less, Unequal};
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast | In)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    All,
    Some,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Next,
    Finally,
    Globally,
    Until,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Pre,
    Post,
}

/// `pattern => body`. A list of clauses is never empty.
#[derive(Clone, Debug)]
pub struct Clause {
    pub pattern: Pattern,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Qualifier {
    /// `pattern from set`.
    Each(Pattern, Expr),
    /// `key => value from map`.
    Entry(Pattern, Pattern, Expr),
    Guard(Expr),
}

#[derive(Clone, Debug)]
pub struct MapRule {
    pub key: Phrase,
    pub value: Expr,
}

/// What stands where either an expression or a pattern may.
#[derive(Clone, Debug)]
pub enum Phrase {
    /// If it has new variables, [`Expr::to_pattern`] gives the other reading.
    Expr(Expr),
    /// It has `_`, `as`, `with` or a trailing `...`, which no expression has.
    Pattern(Pattern),
}

/// `variable : pre source . body`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub variable: Ident,
    pub side: Option<Side>,
    pub source: Path,
    pub body: Expr,
    pub span: Span,
}

impl Expr {
    /// The name or qualified name that this expression could be.
    pub fn to_path(&self) -> Option<Path> {
        match &self.kind {
            ExprKind::Name(name) => Some(Path { analysis: None, name: name.clone() }),
            ExprKind::Dot(left, name) => match &left.kind {
                ExprKind::Name(analysis) => {
                    Some(Path { analysis: Some(analysis.clone()), name: name.clone() })
                }
                _ => None,
            },
            _ => None,
        }
    }
}
