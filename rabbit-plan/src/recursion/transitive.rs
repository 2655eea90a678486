//! Finds relations whose recursion moves one part of a pair and carries the other along.
//!
//! In `R = base + { (x, z) | (x, y) from R, … }`, if nothing else mentions `x`, the rest of the
//! comprehension is a step from `y` to `z`. `R` is then the closure of `base` under that step, which
//! needs no rounds. Steps on the first and on the second part commute, so there may be both.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, LocalId, Node, PatternKind, Qualifier, Spec, Type,
};

use super::round::Round;
use crate::syntax::{Var, is_id_pair, is_movable, mentioned, terms};

/// One term of the recursion.
#[derive(Debug)]
pub struct Move {
    /// Whether it moves the second part.
    pub is_second: bool,
    /// The value that it starts from.
    pub from: LocalId,
    pub qualifiers: Vec<Qualifier>,
    /// What it leads to, for each way through the `qualifiers`.
    pub to: Expr,
}

/// The moves that do all that the derivative of `round` does. They may read its `known`, which is
/// to be the base.
pub fn moves(spec: &Spec, round: &Round) -> Option<Vec<Move>> {
    let Type::Power(element) = spec.types[round.body.ty] else { return None };
    if !is_id_pair(spec, element) {
        return None;
    }
    let terms = terms(&round.derivative);
    let moves = Vec::from_iter(terms.iter().filter_map(|term| as_move(spec, term, round.delta)));
    if !has(Node::Expr(&round.derivative), round.known) {
        return (moves.len() == terms.len()).then_some(moves);
    }
    // `base + R ; R` has the least solution of `base + R ; base`.
    let is_square = terms.len() == 2 && moves.len() == 2;
    let right = moves.into_iter().find(|it| it.is_second && follows(it, round.known));
    right.filter(|_| is_square).map(|it| vec![it])
}

fn has(node: Node<'_>, local: LocalId) -> bool {
    mentioned([node]).contains(&Var::Local(local))
}

fn is(expr: &Expr, local: LocalId) -> bool {
    matches!(expr.kind, ExprKind::Local(it) if it == local)
}

/// The two variables of `(a, b) from relation`.
fn pairs_of(qualifier: &Qualifier, relation: LocalId) -> Option<(LocalId, LocalId)> {
    let Qualifier::Each(pattern, set) = qualifier else { return None };
    let PatternKind::Pair(first, second) = &pattern.kind else { return None };
    match (&first.kind, &second.kind) {
        (&PatternKind::Bind(a), &PatternKind::Bind(b)) if is(set, relation) => Some((a, b)),
        _ => None,
    }
}

fn as_move(spec: &Spec, term: &Expr, relation: LocalId) -> Option<Move> {
    let ExprKind::Set(heads, qualifiers) = &term.kind else { return None };
    let [Expr { kind: ExprKind::Pair(first, second), .. }] = heads.as_slice() else { return None };
    let mut generators = qualifiers.iter().map(|qualifier| pairs_of(qualifier, relation));
    let (position, (a, b)) =
        generators.by_ref().enumerate().find_map(|(at, it)| Some((at, it?)))?;
    let is_second = is(first, a);
    let (carried, from, to) = if is_second { (a, b, second) } else { (b, a, first) };

    // What comes before the generator is evaluated at other times than it is written.
    let is_calm = qualifiers[..position].iter().all(|earlier| is_movable(spec, earlier));
    let qualifiers = [&qualifiers[..position], &qualifiers[position + 1..]].concat();
    let rest = mentioned(qualifiers.iter().flat_map(Node::of_qualifier).chain([Node::Expr(to)]));
    let is_apart = [carried, relation].iter().all(|&local| !rest.contains(&Var::Local(local)));
    let is_move = is_calm && is_apart && (is_second || is(second, b));
    is_move.then(|| Move { is_second, from, qualifiers, to: (**to).clone() })
}

/// Whether `step` goes along the pairs of `relation`, and does nothing else.
fn follows(step: &Move, relation: LocalId) -> bool {
    let [generator, Qualifier::Guard(guard)] = step.qualifiers.as_slice() else { return false };
    let ExprKind::Compare(Comparison::Equal, left, right) = &guard.kind else { return false };
    pairs_of(generator, relation).is_some_and(|(source, target)| {
        let joins = |a, b| is(a, step.from) && is(b, source);
        is(&step.to, target) && (joins(left, right) || joins(right, left))
    })
}
