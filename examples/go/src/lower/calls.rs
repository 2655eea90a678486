//! Calls: now, in a goroutine, or deferred; and those that mean something to a check.

use gosyn::ast::{Call, DeferStmt, Expression, Ident};
use rustc_hash::FxHashSet;

use super::body::{Deferred, DeferredCall};
use super::syntax::{as_call, as_name, as_selector, start, unparenthesised};
use super::{Lowered, Lowerer};
use crate::graph::{Callee, Node, Op, Pos};
use crate::terms::{Shape, Term};

/// The functions of package `context` whose second result must be called.
const CONTEXT_MAKERS: [&str; 6] = [
    "WithCancel",
    "WithCancelCause",
    "WithDeadline",
    "WithDeadlineCause",
    "WithTimeout",
    "WithTimeoutCause",
];

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &'a Call) {
        self.body.recovers |= call.args.is_empty() && self.builtin(&call.func) == Some("recover");
        if let Some(((receiver, _), mutex)) = as_selector(&call.func).zip(self.unlocker(&call.func))
        {
            self.addressed(receiver);
            self.expressions(&call.args);
            self.body.may_panic = true;
            self.body.add(Op::Unlock(mutex), start(receiver));
        } else {
            self.expression(&call.func);
            self.expressions(&call.args);
            self.body.may_panic = true;
        }
    }

    pub(super) fn expression_statement(&mut self, expression: &'a Expression) {
        let pos = start(expression);
        self.body.pos = pos;
        self.expression(expression);
        match as_call(expression).and_then(|call| self.effect(call)) {
            Some(Op::Panic) => self.body.leave(Op::Panic, pos),
            Some(op) => drop(self.body.add(op, pos)),
            None => {}
        }
    }

    /// What a call does when its results are not used.
    fn effect(&mut self, call: &'a Call) -> Option<Op<'a>> {
        match (self.builtin(&call.func), as_selector(&call.func), call.args.as_slice()) {
            (Some("panic"), ..) => Some(Op::Panic),
            (Some("close"), _, [channel]) => self.channel(channel).map(Op::Close),
            (_, Some((receiver, method @ ("Lock" | "RLock"))), []) => {
                self.mutex(receiver, method).map(Op::Lock)
            }
            (_, Some((_, "Unlock" | "RUnlock")), _) => None,
            _ => self.callee(&call.func).map(Op::Call),
        }
    }

    fn callee(&self, function: &'a Expression) -> Option<Callee<'a>> {
        match unparenthesised(function) {
            Expression::Ident(Ident { name, .. }) => {
                self.variable(name).is_none().then_some(("", name))
            }
            Expression::Selector(selector) => {
                let variable = as_name(&selector.x).and_then(|name| self.variable(&name.name));
                let typed = variable.and_then(|variable| self.file.terms.local(variable)?.home);
                let home = typed.or_else(|| self.package(&selector.x));
                Some((home.unwrap_or("?"), &selector.sel.name))
            }
            Expression::Index(generic) => self.callee(&generic.left),
            _ => None,
        }
    }

    /// Evaluates the function and the arguments of a `go` or a `defer`.
    pub(super) fn postponed(&mut self, call: &'a Call) -> Option<Lowered> {
        let literal = match unparenthesised(&call.func) {
            Expression::FuncLit(literal) => Some(self.literal(literal)),
            function => {
                self.expression(function);
                None
            }
        };
        self.expressions(&call.args);
        literal
    }

    pub(super) fn defer(&mut self, DeferStmt { pos, call }: &'a DeferStmt) {
        self.body.pos = *pos;
        let literal = self.postponed(call);
        let recovers = literal.as_ref().is_some_and(|literal| literal.recovers);
        let statement = self.body.add(Op::Defer { recovers }, *pos);
        let uses_channel = |node: &Node| matches!(node.op, Op::Close(_) | Op::Send(_));
        let call = match (literal, self.effect(call)) {
            (Some(Lowered { number, .. }), _)
                if self.file.functions[number].nodes.iter().any(uses_channel) =>
            {
                DeferredCall::Literal(number)
            }
            (_, Some(close @ Op::Close(_))) => DeferredCall::Simple(close, start(&call.func)),
            _ => DeferredCall::Simple(Op::Pass("deferred call"), start(&call.func)),
        };
        let in_loop = self.body.breakables.iter().any(|around| around.is_loop);
        self.body.deferred.push(Deferred { statement, in_loop, call });
    }

    fn mutex(&mut self, receiver: &'a Expression, locker: &'a str) -> Option<Term> {
        let receiver = self.term(receiver)?;
        Some(self.file.terms.intern(Shape::Field(receiver, locker)))
    }

    /// The mutex of `m.Unlock` or `m.RUnlock`.
    pub(super) fn unlocker(&mut self, method: &'a Expression) -> Option<Term> {
        match as_selector(method)? {
            (receiver, "Unlock") => self.mutex(receiver, "Lock"),
            (receiver, "RUnlock") => self.mutex(receiver, "RLock"),
            _ => None,
        }
    }

    /// The mutex of `m.TryLock()` or `m.TryRLock()`.
    pub(super) fn tried_lock(&mut self, test: &'a Expression) -> Option<Term> {
        match as_selector(&as_call(test)?.func)? {
            (receiver, "TryLock") => self.mutex(receiver, "Lock"),
            (receiver, "TryRLock") => self.mutex(receiver, "RLock"),
            _ => None,
        }
    }

    /// Notes each mutex that a literal unlocks before it locks it, and so unlocks for its maker.
    pub(super) fn adopt_unlocks(&mut self, literal: usize, pos: Pos) {
        let mut met = FxHashSet::default();
        for node in &self.file.functions[literal].nodes {
            if let Op::Lock(mutex) | Op::Unlock(mutex) | Op::UnlockLater(mutex) = node.op
                && met.insert(mutex)
                && node.locked().is_none()
            {
                self.body.add(Op::UnlockLater(mutex), pos);
            }
        }
    }

    /// The function's name, if `values` is one call such as `context.WithCancel(parent)`.
    pub(super) fn context_maker(&self, values: &'a [Expression]) -> Option<&'a str> {
        let [Expression::Call(call)] = values else { return None };
        let (package, name) = as_selector(&call.func)?;
        (CONTEXT_MAKERS.contains(&name) && self.package(package)? == "context").then_some(name)
    }

    /// Notes where the statement at `pos` puts the cancel function from `maker`. A variable that
    /// outlives this function may be used elsewhere, and is not followed.
    pub(super) fn cancel_function(&mut self, maker: Option<&'a str>, to: Option<&Ident>, pos: Pos) {
        let Some((maker, name)) = maker.zip(to) else { return };
        if name.name == "_" {
            self.body.add(Op::Cancel { maker, variable: None }, name.pos);
        } else if let Some(variable) = self.variable(&name.name).filter(|&it| self.owns(it)) {
            self.body.add(Op::Cancel { maker, variable: Some(variable) }, pos);
        }
    }
}
