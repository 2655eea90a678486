//! What the copier needs to know of an expression before it changes it.

use std::collections::BTreeSet;

use rabbit_types::ir::{
    Coordinate, Definition, EquationId, Expr, ExprKind, MapRule, Node, Type, TypeId,
};

use super::{Copier, Feed};

use crate::syntax::{expressions, free, has_state, types_within};

impl Copier<'_> {
    /// What feeds the variables that `expr` uses and does not bind.
    pub(super) fn feeds_within(&self, expr: &Expr) -> BTreeSet<Feed> {
        free([Node::Expr(expr)])
            .iter()
            .filter_map(|var| self.feeds.get(var))
            .flatten()
            .copied()
            .collect()
    }

    /// The equation of the group that `expr` itself calls.
    pub(super) fn callee(&self, expr: &Expr) -> Option<EquationId> {
        let id = match &expr.kind {
            ExprKind::Apply(function, _) if let ExprKind::Equation(id) = function.kind => {
                (!self.is_constant(id)).then_some(id)
            }
            ExprKind::Equation(id) => self.is_constant(*id).then_some(*id),
            ExprKind::Lookup(_, id, Coordinate::Point, _) => {
                (!has_state(self.spec, *id)).then_some(*id)
            }
            _ => None,
        };
        id.filter(|id| self.members.contains(id))
    }

    fn is_constant(&self, id: EquationId) -> bool {
        matches!(self.spec.equations[id].definition, Definition::Constant(_))
    }

    pub(super) fn is_function(&self, ty: TypeId) -> bool {
        matches!(self.spec.types[ty], Type::Function(..))
    }

    /// Whether `expr` may call the group, or has a function that must be traced.
    pub(super) fn is_active(&self, expr: &Expr) -> bool {
        expressions([Node::Expr(expr)]).any(|expr| match &expr.kind {
            ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => self.members.contains(id),
            ExprKind::Lambda(_) | ExprKind::Recursive(..) => true,
            ExprKind::Local(_) => self.is_function(expr.ty),
            ExprKind::Function(_) => self.takes_function(expr.ty),
            _ => false,
        })
    }

    fn takes_function(&self, ty: TypeId) -> bool {
        let Type::Function(parameter, result) = self.spec.types[ty] else { return false };
        types_within(self.spec, parameter).into_iter().any(|part| self.is_function(part))
            || self.takes_function(result)
    }

    /// Whether all variables of `expr` feed it, and nothing else does.
    pub(super) fn is_straight(&self, expr: &Expr) -> bool {
        use ExprKind as E;
        let branches = |expr: &Expr| match &expr.kind {
            E::If(..)
            | E::Case(..)
            | E::And(..)
            | E::Or(..)
            | E::Quantified(..)
            | E::MapComprehension(..) => true,
            E::Set(_, qualifiers) => !qualifiers.is_empty(),
            E::Map(_, rules) => rules.iter().any(|rule| matches!(rule, MapRule::Pattern { .. })),
            _ => false,
        };
        !self.is_active(expr) && !expressions([Node::Expr(expr)]).any(branches)
    }
}
