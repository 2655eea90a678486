//! Finds comprehensions whose innermost generator can be taken a whole set at a time.

use rabbit_types::ir::{Expr, ExprKind, Node, Pattern, PatternKind, Spec};

use super::join::{Access, Join};
use crate::syntax::{bound, free, is_id_pair, is_total, is_whole};

/// The steps of a comprehension, of which the last ones only pass on a part of one set.
pub struct Sliced<'l> {
    pub outer: &'l [Join],
    pub pattern: &'l Pattern,
    pub set: &'l Expr,
    pub access: &'l Access,
    pub filters: Vec<Filter<'l>>,
    pub role: Role<'l>,
}

/// What the slice is to the set that is being built.
pub enum Role<'l> {
    Elements,
    /// The slice is a relation, and the elements are its first parts.
    Firsts,
    /// The second parts that go with this first one.
    Row(&'l Expr),
    /// The first parts that go with this second one.
    Column(&'l Expr),
}

/// A guard which says that the element is in a set, or is not.
pub struct Filter<'l> {
    pub keeps: bool,
    pub set: &'l Expr,
    /// The part of `set` that is meant: never [`Role::Firsts`].
    pub part: Role<'l>,
}

pub fn sliced<'l>(spec: &Spec, head: &'l Expr, joins: &'l [Join]) -> Option<Sliced<'l>> {
    let last = joins.iter().rposition(|each| !matches!(each, Join::Guard(_)))?;
    let (outer, [Join::Each(pattern, set, access), guards @ ..]) = joins.split_at(last) else {
        return None;
    };
    let varying = match (&pattern.kind, access) {
        (PatternKind::Pair(first, second), Access::Scan) => {
            let is_projection = is_id_pair(spec, pattern.ty)
                && is_whole(head, first)
                && matches!(second.kind, PatternKind::Wildcard | PatternKind::Bind(_));
            let filters = Vec::new();
            let role = Role::Firsts;
            let sliced = Sliced { outer, pattern, set, access, filters, role };
            return (is_projection && guards.is_empty()).then_some(sliced);
        }
        (_, Access::Scan) => pattern,
        (PatternKind::Pair(_, second), Access::Row(_)) => second,
        (PatternKind::Pair(first, _), Access::Column(_)) => first,
        _ => return None,
    };
    let as_filter = |guard: &'l Join| match guard {
        Join::Guard(guard) => filter(spec, guard, varying, true),
        _ => None,
    };
    let filters = guards.iter().map(as_filter).collect::<Option<_>>()?;
    Some(Sliced { outer, pattern, set, access, filters, role: role(spec, head, varying)? })
}

fn is_apart(expr: &Expr, varying: &Pattern) -> bool {
    free([Node::Expr(expr)]).is_disjoint(&bound(varying))
}

/// How the variable `varying` stands in `element`, if the rest of that stays the same.
fn role<'l>(spec: &Spec, element: &'l Expr, varying: &Pattern) -> Option<Role<'l>> {
    let is_fixed = |part: &Expr| is_total(spec, part) && is_apart(part, varying);
    match &element.kind {
        _ if is_whole(element, varying) => Some(Role::Elements),
        ExprKind::Pair(first, second) if is_id_pair(spec, element.ty) => {
            let row = (is_whole(second, varying) && is_fixed(first)).then_some(Role::Row(first));
            row.or((is_whole(first, varying) && is_fixed(second)).then_some(Role::Column(second)))
        }
        _ => None,
    }
}

fn filter<'l>(spec: &Spec, guard: &'l Expr, varying: &Pattern, keeps: bool) -> Option<Filter<'l>> {
    match &guard.kind {
        ExprKind::Not(guard) => filter(spec, guard, varying, !keeps),
        ExprKind::In(element, set) if is_apart(set, varying) => {
            Some(Filter { keeps, set, part: role(spec, element, varying)? })
        }
        _ => None,
    }
}
