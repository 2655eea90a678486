//! Queries as functions of their first binder's variable (rules 2.181 and 2.185).
//!
//! A *plain* query names no indexed equation, and so has no points. It becomes a function, and an
//! equation that applies that to the binder's value, which is the result that is shown. A query
//! with points is a function too, wherever its body does not depend on the current point.

use rabbit_syntax::Diagnostic;
use rabbit_syntax::ast::{self, Path};

use super::Checker;
use super::convert::{helper_name, name};
use super::names::Binding;
use super::slots::Slot;
use super::substitution::Calls;
use crate::codes;
use crate::ir::*;
use crate::passes::Event;
use crate::rewrite::{Visit, exprs};

impl Checker<'_> {
    pub(super) fn plain_query(&mut self, query: &ast::Query) {
        self.unit.has_mismatch = false;
        self.unit.in_plain_query = true;
        let function = self.define_plain_query(query);
        self.unit.in_plain_query = false;
        self.unit.env.values.insert(&query.name, function.map(Binding::Function));
    }

    fn define_plain_query(&mut self, query: &ast::Query) -> Option<FunctionId> {
        let span = query.name.span;
        let source = self.source(&query.binder, None)?;
        let local = self.local(&query.binder.variable.text, source.ty);
        let body = self.formula(&query.binder, local);
        let function = self.predicate(helper_name("query", &query.name), local, body);

        let bool = self.known(Type::Bool, span);
        let (callee, callee_ty) = self.item(Binding::Function(function), span)?;
        let callee = Slot::exact(callee_ty, span).expr(callee);
        let verdict = Slot::exact(bool, span).expr(ExprKind::Apply(callee.into(), source.into()));
        let group = self.new_group(false);
        let equation = self.world.spec.equations.push(Equation {
            name: name(&query.name, &query.doc),
            group,
            result: verdict.ty,
            definition: Definition::Constant(verdict),
        });
        self.world.spec.groups[group].equations.push(equation);
        self.events.push(Event::Step(Action::Solve(group)));
        self.plain_queries.insert(function, equation);
        Some(function)
    }

    /// The function `fn local => body`.
    fn predicate(&mut self, name: Name, local: LocalId, body: Expr) -> FunctionId {
        let span = name.span;
        let parameter = self.var(self.world.spec.locals[local].ty, span);
        let bool = self.known(Type::Bool, span);
        let id = self.new_function(name, parameter, bool);
        let pattern = Slot::exact(parameter, span).pattern(PatternKind::Bind(local));
        self.world.spec.functions[id].body.clauses.push((pattern, body));
        id
    }

    /// A query with points, where there is no current point or it is not applied.
    pub(super) fn query_as_value(
        &mut self,
        id: QueryId,
        path: &Path,
        slot: Slot,
    ) -> Option<ExprKind> {
        let Some(function) = self.function_of(id) else {
            let help = if self.opaque_queries.contains(&id) {
                format!("apply it in a query of the template: `{path} x`")
            } else {
                format!("`{path} @ point` is its truth at a point")
            };
            let message = format!("`{path}` depends on the current point, so it is not a function");
            let error = Diagnostic::error(codes::FORMULA_OUTSIDE_QUERY, message)
                .at(path.span(), "only `Q x` within a query has a current point")
                .help(help);
            return self.fail(error);
        };
        let (kind, ty) = self.item(Binding::Function(function), slot.span)?;
        self.constrain(slot, ty);
        Some(kind)
    }

    /// The query's body as a function, unless it looks at points or paths, or is recursive.
    fn function_of(&mut self, id: QueryId) -> Option<FunctionId> {
        let is_being_defined = self.unit.query.as_ref().is_some_and(|it| it.1.contains(&id));
        if is_being_defined || self.opaque_queries.contains(&id) {
            return None;
        }
        if let Some(&known) = self.unit.query_functions.get(&id) {
            return known;
        }
        // A query that leads back to itself finds this entry.
        self.unit.query_functions.insert(id, None);
        let Query { name, binder, mut body, .. } = self.world.spec.queries[id].clone();
        let mut calls = Calls::default();
        for expr in exprs(vec![Node::Expr(&body)]) {
            match expr.kind {
                ExprKind::Here | ExprKind::Temporal(..) => return None,
                ExprKind::ApplyQuery(other, _) => {
                    let function = self.function_of(other)?;
                    let (kind, ty) = self.item(Binding::Function(function), expr.span)?;
                    calls.0.insert(other, Slot::exact(ty, expr.span).expr(kind));
                }
                _ => {}
            }
        }
        body.visit(&mut calls);
        let name = Name { text: format!("query_{}", name.text), ..name };
        let function = self.predicate(name, binder, body);
        self.unit.query_functions.insert(id, Some(function));
        Some(function)
    }
}
