//! Orders the qualifiers of a comprehension, and turns equality guards into look-ups.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, Node, Pattern, PatternKind, Qualifier, Spec, Type, TypeId,
};

use super::syntax::{
    Vars, bound, free, is_id_pair, is_irrefutable, is_plain, is_total, only_element,
};

/// A qualifier, with the way to run it.
#[derive(Clone, Debug)]
pub enum Loop {
    Guard(Expr),
    /// The elements of a set that match a pattern.
    Each(Pattern, Expr, Access),
    /// The entries of a map, or just the one with this key.
    Entry(Pattern, Pattern, Expr, Option<Expr>),
}

#[derive(Clone, Debug)]
pub enum Access {
    Scan,
    /// Just this element.
    Member(Expr),
    /// The pairs with this first component.
    Row(Expr),
    /// The pairs with this second component.
    Column(Expr),
    Index(Vec<Key>),
}

/// `inner = outer`, where `inner` depends on the element alone and `outer` not at all.
#[derive(Clone, Debug)]
pub struct Key {
    pub inner: Expr,
    pub outer: Expr,
}

pub fn plan_loops(spec: &Spec, qualifiers: &[Qualifier]) -> Vec<Loop> {
    let mut planner = Planner { spec, pending: Vec::new() };
    qualifiers.iter().for_each(|qualifier| planner.add(qualifier.clone()));
    std::iter::from_fn(|| planner.next()).collect()
}

struct Planner<'s> {
    spec: &'s Spec,
    pending: Vec<Qualifier>,
}

impl Planner<'_> {
    /// Adds `qualifier`, with each of its conditions as a guard of its own.
    fn add(&mut self, qualifier: Qualifier) {
        match qualifier {
            Qualifier::Guard(Expr { kind: ExprKind::And(left, right), .. }) => {
                self.add(Qualifier::Guard(*left));
                self.add(Qualifier::Guard(*right));
            }
            Qualifier::Each(Pattern { kind: PatternKind::Guard(pattern, guard), .. }, set)
                if is_plain(self.spec, &pattern) =>
            {
                self.add(Qualifier::Each(*pattern, set));
                self.add(Qualifier::Guard(*guard));
            }
            Qualifier::Guard(guard) => match split_equality(&guard) {
                Some(parts) => parts.into_iter().for_each(|part| self.add(Qualifier::Guard(part))),
                None => self.pending.push(Qualifier::Guard(guard)),
            },
            generator => self.pending.push(generator),
        }
    }

    /// Takes the first guard that is ready, else the first generator that has a key, else the
    /// first qualifier.
    fn next(&mut self) -> Option<Loop> {
        let first = self.pending.first()?;
        let unbound: Vars = self.pending.iter().flat_map(variables).collect();
        let movable = if is_movable(self.spec, first) { self.window() } else { 1 };
        let ready = |position: &usize| {
            free(Node::of_qualifier(&self.pending[*position])).is_disjoint(&unbound)
        };
        let is_guard = |position: &usize| matches!(self.pending[*position], Qualifier::Guard(_));
        let has_key = |position: &usize| !self.keys(*position, &unbound).is_empty();
        let candidates = (0..movable).filter(ready);
        let chosen = candidates.clone().find(is_guard).or_else(|| candidates.clone().find(has_key));
        Some(self.take(chosen.unwrap_or(0), &unbound))
    }

    /// How many of the pending qualifiers can run in any order without a visible change.
    fn window(&self) -> usize {
        1 + self.pending[1..]
            .iter()
            .take_while(|qualifier| is_movable(self.spec, qualifier))
            .count()
    }

    /// The guards that can be keys of the generator at `position`, and their positions.
    fn keys(&self, position: usize, unbound: &Vars) -> Vec<(usize, Key)> {
        let (Qualifier::Each(pattern, _) | Qualifier::Entry(pattern, ..)) = &self.pending[position]
        else {
            return Vec::new();
        };
        let is_single = matches!(&self.pending[position], Qualifier::Each(_, set) if only_element(set).is_some());
        if is_single || !is_plain(self.spec, pattern) {
            return Vec::new();
        }
        let (own, window) = (bound(pattern), self.window());
        // A guard right after the generator is evaluated for every element, so its other side can
        // be any expression, provided that there is an element.
        let always_met = matches!(self.pending[0], Qualifier::Each(..)) && is_irrefutable(pattern);
        let last = if position == 0 && always_met { window.max(2) } else { window };
        let key = |(at, qualifier): (usize, &Qualifier)| {
            let Qualifier::Guard(Expr { kind: ExprKind::Compare(Comparison::Equal, a, b), .. }) =
                qualifier
            else {
                return None;
            };
            let (inner, outer) = [(a, b), (b, a)].into_iter().find(|(inner, outer)| {
                let uses = free([Node::Expr(inner)]);
                is_total(self.spec, inner)
                    && !uses.is_empty()
                    && uses.is_subset(&own)
                    && free([Node::Expr(outer)]).is_disjoint(unbound)
            })?;
            Some((at, Key { inner: (**inner).clone(), outer: (**outer).clone() }))
        };
        self.pending.iter().enumerate().take(last).skip(position + 1).filter_map(key).collect()
    }

    fn take(&mut self, position: usize, unbound: &Vars) -> Loop {
        let mut keys = self.keys(position, unbound);
        let chosen = match self.pending[position].clone() {
            Qualifier::Guard(guard) => Loop::Guard(guard),
            Qualifier::Each(pattern, set) => {
                let access = self.access(&pattern, &mut keys);
                Loop::Each(pattern, set, access)
            }
            Qualifier::Entry(key, value, map) => {
                let is_pointwise = self.is_pointwise(map.ty);
                keys.retain(|(_, found)| is_pointwise && is_whole(&found.inner, &key));
                keys.truncate(1);
                Loop::Entry(key, value, map, keys.first().map(|key| key.1.outer.clone()))
            }
        };
        for used in keys.iter().rev().map(|key| key.0).chain([position]) {
            self.pending.remove(used);
        }
        chosen
    }

    fn is_pointwise(&self, map: TypeId) -> bool {
        matches!(self.spec.types[map], Type::Map(rabbit_types::ir::MapKind::Pointwise, ..))
    }

    /// The best way to find the elements that match `pattern`. Leaves the `keys` that it uses.
    fn access(&self, pattern: &Pattern, keys: &mut Vec<(usize, Key)>) -> Access {
        let mut fixed = |part: &Pattern| {
            let key = keys.iter().find(|key| is_whole(&key.1.inner, part))?.clone();
            *keys = vec![key.clone()];
            Some(key.1.outer)
        };
        if let Some(element) = fixed(pattern) {
            return Access::Member(element);
        }
        if let PatternKind::Pair(first, second) = &pattern.kind
            && is_id_pair(self.spec, pattern.ty)
        {
            let direct =
                fixed(first).map(Access::Row).or_else(|| fixed(second).map(Access::Column));
            let by_constant =
                || constant(first).map(Access::Row).or(constant(second).map(Access::Column));
            if let Some(access) = direct.or_else(|| keys.is_empty().then(by_constant)?) {
                return access;
            }
        }
        if keys.is_empty() {
            return Access::Scan;
        }
        Access::Index(keys.iter().map(|key| key.1.clone()).collect())
    }
}

