//! The `order` lattices whose laws can be tried before a run.

use std::collections::BTreeSet;

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::state::{Lowering, ty};
use crate::dependencies::Vertex;
use crate::ir::*;
use crate::syntax::{expressions, types_within};

impl Lowering<'_> {
    pub fn add_trials(&mut self) {
        let spec = self.spec;
        let triable = spec
            .orders
            .iter()
            .filter_map(|(id, order)| Some((id, order, self.steps_before_a_run(reads(order))?)));
        let triable = Vec::from_iter(triable);
        let steps = BTreeSet::from_iter(triable.iter().flat_map(|(.., steps)| steps).copied());
        self.add_steps(|position| steps.contains(&position));

        for (id, order, _) in triable {
            let is_exhaustive = order.elements.is_none();
            if is_exhaustive
                && spec.count(order.base).is_none_or(|count| count > Trial::MOST_ELEMENTS)
            {
                continue;
            }
            let set = self.intern(Type::Set(self.storage(order.base), ty(order.base)));
            let elements = self.procedure(Heading::new("elements", Outcome::Value(set)), |this| {
                let elements = match &order.elements {
                    Some(interval) => this.expr(interval),
                    None => ExprKind::Universe(this.place(order.span)).of(set),
                };
                this.push(Statement::Return(elements));
            });
            let needs = self.needs(reads(order));
            self.plan.trials.push(Trial { order: id, needs, elements, is_exhaustive });
        }
    }

    /// The positions of all the steps that `vertices` need, unless they need what only a run has:
    /// an input, an equation, the elements of a symbol set, or Rust.
    fn steps_before_a_run(&self, mut vertices: Vec<Vertex>) -> Option<BTreeSet<usize>> {
        let spec = self.spec;
        let dependencies = &self.analysis.dependencies;
        let mut steps = BTreeSet::new();
        while !vertices.is_empty() {
            let is_known = |vertex: &Vertex| match *vertex {
                Vertex::Step(position) => {
                    matches!(spec.steps[position].action, typed::Action::Val { .. })
                }
                Vertex::Value(_) => !dependencies.needs([*vertex]).is_empty(),
                Vertex::Type(ty) => types_within(spec, ty)
                    .into_iter()
                    .all(|part| !matches!(spec.types[part], typed::Type::Host(_))),
                Vertex::Function(_) | Vertex::Computes(_) => true,
                _ => false,
            };
            if !dependencies.reach(vertices.iter().copied()).iter().all(is_known) {
                return None;
            }
            let needed = dependencies.needs(vertices).into_iter();
            vertices =
                needed.filter(|&position| steps.insert(position)).map(Vertex::Step).collect();
        }
        Some(steps)
    }
}

/// What trying the laws of `order` runs and reads.
fn reads(order: &typed::Order) -> Vec<Vertex> {
    let operations = order.join.into_iter().chain(order.meet).map(Vertex::Function);
    let bounds =
        expressions(order.elements.iter().map(typed::Node::Expr)).map(|expr| match expr.kind {
            typed::ExprKind::Value(value) => Vertex::Value(value),
            typed::ExprKind::Function(function) => Vertex::Function(function),
            typed::ExprKind::Equation(id) | typed::ExprKind::Lookup(_, id, ..) => {
                Vertex::Equation(id)
            }
            typed::ExprKind::Escape(_) => Vertex::Escape,
            typed::ExprKind::Solution(system, ..) => Vertex::Solution(system),
            typed::ExprKind::Holds(query, _) => Vertex::Query(query),
            _ => Vertex::Type(expr.ty),
        });
    operations.chain(bounds).collect()
}
