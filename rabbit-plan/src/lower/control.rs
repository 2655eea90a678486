//! Branches and matches.

use rabbit_types::ir as typed;

use super::state::{Lowering, ty};
use crate::ir::*;
use crate::syntax::is_irrefutable;

/// Where the value of a branch goes.
#[derive(Clone, Copy)]
pub enum Exit {
    Return,
    Leave(Label),
}

impl Lowering<'_> {
    /// The value of an `if`, a `case` or a `let`.
    pub fn branching(&mut self, expr: &typed::Expr) -> Expr {
        let expr = self.past_bindings(expr);
        if !matches!(expr.kind, typed::ExprKind::If(..) | typed::ExprKind::Case(..)) {
            return self.expr(expr);
        }
        let name = self.noun(ty(expr.ty));
        self.computed(&name, ty(expr.ty), |this, label| this.exit(expr, Exit::Leave(label)))
    }

    /// Adds statements that end by giving the value of `expr` to `exit`.
    pub fn exit(&mut self, expr: &typed::Expr, exit: Exit) {
        let expr = self.past_bindings(expr);
        match &expr.kind {
            typed::ExprKind::If(condition, yes, no) => {
                let condition = self.expr(condition);
                let [yes, no] = [yes, no].map(|branch| self.block(|this| this.exit(branch, exit)));
                self.push(Statement::If(Test::True(condition), yes, no));
            }
            typed::ExprKind::Case(subject, clauses) => {
                let subject = self.expr(subject);
                self.clauses(subject, clauses, exit);
            }
            _ => {
                let value = self.expr(expr);
                self.push(match exit {
                    Exit::Return => Statement::Return(value),
                    Exit::Leave(label) => Statement::Leave(label, Some(value)),
                });
            }
        }
    }

    /// Adds the declarations of the `let`s round `expr` that cannot fail, and gives what they enclose.
    fn past_bindings<'e>(&mut self, mut expr: &'e typed::Expr) -> &'e typed::Expr {
        loop {
            expr = match &expr.kind {
                typed::ExprKind::Recursive(functions, body) => {
                    self.lift_functions(functions);
                    body
                }
                typed::ExprKind::Case(subject, clauses)
                    if let [(pattern, body)] = clauses.clauses.as_slice()
                        && is_irrefutable(pattern) =>
                {
                    let value = self.expr(subject);
                    self.pattern(pattern, value);
                    body
                }
                _ => return expr,
            };
        }
    }

    /// Tries each clause on `subject`, and gives the result of the first that matches to `exit`.
    pub fn clauses(&mut self, subject: Expr, clauses: &typed::Match, exit: Exit) {
        let subject = self.settle(subject, "subject");
        for (pattern, result) in &clauses.clauses {
            let always_matches = self.scope(|this| {
                this.pattern(pattern, subject.clone());
                this.exit(result, exit);
            });
            if always_matches {
                return;
            }
        }
        let place = self.place(clauses.span);
        // A lone clause is most often meant to take one variant apart.
        if clauses.clauses.len() > 1 {
            self.cover(
                subject.clone(),
                clauses.clauses.iter().map(|(pattern, _)| pattern).collect(),
                place,
            );
        }
        self.push(Statement::Fail(Failure::NoMatch(subject, place)));
    }
}