/// Whether `qualifier` can run at another time, or not at all, without a visible change.
pub fn is_movable(spec: &Spec, qualifier: &Qualifier) -> bool {
    Node::of_qualifier(qualifier).into_iter().all(|node| match node {
        Node::Expr(expr) => is_total(spec, expr),
        Node::Pattern(pattern) => is_plain(spec, pattern),
    })
}

fn variables(qualifier: &Qualifier) -> Vars {
    match qualifier {
        Qualifier::Each(pattern, _) => bound(pattern),
        Qualifier::Entry(key, value, _) => &bound(key) | &bound(value),
        Qualifier::Guard(_) => Vars::new(),
    }
}

/// Whether `expr` is the variable that `pattern` consists of.
pub fn is_whole(expr: &Expr, pattern: &Pattern) -> bool {
    matches!((&expr.kind, &pattern.kind), (ExprKind::Local(a), PatternKind::Bind(b)) if a == b)
}

fn constant(pattern: &Pattern) -> Option<Expr> {
    match &pattern.kind {
        PatternKind::Constant(constant) => Some((**constant).clone()),
        _ => None,
    }
}

/// `(a, b) = (c, d)` as `a = c` and `b = d`, where all four are variables.
fn split_equality(guard: &Expr) -> Option<[Expr; 2]> {
    let ExprKind::Compare(Comparison::Equal, left, right) = &guard.kind else { return None };
    let (ExprKind::Pair(a, b), ExprKind::Pair(c, d)) = (&left.kind, &right.kind) else {
        return None;
    };
    let only_variables = super::syntax::expressions([Node::Expr(left), Node::Expr(right)])
        .all(|part| matches!(part.kind, ExprKind::Pair(..) | ExprKind::Local(_)));
    only_variables.then(|| {
        [(a, c), (b, d)].map(|(x, y)| Expr {
            kind: ExprKind::Compare(Comparison::Equal, x.clone(), y.clone()),
            ty: guard.ty,
            span: guard.span,
        })
    })
}
