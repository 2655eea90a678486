//! Moves parts of an expression into variables, so that what feeds each has a name.

use std::collections::BTreeSet;
use std::mem;

use rabbit_syntax::Span;
use rabbit_types::ir::{
    Expr, ExprKind, Layout, Local, LocalId, Match, Pattern, PatternKind, Trace, Type, TypeId,
};

use super::{Copier, Fed, Feed};
use crate::syntax::Var;

/// `let val pattern = value`.
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    /// A call evaluates its point before its state, and so must its copy.
    pub is_state: bool,
}

impl Copier<'_> {
    /// Replaces each part of a tuple by a variable, and tells what feeds each. The parts are the
    /// leaves of `layout`, of which only states are fed, or else the components as they are written.
    pub(super) fn take_apart(
        &mut self,
        tuple: &mut Expr,
        layout: Option<&Layout>,
        bindings: &mut Vec<Binding>,
    ) -> Fed {
        let parts = match layout {
            Some(Layout::Pair(left, right)) => Some((Some(&**left), Some(&**right))),
            Some(_) => None,
            None => Some((Some(&Layout::State), None)),
        };
        if let (ExprKind::Pair(first, second), Some((left, right))) = (&mut tuple.kind, parts) {
            let first = self.take_apart(first, left, bindings);
            return Fed::Pair(Box::new(first), Box::new(self.take_apart(second, right, bindings)));
        }
        if layout
            .is_some_and(|layout| Fed::of_parameter(layout).leaves().iter().all(Option::is_none))
        {
            self.condition(tuple);
            self.hoist(tuple, bindings);
            return Fed::Whole(None);
        }
        let feeds = self.feeds_within(tuple);
        let (name, feed) = if self.is_straight(tuple) && feeds.len() < 2 {
            (self.hoist(tuple, bindings), feeds.first().copied())
        } else {
            let (name, feed) = self.hoist_apart(tuple, bindings);
            (name, Some(feed))
        };
        bindings.last_mut().into_iter().for_each(|binding| binding.is_state = true);
        self.feeds.insert(Var::Local(name), BTreeSet::from_iter(feed));
        Fed::Whole(feed)
    }

    /// Moves `expr` into a binding, and leaves its variable.
    pub(super) fn hoist(&mut self, expr: &mut Expr, bindings: &mut Vec<Binding>) -> LocalId {
        let (name, pattern) = self.variable("part", expr.ty, expr.span);
        bindings.push(Binding { pattern, value: take(expr), is_state: false });
        expr.kind = ExprKind::Local(name);
        name
    }

    /// The same, with a second variable for what feeds it.
    fn hoist_apart(&mut self, expr: &mut Expr, bindings: &mut Vec<Binding>) -> (LocalId, Feed) {
        let span = expr.span;
        let value = self.apart(take(expr));
        let (name, first) = self.variable("part", expr.ty, span);
        let (feeds, second) = self.variable("feeds", self.int, span);
        let pattern = Pattern {
            kind: PatternKind::Pair(Box::new(first), Box::new(second)),
            ty: value.ty,
            span,
        };
        bindings.push(Binding { pattern, value, is_state: false });
        expr.kind = ExprKind::Local(name);
        (name, Feed::Named(feeds))
    }

    pub(super) fn apart(&mut self, mut expr: Expr) -> Expr {
        self.value(&mut expr);
        let ty = self.spec.types.intern(Type::Pair(expr.ty, self.int));
        let span = expr.span;
        Expr { kind: ExprKind::Trace(Trace::Apart, vec![expr]), ty, span }
    }

    pub(super) fn wrap(
        &self,
        trace: Trace,
        expr: &mut Expr,
        feeds: impl IntoIterator<Item = Option<Feed>>,
    ) {
        let span = expr.span;
        let names = feeds.into_iter().map(|feed| match feed {
            Some(Feed::Named(name)) => Expr { kind: ExprKind::Local(name), ty: self.int, span },
            Some(Feed::State) => self.leaf(Trace::State, span),
            None => self.leaf(Trace::Nothing, span),
        });
        expr.kind = ExprKind::Trace(trace, [take(expr)].into_iter().chain(names).collect());
    }

    pub(super) fn leaf(&self, trace: Trace, span: Span) -> Expr {
        Expr { kind: ExprKind::Trace(trace, Vec::new()), ty: self.int, span }
    }

    pub(super) fn variable(&mut self, name: &str, ty: TypeId, span: Span) -> (LocalId, Pattern) {
        let local = self.spec.locals.push(Local { name: name.to_owned(), ty });
        (local, Pattern { kind: PatternKind::Bind(local), ty, span })
    }
}

/// Leaves a stand-in of the same type.
pub fn take(expr: &mut Expr) -> Expr {
    Expr { kind: mem::replace(&mut expr.kind, ExprKind::Bottom), ..*expr }
}

/// Puts `bindings` round `body`.
pub fn enclose(bindings: Vec<Binding>, body: &mut Expr) {
    for Binding { pattern, value, .. } in bindings.into_iter().rev() {
        let clauses = Match { span: body.span, clauses: vec![(pattern, take(body))] };
        body.kind = ExprKind::Case(Box::new(value), clauses);
    }
}
