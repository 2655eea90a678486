//! Finds the path formulas that cannot see a path: those of a query whose points have no
//! successors, and those whose operand is the same at every point.

use rabbit_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use crate::codes;
use crate::ir::*;
use crate::rewrite::{Entity, exprs, nodes, pivot};

/// `all` are the spec's expressions.
pub fn blind_formulas(spec: &Spec, all: &[&Expr]) -> Vec<Diagnostic> {
    // A query that others apply follows their paths, so it needs none unless it is looked up.
    let mut helpers = FxHashSet::default();
    for id in spec.queries.ids() {
        helpers.extend(body(spec, id).filter_map(applied_query).filter(|&other| other != id));
    }
    for expr in all {
        if let ExprKind::Holds(id, _) = expr.kind {
            helpers.remove(&id);
        }
    }
    let mut warnings = Vec::new();
    for (id, query) in spec.queries.iter() {
        if !helpers.contains(&id) && !has_edges(spec, query) {
            warnings.extend(without_edges(spec, id));
        }
        warnings.extend(constant_operands(spec, id));
    }
    warnings
}

fn body(spec: &Spec, id: QueryId) -> impl Iterator<Item = &Expr> {
    exprs(nodes(spec, Entity::Query(id)))
}

fn applied_query(expr: &Expr) -> Option<QueryId> {
    match expr.kind {
        ExprKind::ApplyQuery(id, _) => Some(id),
        _ => None,
    }
}

/// The equation that an expression reads at the current point.
fn bound_equation(expr: &Expr) -> Option<EquationId> {
    match &expr.kind {
        ExprKind::Lookup(_, id, _, point) if matches!(point.kind, ExprKind::Here) => Some(*id),
        _ => None,
    }
}

/// Without a `flow`, a point can only follow another if the equation's own group calls it.
fn has_edges(spec: &Spec, query: &Query) -> bool {
    let is_call = |expr: &Expr| match expr.kind {
        ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => id == query.equation,
        _ => false,
    };
    let group = spec.equations[query.equation].group;
    query.flow.is_some() || exprs(nodes(spec, Entity::Group(group))).any(is_call)
}

fn without_edges(spec: &Spec, id: QueryId) -> Option<Diagnostic> {
    let mut seen = FxHashSet::from_iter([id]);
    let mut formulas: Vec<_> = body(spec, id).collect();
    let mut next = 0;
    while let Some(expr) = formulas.get(next) {
        next += 1;
        if let Some(other) = applied_query(expr).filter(|&other| seen.insert(other)) {
            formulas.extend(body(spec, other));
        }
    }
    let path = formulas.iter().find(|expr| matches!(expr.kind, ExprKind::Temporal(..)))?;

    let query = &spec.queries[id];
    let own = &spec.equations[query.equation].name.text;
    let has_flow = |&id: &EquationId| pivot(spec, id).is_some_and(|pivot| pivot.flow.is_some());
    let help = match formulas.iter().filter_map(|expr| bound_equation(expr)).find(has_flow) {
        Some(other) => format!(
            "the first binder chooses the paths: begin the query with \
                `_p : {} .`, which has a `flow`",
            spec.equations[other].name.text
        ),
        None => format!("state the successors above the query, with `flow {own} = …`"),
    };
    let message = format!("`{}` sees no edges, so each path is one point", query.name.text);
    let warning = Diagnostic::warning(codes::NO_EDGES, message)
        .at(query.source.span, format!("`{own}` has no `flow`, and never calls itself"))
        .also(path.span, "this looks along paths")
        .help(help);
    Some(warning)
}

/// The variable and the body of a binder on an indexed equation.
fn binder(expr: &Expr) -> Option<(LocalId, &Pattern, &Expr)> {
    let ExprKind::Case(source, body) = &expr.kind else { return None };
    bound_equation(source)?;
    match &body.clauses[..] {
        [(pattern @ Pattern { kind: PatternKind::Bind(id), .. }, body)] => {
            Some((*id, pattern, body))
        }
        _ => None,
    }
}

/// The operands of path operators that use an outer binder's variable, and not their own.
fn constant_operands(spec: &Spec, id: QueryId) -> Vec<Diagnostic> {
    let mut bound: FxHashSet<_> = body(spec, id).filter_map(binder).map(|it| it.0).collect();
    bound.insert(spec.queries[id].binder);
    let operands = body(spec, id).flat_map(|expr| match &expr.kind {
        ExprKind::Temporal(_, _, operands) => &operands[..],
        _ => &[],
    });
    let mut warnings = Vec::new();
    for (own, pattern, formula) in operands.filter_map(binder) {
        let name = &spec.locals[own].name;
        let parts = || exprs(vec![Node::Expr(formula)]);
        let depends_on_point = parts().any(|part| match part.kind {
            ExprKind::Here | ExprKind::Temporal(..) | ExprKind::ApplyQuery(..) => true,
            ExprKind::Local(local) => local == own,
            _ => false,
        });
        if depends_on_point || name.starts_with('_') {
            continue;
        }
        let outer = parts().find_map(|part| match part.kind {
            ExprKind::Local(local) if bound.contains(&local) => Some((local, part.span)),
            _ => None,
        });
        let Some((outer, span)) = outer else { continue };
        let outer = &spec.locals[outer].name;
        let message = format!("this operand never uses `{name}`, so it is the same at every point");
        let warning = Diagnostic::warning(codes::CONSTANT_OPERAND, message)
            .at(pattern.span, "the value along the path")
            .also(span, "this keeps the value that it had where it was bound")
            .help(format!("write `{name}` for `{outer}`; if it is intended, bind `_{name}`"));
        warnings.push(warning);
    }
    warnings
}
