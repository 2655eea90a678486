//! Makes a round of a relation cost what it changes.
//!
//! A join keeps the new pairs innermost if it can pass their rows on whole. The generators outside
//! would then go through all of their sets in every round. So the first parts of the new pairs are
//! put in front, and give those generators a key.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, Local, LocalId, Node, NodeMut, Pattern, PatternKind, Qualifier,
    Spec, Type,
};

use super::round::Round;
use crate::syntax::{Var, Vars, is_id_pair, is_movable, mentioned, rewrite};

pub fn start_from(spec: &mut Spec, rounds: &mut [Round]) {
    let deltas = Vec::from_iter(rounds.iter().map(|round| round.delta));
    let changing = rounds.iter().flat_map(|round| [round.known, round.delta]).map(Var::Local);
    let changing = Vars::from_iter(changing);
    for round in rounds {
        rewrite(NodeMut::Expr(&mut round.derivative), &mut |expr| {
            if let ExprKind::Set(_, qualifiers) = &mut expr.kind {
                let is_fixed = |qualifier: &&Qualifier| {
                    is_movable(spec, qualifier)
                        && mentioned(Node::of_qualifier(qualifier)).is_disjoint(&changing)
                };
                let position = qualifiers.iter().take_while(is_fixed).count();
                if position > 0 {
                    lead(spec, qualifiers, position, &deltas);
                }
            }
        });
    }
}

/// Turns `…, (a, b) from new` into `a from { k | (k, _) from new }, …, (k, b) from new, k = a`.
fn lead(spec: &mut Spec, qualifiers: &mut Vec<Qualifier>, position: usize, deltas: &[LocalId]) {
    let Some(Qualifier::Each(pair, new)) = qualifiers.get(position).cloned() else { return };
    let (PatternKind::Pair(first, second), ExprKind::Local(source)) = (&pair.kind, &new.kind)
    else {
        return;
    };
    let PatternKind::Bind(a) = first.kind else { return };
    if !deltas.contains(source) || !is_id_pair(spec, pair.ty) {
        return;
    }
    let ty = first.ty;
    let span = first.span;
    let [k, l] = [(); 2].map(|()| spec.locals.push(Local { name: "first".into(), ty }));
    let variable = |local| Expr { kind: ExprKind::Local(local), ty, span };
    let pairs = |local, second: Pattern| {
        let first = Pattern { kind: PatternKind::Bind(local), ty, span };
        let kind = PatternKind::Pair(first.into(), second.into());
        Qualifier::Each(Pattern { kind, ..pair }, new.clone())
    };
    let any = Pattern { kind: PatternKind::Wildcard, ..**second };
    let firsts = ExprKind::Set(vec![variable(k)], vec![pairs(k, any)]);
    let firsts = Expr { kind: firsts, ty: spec.types.intern(Type::Power(ty)), span };
    let same = ExprKind::Compare(Comparison::Equal, variable(l).into(), variable(a).into());
    let same = Qualifier::Guard(Expr { kind: same, ty: spec.types.intern(Type::Bool), span });
    qualifiers.splice(position..=position, [pairs(l, (**second).clone()), same]);
    qualifiers.insert(0, Qualifier::Each((**first).clone(), firsts));
}
