//! Patterns.

use super::{Constant, Escape, Expr, ExprKind, Ident, MapRule, Operator, Path, Phrase, Type};
use crate::Span;

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Constant(Constant),
    /// An element or a new variable. In a premise, it may be a constraint variable too.
    Name(Path),
    Escape(Escape),
    /// At least two.
    Tuple(Vec<Pattern>),
    /// `{p, q}`, or if `open`, `{p, q ...}`. With no element, `{}`, which may match a map too.
    Set {
        elements: Vec<Pattern>,
        open: bool,
    },
    /// `{p ... q}`.
    Range(Box<Pattern>, Box<Pattern>),
    /// At least one entry.
    Map {
        entries: Vec<(Pattern, Pattern)>,
        open: bool,
    },
    /// `pattern with guard`.
    With(Box<Pattern>, Box<Expr>),
    /// `pattern < e`, `pattern in e` and the like.
    Relation(Operator, Box<Pattern>, Box<Expr>),
    Or(Box<Pattern>, Box<Pattern>),
    As(Ident, Box<Pattern>),
    /// `pattern : ty`.
    Annotated(Box<Pattern>, Box<Type>),
    /// `X @ index`, which has a meaning only in a premise.
    Indexed(Path, Box<Pattern>),
}

impl Expr {
    /// The pattern that is written as this expression is, if there is one.
    pub fn to_pattern(&self) -> Option<Pattern> {
        let boxed = |expr: &Expr| expr.to_pattern().map(Box::new);
        let all = |exprs: &[Expr]| exprs.iter().map(Expr::to_pattern).collect::<Option<Vec<_>>>();
        let kind = match &self.kind {
            ExprKind::Constant(constant) => PatternKind::Constant(constant.clone()),
            ExprKind::Name(_) | ExprKind::Dot(..) => PatternKind::Name(self.to_path()?),
            ExprKind::Escape(escape) => PatternKind::Escape(escape.clone()),
            ExprKind::Tuple(parts) => PatternKind::Tuple(all(parts)?),
            ExprKind::Annotated(inner, ty) => PatternKind::Annotated(boxed(inner)?, ty.clone()),
            ExprKind::Empty => PatternKind::Set { elements: Vec::new(), open: false },
            ExprKind::Set(elements, qualifiers) if qualifiers.is_empty() => {
                PatternKind::Set { elements: all(elements)?, open: false }
            }
            ExprKind::Range(low, high) => PatternKind::Range(boxed(low)?, boxed(high)?),
            ExprKind::Map(rules) => {
                let entries = rules.iter().map(MapRule::to_patterns).collect::<Option<_>>()?;
                PatternKind::Map { entries, open: false }
            }
            ExprKind::Binary(Operator::Or, _, left, right) => {
                PatternKind::Or(boxed(left)?, boxed(right)?)
            }
            ExprKind::Binary(operator, _, left, right) if operator.is_relation() => {
                PatternKind::Relation(*operator, boxed(left)?, right.clone())
            }
            _ => return None,
        };
        Some(Pattern { kind, span: self.span })
    }
}

impl MapRule {
    fn to_patterns(&self) -> Option<(Pattern, Pattern)> {
        let key = match &self.key {
            Phrase::Expr(key) => key.to_pattern()?,
            Phrase::Pattern(key) => key.clone(),
        };
        Some((key, self.value.to_pattern()?))
    }
}
