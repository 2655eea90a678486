//! Chooses the access path of one premise, given the equalities that can serve as its keys.

use rabbit_types::ir::{Expr, ExprKind, Pattern, PatternKind, Spec};

use super::join::{Access, Key};
use crate::syntax::{Var, Vars, is_id_pair, is_whole};

/// A key, with the position of the guard that it comes from.
pub type Guarded = (usize, Key);

/// The best way to find the elements that match `pattern`. Leaves the `keys` that it uses.
pub fn access(spec: &Spec, pattern: &Pattern, keys: &mut Vec<Guarded>) -> Access {
    if let Some(element) = fixing(pattern, keys) {
        return Access::Member(element);
    }
    if let PatternKind::Pair(first, second) = &pattern.kind
        && is_id_pair(spec, pattern.ty)
    {
        let key_of = |part| keys.iter().find(|(_, key)| is_whole(&key.inner, part)).cloned();
        if let (Some(a), Some(b)) = (key_of(first), key_of(second)) {
            let kind = ExprKind::Pair(a.1.outer.clone().into(), b.1.outer.clone().into());
            *keys = vec![a, b];
            keys.sort_by_key(|&(guard, _)| guard);
            return Access::Member(Expr { kind, ty: pattern.ty, span: pattern.span });
        }
        if let Some(key) = fixing(first, keys) {
            return Access::Row(key);
        }
        if let Some(key) = fixing(second, keys) {
            return Access::Column(key);
        }
        match (&first.kind, &second.kind) {
            _ if !keys.is_empty() => {}
            (PatternKind::Constant(key), _) => return Access::Row((**key).clone()),
            (_, PatternKind::Constant(key)) => return Access::Column((**key).clone()),
            _ => {}
        }
    }
    if keys.is_empty() {
        return Access::Scan;
    }
    Access::Index(keys.iter().map(|(_, key)| key.clone()).collect())
}

/// The value that one of the `keys` gives the variable `part`. Only that key is then left.
pub fn fixing(part: &Pattern, keys: &mut Vec<Guarded>) -> Option<Expr> {
    let (guard, key) = keys.iter().find(|(_, key)| is_whole(&key.inner, part))?.clone();
    *keys = vec![(guard, key.clone())];
    Some(key.outer)
}

/// The one value that the flat `pattern` matches, if the `known` variables leave no choice.
pub fn determined(pattern: &Pattern, known: &Vars) -> Option<Expr> {
    let part = |part: &Pattern| determined(part, known).map(Box::new);
    let kind = match &pattern.kind {
        PatternKind::Constant(constant) => return Some((**constant).clone()),
        PatternKind::Bind(local) if known.contains(&Var::Local(*local)) => ExprKind::Local(*local),
        PatternKind::Pair(first, second) => ExprKind::Pair(part(first)?, part(second)?),
        PatternKind::Cast(summand, inner) => ExprKind::Cast(*summand, part(inner)?),
        PatternKind::Variable(family, None) => ExprKind::Variable(*family, None),
        PatternKind::Variable(family, Some(index)) => {
            ExprKind::Variable(*family, Some(part(index)?))
        }
        _ => return None,
    };
    Some(Expr { kind, ty: pattern.ty, span: pattern.span })
}
