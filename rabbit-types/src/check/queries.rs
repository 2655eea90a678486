//! Queries (rules 2.179 to 2.190).

use rabbit_syntax::ast::{self, ExprKind as A, Path};
use rabbit_syntax::{Diagnostic, Span};

use super::Checker;
use super::binder::Binder;
use super::convert::{bind, name, quantifier};
use super::errors::no_pre_state;
use super::names::{Binding, VariableId};
use super::slots::Slot;
use crate::codes;
use crate::infer::Var;
use crate::ir::*;
use crate::passes::Event;
use crate::rewrite::{Entity, pivot};

impl Checker<'_> {
    pub(super) fn queries(&mut self, queries: &[ast::Query]) {
        self.require_distinct(queries.iter().map(|query| &query.name));
        let mut with_points = Vec::new();
        for query in queries {
            match self.equation_of(query) {
                Some(equation) => with_points.push((query, equation)),
                None => self.plain_query(query),
            }
        }
        let queries: Vec<_> = with_points.iter().map(|&(query, _)| query).collect();
        let ids: Vec<_> =
            with_points.iter().map(|&(query, it)| self.declare_query(query, it)).collect();
        for (query, id) in queries.iter().zip(&ids) {
            self.unit.env.values.insert(&query.name, id.map(Binding::Query));
        }
        let group: Vec<_> = ids.iter().flatten().copied().collect();
        for (query, id) in queries.iter().zip(ids).filter_map(|(query, id)| Some((query, id?))) {
            self.unit.has_mismatch = false;
            let Query { equation, binder, .. } = self.world.spec.queries[id];
            self.unit.query =
                self.points_of(equation, query.binder.source.span()).map(|it| (it, group.clone()));
            let body = self.formula(&query.binder, binder);
            self.world.spec.queries[id].body = body;
            self.events.push(Event::Item(Entity::Query(id)));
        }
        self.unit.query = None;
    }

    fn declare_query(&mut self, query: &ast::Query, equation: EquationId) -> Option<QueryId> {
        let points = self.points_of(equation, query.binder.source.span())?;
        let source = self.source(&query.binder, Some(points))?;
        let binder = self.local(&query.binder.variable.text, source.ty);
        let name = name(&query.name, &query.doc);
        let body = source.clone();
        Some(self.world.spec.queries.push(Query {
            name,
            equation,
            flow: None,
            binder,
            source,
            body,
        }))
    }

    /// The equation whose points a query is about: that of its first binder that has any. Binders
    /// under only connectives and path operators are preferred.
    fn equation_of(&self, query: &ast::Query) -> Option<EquationId> {
        let under_connectives = self.first_indexed(&query.binder, false);
        under_connectives.or_else(|| self.first_indexed(&query.binder, true))
    }

    fn first_indexed(&self, binder: &ast::Binder, in_any_form: bool) -> Option<EquationId> {
        if let Some(Binding::Equation(id)) = self.peek(&binder.source)
            && pivot(&self.world.spec, id).is_some()
        {
            return Some(id);
        }
        let mut pending = vec![&binder.body];
        while let Some(formula) = pending.pop() {
            let binders = match &formula.kind {
                A::Temporal(_, _, binders) => &binders[..],
                A::Bound(binder) => std::slice::from_ref(&**binder),
                _ => &[],
            };
            if let Some(id) = binders.iter().find_map(|it| self.first_indexed(it, in_any_form)) {
                return Some(id);
            }
            match &formula.kind {
                A::Not(body) => pending.push(body),
                A::Binary(_, _, left, right) => pending.extend([&**right, &**left]),
                A::Tuple(guards) => pending.extend(guards.iter().rev()),
                _ if !in_any_form => {}
                A::Quantified(_, _, body) | A::Let(_, body) => pending.push(body),
                A::If(condition, yes, no) => pending.extend([&**no, &**yes, &**condition]),
                A::Case(_, clauses) => pending.extend(clauses.iter().rev().map(|it| &it.body)),
                _ => {}
            }
        }
        None
    }

    fn points_of(&mut self, equation: EquationId, span: Span) -> Option<Var> {
        let point = pivot(&self.world.spec, equation)?.point;
        Some(self.var(point, span))
    }

    /// What a binder binds at the current point, which is one of `points` if the query has any.
    pub(super) fn source(&mut self, binder: &ast::Binder, points: Option<Var>) -> Option<Expr> {
        let path = &binder.source;
        let span = binder.source.span();
        let is_local = path.analysis.is_none() && self.variable(&path.name.text).is_some();
        let binding = if is_local { None } else { Some(self.binding(path)?) };
        if let Some(Binding::Equation(id)) = binding
            && let Some(own) = self.points_of(id, span)
        {
            let points = points.or_else(|| self.current_points("this binder", span))?;
            self.same_points(points, own, path);
            let (side, ty) = self.side(id, binder.side, path)?;
            let here = Box::new(Slot::exact(points, span).expr(ExprKind::Here));
            return Some(Slot::exact(ty, span).expr(ExprKind::Lookup(
                side,
                id,
                Coordinate::Point,
                here,
            )));
        }
        if binder.side == Some(ast::Side::Pre) {
            return self.fail(no_pre_state(path, "not an indexed equation"));
        }
        let slot = Slot::exact(self.unknown_type(span), span);
        Some(slot.expr(self.name(path, slot)?))
    }

    fn same_points(&mut self, points: Var, other: Var, path: &Path) {
        if self.try_unify(points, other, path.span()).is_err() {
            let ours = self.describe(points);
            let theirs = self.describe(other);
            let error = Diagnostic::error(
                codes::MISMATCH,
                format!("the points of `{path}` are {theirs}, but those of this query are {ours}"),
            );
            self.report_mismatch(error.at(path.span(), "indexed by another set"));
        }
    }

    /// The body of a binder, whose variable is `local`.
    pub(super) fn formula(&mut self, binder: &ast::Binder, local: LocalId) -> Expr {
        let start = self.unit.scope.len();
        self.enter(&binder.variable, VariableId::Local(local), &Binder::new(start));
        let body = self.guard(&binder.body);
        // A binder is how a formula names its equation, whether or not the value is needed.
        self.take_unused(start);
        *body
    }

    fn current_points(&mut self, what: &str, span: Span) -> Option<Var> {
        if let Some((points, _)) = self.unit.query {
            return Some(points);
        }
        let error = if self.unit.in_plain_query {
            let help = "begin it with a binder on an equation that has an `index` or a `syntree`";
            Diagnostic::error(codes::QUERY_WITHOUT_POINTS, "this query has no points").help(help)
        } else {
            let message = format!("{what} can only stand in a query");
            Diagnostic::error(codes::FORMULA_OUTSIDE_QUERY, message)
                .help("declare a query `Q`, and write `Q @ point`")
        };
        self.fail(error.at(span, "there is no current point here"))
    }

    pub(super) fn temporal(
        &mut self,
        paths: ast::Quantifier,
        modality: ast::Modality,
        binders: &[ast::Binder],
        slot: Slot,
    ) -> Option<ExprKind> {
        self.constrain_to(slot, Type::Bool);
        let points = self.current_points("a path formula", slot.span)?;
        let operands =
            binders.iter().map(|it| self.bound(it, Some(points))).collect::<Option<_>>()?;
        let modality = match modality {
            ast::Modality::Next => Modality::Next,
            ast::Modality::Finally => Modality::Finally,
            ast::Modality::Globally => Modality::Globally,
            ast::Modality::Until => Modality::Until,
        };
        Some(ExprKind::Temporal(quantifier(paths), modality, operands))
    }

    /// A binder that follows another one.
    pub(super) fn bound_here(&mut self, binder: &ast::Binder, slot: Slot) -> Option<ExprKind> {
        self.constrain_to(slot, Type::Bool);
        let points = self.unit.query.as_ref().map(|(points, _)| *points);
        Some(self.bound(binder, points)?.kind)
    }

    /// A binder with its body, at one of `points`.
    fn bound(&mut self, binder: &ast::Binder, points: Option<Var>) -> Option<Expr> {
        let source = self.source(binder, points)?;
        let local = self.local(&binder.variable.text, source.ty);
        let pattern =
            Pattern { kind: PatternKind::Bind(local), ty: source.ty, span: binder.variable.span };
        Some(bind(pattern, source, self.formula(binder, local)))
    }

    /// `Q x`, within a query that has points.
    pub(super) fn apply_query(
        &mut self,
        id: QueryId,
        path: &Path,
        argument: &ast::Expr,
        slot: Slot,
    ) -> Option<ExprKind> {
        self.constrain_to(slot, Type::Bool);
        let points = self.current_points("the application of a query", slot.span)?;
        let Query { equation, binder, .. } = self.world.spec.queries[id];
        if !self.opaque_queries.contains(&id) {
            let own = self.points_of(equation, path.span())?;
            self.same_points(points, own, path);
        }
        let parameter = self.var(self.world.spec.locals[binder].ty, path.span());
        Some(ExprKind::ApplyQuery(id, self.boxed(argument, parameter)))
    }

    /// `Q @ point`.
    pub(super) fn holds(
        &mut self,
        id: QueryId,
        path: &Path,
        point: &ast::Expr,
        slot: Slot,
    ) -> Option<ExprKind> {
        self.constrain_to(slot, Type::Bool);
        let obstacle = match &self.unit.query {
            _ if self.opaque_queries.contains(&id) => "a signature does not tell its points",
            Some((_, group)) if group.contains(&id) => "it is still being defined",
            _ => {
                let points = self.points_of(self.world.spec.queries[id].equation, path.span())?;
                return Some(ExprKind::Holds(id, self.boxed(point, points)));
            }
        };
        let error = Diagnostic::error(
            codes::QUERY_NOT_SOLVED,
            format!("`{path}` cannot be looked up here"),
        )
        .at(path.span(), obstacle)
        .help(format!("within a query, apply it to a value: `{path} x`"));
        self.fail(error)
    }
}
