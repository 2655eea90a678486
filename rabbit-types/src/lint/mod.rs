//! The warnings that need final types.
//!
//! [`lint_unit`] looks at each `ana … end` once, as it is written. [`lint_spec`] looks at the whole
//! spec, for what a later analysis or a template's argument could put right.

mod allowances;
mod collection;
mod constructors;
mod coverage;
mod equations;
mod extremes;
mod joins;
mod paths;
mod results;
mod shapes;
mod sums;

pub use allowances::faulty_allowances;
pub use joins::Unannotated;

use rabbit_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use crate::ir::*;
use crate::passes::{Event, action_nodes};
use crate::rewrite::{Entity, Watermark, exprs, nodes};
use crate::world::World;
use coverage::Coverage;

/// The warnings about the events, whose entities are those since `start`. `spell` writes a
/// type as an annotation would.
pub fn lint_unit(
    world: &World,
    start: Watermark,
    events: &[Event],
    unannotated: &Unannotated,
    spell: &dyn Fn(TypeId) -> String,
) -> Vec<Diagnostic> {
    let spec = &world.spec;
    let all: Vec<_> = events.iter().flat_map(|event| exprs(event.nodes(spec))).collect();
    let actions = || events.iter().filter_map(Event::action);

    let mut warnings = coverage_of(world, start, events, &all);
    for action in actions() {
        if let Action::Solve(group) = *action {
            warnings.extend(equations::without_base_case(spec, group));
        }
    }
    warnings.extend(equations::late_accelerators(world, events));
    warnings.extend(joins::joined_integers(world, &all, unannotated, spell));
    let earlier = spec.steps.iter().map(|step| &step.action);
    warnings.extend(sums::equal_terms(spec, &all, earlier.chain(actions())));
    warnings
}

/// The warnings about the final core, `spec`.
pub fn lint_spec(world: &World, spec: &Spec) -> Vec<Diagnostic> {
    let all = all_exprs(spec);
    let literals = all.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Text(text) => Some(text.as_str()),
        _ => None,
    });
    let mut warnings = results::alike_keys(world, &literals.collect());
    warnings.extend(paths::blind_formulas(spec, &all));
    if !spec.systems.is_empty() {
        warnings.extend(collection::uncollected(spec, &all));
        warnings.extend(all.iter().filter_map(|expr| collection::self_inclusion(expr)));
        warnings.extend(constructors::misdeclared(spec, &all));
    }
    warnings
}

fn all_exprs(spec: &Spec) -> Vec<&Expr> {
    // A group, and the step that solves it, would each give its equations again.
    let mut entities = Watermark::default().since(spec);
    entities.retain(|entity| !matches!(entity, Entity::Group(_)));
    let actions = spec.steps.iter().map(|step| &step.action);
    let vals = actions.filter(|action| matches!(action, Action::Val { .. }));
    let in_vals = vals.flat_map(|action| action_nodes(spec, action));
    exprs(entities.into_iter().flat_map(|it| nodes(spec, it)).chain(in_vals).collect()).collect()
}

/// The matches that may fail, and the clauses that are never reached. `all` are the expressions of
/// the events.
fn coverage_of(
    world: &World,
    start: Watermark,
    events: &[Event],
    all: &[&Expr],
) -> Vec<Diagnostic> {
    let spec = &world.spec;
    let mut coverage = Coverage::new(world);
    let mut accelerators = FxHashSet::default();
    for event in events {
        match event {
            Event::Widen(_, id) | Event::Narrow(_, id) => _ = accelerators.insert(*id),
            Event::Step(Action::Val { pattern, .. }) => coverage.of_val(pattern),
            _ => {}
        }
    }
    for expr in all {
        match &expr.kind {
            ExprKind::Case(_, body) | ExprKind::Lambda(body) => coverage.of_match(body),
            ExprKind::Recursive(functions, _) => {
                functions.iter().for_each(|(_, body)| coverage.of_match(body));
            }
            _ => {}
        }
    }
    // The lattice laws already ask that the operations of a finite order are total. Orders come
    // before functions among the entities.
    let mut finite_operations = FxHashSet::default();
    for entity in start.since(spec) {
        match entity {
            Entity::Order(id) if spec.count(spec.orders[id].base).is_some() => {
                let Order { join, meet, .. } = spec.orders[id];
                finite_operations.extend(join.into_iter().chain(meet));
            }
            Entity::Function(id) => {
                let body = &spec.functions[id].body;
                if accelerators.contains(&id) {
                    // The last clause is the checker's own.
                    coverage.reachable(&body.clauses[..body.clauses.len() - 1]);
                } else if finite_operations.contains(&id) {
                    coverage.reachable(&body.clauses);
                } else {
                    coverage.of_match(body);
                }
            }
            Entity::Equation(id) => {
                if let Definition::Function { body, .. } = &spec.equations[id].definition {
                    coverage.of_match(body);
                }
            }
            _ => {}
        }
    }
    coverage.warnings
}
