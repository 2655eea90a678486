//! The warnings that need final types. Each `ana … end` is looked at once, as it is written.

mod coverage;
mod extremes;
mod polarity;
mod shapes;

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::codes;
use crate::ir::*;
use crate::passes::Event;
use crate::rewrite::{Entity, Mark, exprs};
use crate::world::World;
use coverage::Coverage;

/// The warnings about the events, whose entities are those since `start`.
pub fn lint(world: &World, start: Mark, events: &[Event]) -> Vec<Diagnostic> {
    let spec = &world.spec;
    let (mut coverage, mut warnings) = (Coverage::new(world), Vec::new());
    let (mut accelerators, mut tried) = (FxHashSet::default(), FxHashSet::default());
    for event in events {
        match event {
            Event::Widen(_, id) | Event::Narrow(_, id) => _ = accelerators.insert(*id),
            Event::Step(Action::Val { pattern, .. }) => {
                coverage.exhaustive(&[pattern], pattern.span)
            }
            Event::Step(Action::Solve(group)) => warnings.extend(polarity::negated(spec, *group)),
            _ => {}
        }
        for expr in exprs(event.nodes(spec)) {
            match &expr.kind {
                ExprKind::Case(_, body) | ExprKind::Lambda(body) => coverage.of_match(body),
                ExprKind::Recursive(functions, _) => {
                    functions.iter().for_each(|(_, body)| coverage.of_match(body));
                }
                _ => {}
            }
        }
    }
    // Orders come before functions. The laws of a finite one say whether its matches are total.
    for entity in start.since(spec) {
        match entity {
            Entity::Order(id) if spec.count(spec.orders[id].base).is_some() => {
                tried.extend(spec.orders[id].join.into_iter().chain(spec.orders[id].meet));
            }
            Entity::Function(id) => {
                let Match { clauses, .. } = &spec.functions[id].body;
                match id {
                    _ if accelerators.contains(&id) => {
                        coverage.reachable(&clauses[..clauses.len() - 1])
                    }
                    _ if tried.contains(&id) => coverage.reachable(clauses),
                    _ => coverage.of_match(&spec.functions[id].body),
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
    warnings.append(&mut coverage.warnings);
    warnings
}

/// The warning for an integer literal that is cast to be an operand in the lattice `ty`.
pub fn literal_joined(world: &World, ty: TypeId, operator: Operator, span: Span) -> Diagnostic {
    let (sign, meaning) = match operator {
        Operator::Plus => ('+', "join"),
        Operator::Times => ('*', "meet"),
        Operator::Minus => ('-', "difference"),
    };
    let ty = world.show(ty);
    let message = format!("this `{sign}` is the {meaning} of `{ty}`, not arithmetic");
    Diagnostic::warning(codes::LITERAL_JOINED, message)
        .at(span, format!("this is cast into `{ty}`"))
        .help(format!(
            "to compute, match with `(n : int)` first; to keep the {meaning}, annotate the literal"
        ))
}
