//! The checks that need final types. They run on a template, and again on each application of it.

use rabbit_syntax::{Diagnostic, Span};

use super::Event;
use crate::codes;
use crate::graph::scc_labels;
use crate::ir::*;
use crate::recursion::recursive_equations;
use crate::rewrite::{Entity, Watermark, exprs, nodes, pivot};
use crate::world::World;

/// Checks the events of an analysis or template, and the entities since `start`.
pub fn audit(
    world: &mut World,
    start: Watermark,
    events: &[Event],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut queries = Vec::new();
    for entity in start.since(&world.spec) {
        match entity {
            Entity::Order(id) => {
                let ty = world.intern(Type::Order(id));
                world.spec.orders[id].name = world.show(ty);
            }
            Entity::Group(id) => diagnostics.extend(operations_of_group(world, id)),
            Entity::Query(id) => queries.push(id),
            _ => {}
        }
    }
    for event in events {
        diagnostics
            .extend(exprs(event.nodes(&world.spec)).filter_map(|it| operation_of(world, it)));
    }
    diagnostics.extend(negated_recursion(&world.spec, &queries));
    diagnostics.extend(queries.iter().filter_map(|&id| formula_in_function(&world.spec, id)));
}

fn operation_of(world: &World, expr: &Expr) -> Option<Diagnostic> {
    match expr.kind {
        ExprKind::Binary(operator, ..) | ExprKind::Fold(operator, _) => {
            missing_operation(world, expr.ty, operator, expr.span)
        }
        ExprKind::MapComprehension(..) if world.is_lattice(expr.ty) => {
            missing_operation(world, expr.ty, Operator::Plus, expr.span)
        }
        ExprKind::Apply(ref map, _)
            if matches!(world.ty(map.ty), Type::Map(MapKind::Atomic, ..)) =>
        {
            missing_operation(world, expr.ty, Operator::Plus, expr.span)
        }
        _ => None,
    }
}

/// The solver joins states, and the results of equations on a cycle. A greatest solution meets
/// them.
fn operations_of_group(world: &World, id: GroupId) -> Option<Diagnostic> {
    let spec = &world.spec;
    let group = &spec.groups[id];
    let operator = if group.greatest { Operator::Times } else { Operator::Plus };
    let recursive = recursive_equations(spec, &group.equations);
    group.equations.iter().zip(recursive).find_map(|(&id, is_recursive)| {
        let equation = &spec.equations[id];
        let state = pivot(spec, id).and_then(|pivot| pivot.state);
        let result = Some(equation.result).filter(|_| is_recursive || state.is_some());
        let missing = |ty| missing_operation(world, ty, operator, equation.name.span);
        state.into_iter().chain(result).find_map(missing)
    })
}

/// Reports an `order` in `ty` whose join or meet is needed, and is neither given nor derivable.
fn missing_operation(
    world: &World,
    ty: TypeId,
    operator: Operator,
    span: Span,
) -> Option<Diagnostic> {
    let within = |part| missing_operation(world, part, operator, span);
    let order = match *world.ty(ty) {
        Type::Order(id) => &world.spec.orders[id],
        Type::Map(_, _, value) => return within(value),
        Type::Pair(..) | Type::LatticeSum(_) | Type::Lift(_) => {
            return world.spec.parts(ty).into_iter().find_map(within);
        }
        _ => return None,
    };
    let name = match operator {
        Operator::Plus if order.join.is_none() => "join",
        Operator::Times if order.meet.is_none() => "meet",
        _ => return None,
    };
    // A signature's set may turn out to be finite, so it is judged in each application.
    let is_infinite = |ty: &Type| match *ty {
        Type::Host(host) => !world.is_abstract(host),
        _ => matches!(ty, Type::Int | Type::Symbol(_)),
    };
    world.mentions(order.base, &is_infinite).then(|| {
        Diagnostic::error(codes::MISSING_OPERATION, format!("`{}` has no {name}", world.show(ty)))
            .at(span, format!("this needs its {name}"))
            .also(order.span, format!("the {name} of an infinite set cannot be derived"))
            .help(format!("add `{name} (a, b) => …` to the declaration"))
    })
}

