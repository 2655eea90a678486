//! Which equations of a group lie on a cycle.

use crate::graph::scc_labels;
use crate::ir::{EquationId, Expr, ExprKind, Spec};
use crate::rewrite::{Entity, exprs, nodes};

/// If an expression reads an equation of `group`, which is sorted, the position of that equation.
fn read_by(expr: &Expr, group: &[EquationId]) -> Option<usize> {
    match expr.kind {
        ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => group.binary_search(&id).ok(),
        _ => None,
    }
}

/// For each equation of a group, the label of its SCC, or `None` if it is not recursive.
pub fn cycles_of(spec: &Spec, group: &[EquationId]) -> Vec<Option<usize>> {
    if let &[only] = group {
        let mut body = exprs(nodes(spec, Entity::Equation(only)));
        return vec![body.any(|it| read_by(it, group).is_some()).then_some(0)];
    }
    let reads = |&id: &EquationId| {
        exprs(nodes(spec, Entity::Equation(id))).filter_map(|it| read_by(it, group)).collect()
    };
    let reads: Vec<Vec<usize>> = group.iter().map(reads).collect();
    let cycle = scc_labels(&reads);
    let own = |(reads, &label): (&Vec<usize>, _)| {
        reads.iter().any(|&read| cycle[read] == label).then_some(label)
    };
    reads.iter().zip(&cycle).map(own).collect()
}

/// Whether each equation of a group can reach itself.
pub fn recursive_equations(spec: &Spec, group: &[EquationId]) -> Vec<bool> {
    cycles_of(spec, group).iter().map(Option::is_some).collect()
}