/// A function can be called at any point of a path, so its body has no current point.
fn formula_in_function(spec: &Spec, query: QueryId) -> Option<Diagnostic> {
    let bodies = exprs(nodes(spec, Entity::Query(query))).flat_map(|expr| match &expr.kind {
        ExprKind::Lambda(clauses) => vec![clauses],
        ExprKind::Recursive(functions, _) => functions.iter().map(|it| &it.1).collect(),
        _ => Vec::new(),
    });
    let formula = exprs(bodies.flat_map(Node::of_match).collect::<Vec<_>>())
        .find(|expr| matches!(expr.kind, ExprKind::Temporal(..) | ExprKind::ApplyQuery(..)))?;
    let error =
        Diagnostic::error(codes::FORMULA_OUTSIDE_QUERY, "a formula cannot stand in a function")
            .at(formula.span, "there is no current point here")
            .help("declare it as a query `Q`, and apply that outside the function: `Q x`");
    Some(error)
}

/// A query, where it is applied, and the negation around that if there is one.
type Application<Q> = (Q, Span, Option<Span>);

fn negated_recursion(spec: &Spec, queries: &[QueryId]) -> Vec<Diagnostic> {
    let applications = |&id: &QueryId| {
        let mut found = Vec::new();
        for node in nodes(spec, Entity::Query(id)) {
            find_applications(node, None, &mut found);
        }
        let known = |(id, span, negation)| Some((queries.binary_search(&id).ok()?, span, negation));
        found.into_iter().filter_map(known).collect::<Vec<_>>()
    };
    let applications: Vec<_> = queries.iter().map(applications).collect();
    let successors = applications.iter().map(|found| found.iter().map(|it| it.0).collect());
    let cycle = scc_labels(&successors.collect::<Vec<_>>());
    let report = |(caller, found): (usize, &Vec<Application<usize>>)| {
        let negated = |&&(callee, _, negation): &&(usize, _, Option<_>)| {
            cycle[callee] == cycle[caller] && negation.is_some()
        };
        let &(callee, span, negation) = found.iter().find(negated)?;
        let name = &spec.queries[queries[callee]].name.text;
        let error = Diagnostic::error(
            codes::NEGATED_RECURSION,
            format!("`{name}` recurses under a negation"),
        )
        .at(span, "the recursion")
        .also(negation?, "this can turn false when it turns true")
        .help("a recursive query takes its least solution, and this one may have none");
        Some(error)
    };
    applications.iter().enumerate().filter_map(report).collect()
}

/// Lists the queries that are applied in `node`, each with the outermost expression around it that
/// is not monotone in it.
fn find_applications(
    node: Node<'_>,
    negation: Option<Span>,
    found: &mut Vec<Application<QueryId>>,
) {
    let Node::Expr(expr) = node else {
        let Node::Pattern(pattern) = node else { return };
        let negation = negation.or(Some(pattern.span));
        return node.children().into_iter().for_each(|it| find_applications(it, negation, found));
    };
    if let ExprKind::ApplyQuery(id, _) = expr.kind {
        found.push((id, expr.span, negation));
    }
    let children = node.children();
    let last = children.len().saturating_sub(1);
    for (position, child) in children.into_iter().enumerate() {
        let is_monotone = match expr.kind {
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Temporal(..) => true,
            ExprKind::If(..) | ExprKind::Case(..) => position > 0,
            ExprKind::Quantified(quantifier, ..) => {
                position == last || quantifier == Quantifier::Some
            }
            ExprKind::Recursive(..) => position == last,
            _ => false,
        };
        find_applications(child, negation.or((!is_monotone).then_some(expr.span)), found);
    }
}
