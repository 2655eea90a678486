//! What an expression can newly give when its unknowns have grown.
//!
//! If `x` has grown by `dx`, the derivative `d` of `e` makes `e(x + dx) <= e(x) + d(x + dx, dx)`
//! hold. `e` itself always does; the rules here find smaller ones where `e` distributes over join.

use std::collections::BTreeMap;

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, LocalId, MapKind, Match, Node, NodeMut, Operator, Pattern,
    PatternKind, Qualifier, Spec, Type,
};

use crate::dependencies::{Dependencies, Vertex};
use crate::syntax::{Var, bound, free, is_id_pair, is_plain, is_total, mentioned, rewrite};

pub struct Derivative<'s> {
    pub spec: &'s Spec,
    pub dependencies: &'s Dependencies,
    /// Each unknown, and its delta: what the last round added to it.
    pub deltas: &'s BTreeMap<LocalId, LocalId>,
    /// For each delta that is a set which can always be listed, a variable for its elements.
    pub elements: &'s BTreeMap<LocalId, LocalId>,
}

impl Derivative<'_> {
    /// `None` if `expr` does not change at all.
    pub fn of(&self, expr: &Expr) -> Option<Expr> {
        self.varies(Node::Expr(expr)).then(|| self.by_rule(expr).unwrap_or_else(|| expr.clone()))
    }

    fn varies(&self, node: Node<'_>) -> bool {
        mentioned([node])
            .iter()
            .any(|var| matches!(var, Var::Local(local) if self.deltas.contains_key(local)))
    }

    fn is_fixed(&self, expr: &Expr) -> bool {
        !self.varies(Node::Expr(expr))
    }

    fn or_bottom(&self, expr: &Expr) -> Expr {
        self.of(expr).unwrap_or(Expr { kind: ExprKind::Bottom, ..*expr })
    }

    fn by_rule(&self, expr: &Expr) -> Option<Expr> {
        use ExprKind as E;
        let like = |kind| Expr { kind, ..*expr };
        let binary = |operator, a: Expr, b: Expr| like(E::Binary(operator, a.into(), b.into()));
        let sum = |terms: Vec<Expr>| terms.into_iter().reduce(|a, b| binary(Operator::Plus, a, b));
        let is_set = matches!(self.spec.types[expr.ty], Type::Power(_));
        match &expr.kind {
            E::Local(unknown) => Some(like(E::Local(self.deltas[unknown]))),
            E::Binary(Operator::Plus, a, b) => {
                sum([a, b].into_iter().filter_map(|side| self.of(side)).collect())
            }
            E::Binary(Operator::Times, a, b) if is_set => {
                let term =
                    |(a, b): (&Expr, &Expr)| Some(binary(Operator::Times, self.of(a)?, b.clone()));
                sum([(&**a, &**b), (b, a)].into_iter().filter_map(term).collect())
            }
            E::Binary(Operator::Minus, a, b) if is_set && self.is_fixed(b) => {
                Some(binary(Operator::Minus, self.of(a)?, (**b).clone()))
            }
            E::Pair(a, b) => {
                Some(like(E::Pair(self.or_bottom(a).into(), self.or_bottom(b).into())))
            }
            E::First(pair) if self.spec.is_lattice(pair.ty) => {
                Some(like(E::First(self.of(pair)?.into())))
            }
            E::Second(pair) if self.spec.is_lattice(pair.ty) => {
                Some(like(E::Second(self.of(pair)?.into())))
            }
            E::If(test, yes, no) if self.is_fixed(test) => Some(like(E::If(
                test.clone(),
                self.or_bottom(yes).into(),
                self.or_bottom(no).into(),
            ))),
            E::Set(heads, qualifiers) if heads.iter().all(|head| self.is_fixed(head)) => {
                let variants = self.variants(qualifiers, heads.first())?;
                sum(variants
                    .into_iter()
                    .map(|variant| like(E::Set(heads.clone(), variant)))
                    .collect())
            }
            E::Fold(Operator::Plus, set) => {
                let E::Set(heads, qualifiers) = &set.kind else { return None };
                let fold = |heads, qualifiers| {
                    like(E::Fold(
                        Operator::Plus,
                        Expr { kind: E::Set(heads, qualifiers), ..**set }.into(),
                    ))
                };
                let variants = self.variants(qualifiers, None)?.into_iter();
                let grown = Vec::from_iter(heads.iter().filter_map(|head| self.of(head)));
                let last = (!grown.is_empty()).then(|| fold(grown, qualifiers.clone()));
                sum(variants.map(|variant| fold(heads.clone(), variant)).chain(last).collect())
            }
            E::MapComprehension(entries, qualifiers)
                if entries.iter().all(|entry| self.is_fixed(&entry.0)) =>
            {
                let map = |entries, qualifiers| like(E::MapComprehension(entries, qualifiers));
                let variants = self.variants(qualifiers, None)?.into_iter();
                let grown = Vec::from_iter(
                    entries.iter().filter_map(|(key, value)| Some((key.clone(), self.of(value)?))),
                );
                let last = (!grown.is_empty()).then(|| map(grown, qualifiers.clone()));
                sum(variants.map(|variant| map(entries.clone(), variant)).chain(last).collect())
            }
            E::Apply(map, key)
                if matches!(self.spec.types[map.ty], Type::Map(MapKind::Pointwise, ..)) =>
            {
                self.is_fixed(key).then_some(like(E::Apply(self.of(map)?.into(), key.clone())))
            }
            E::Apply(function, argument) => match function.kind {
                E::Function(id) if !self.dependencies.is_recursive(Vertex::Function(id)) => {
                    self.of(&self.inlined(&self.spec.functions[id].body, argument)?)
                }
                _ => None,
            },
            E::Case(subject, body) if self.is_fixed(subject) => {
                let clause = |(pattern, result): &(Pattern, Expr)| {
                    (!self.varies(Node::Pattern(pattern)))
                        .then(|| (pattern.clone(), self.or_bottom(result)))
                };
                let clauses = body.clauses.iter().map(clause).collect::<Option<_>>()?;
                Some(like(E::Case(subject.clone(), Match { clauses, span: body.span })))
            }
            E::Case(subject, body) => self.of(&self.inlined(body, subject)?),
            _ => None,
        }
    }

    /// For each qualifier that varies, the `qualifiers` with that one narrowed to what is new.
    fn variants(
        &self,
        qualifiers: &[Qualifier],
        head: Option<&Expr>,
    ) -> Option<Vec<Vec<Qualifier>>> {
        let mut variants = Vec::new();
        for (position, qualifier) in qualifiers.iter().enumerate() {
            let narrowed = match qualifier {
                _ if !Node::of_qualifier(qualifier).into_iter().any(|node| self.varies(node)) => {
                    continue;
                }
                Qualifier::Each(pattern, set) if !self.varies(Node::Pattern(pattern)) => {
                    Qualifier::Each(pattern.clone(), self.of(set)?)
                }
                Qualifier::Guard(guard @ Expr { kind: ExprKind::In(element, set), .. })
                    if self.is_fixed(element) =>
                {
                    Qualifier::Guard(Expr {
                        kind: ExprKind::In(element.clone(), self.of(set)?.into()),
                        ..*guard
                    })
                }
                _ => return None,
            };
            let mut variant = qualifiers.to_vec();
            variant[position] = narrowed;
            self.lead_with(position, &mut variant, head);
            variants.push(variant);
        }
        Some(variants)
    }

    /// Starts the join from the qualifier at `position`, which has the fewest elements.
    fn lead_with(&self, position: usize, qualifiers: &mut Vec<Qualifier>, head: Option<&Expr>) {
        let is_closed = |set: &Expr| {
            let is_delta = |var: &Var| self.deltas.values().any(|&delta| *var == Var::Local(delta));
            is_total(self.spec, set) && free([Node::Expr(set)]).iter().all(is_delta)
        };
        match qualifiers[position].clone() {
            Qualifier::Each(pattern, set) if is_plain(self.spec, &pattern) && is_closed(&set) => {
                // Innermost, it would add whole rows at a time, which is better still.
                let gives_rows = head.is_some_and(|head| match &head.kind {
                    ExprKind::Pair(_, second) if is_id_pair(self.spec, head.ty) => {
                        !mentioned([Node::Expr(second)]).is_disjoint(&bound(&pattern))
                    }
                    _ => false,
                });
                if !gives_rows {
                    qualifiers[..=position].rotate_right(1);
                }
            }
            // `x in new` becomes `y from new` and `x = y`.
            Qualifier::Guard(guard) => {
                if let ExprKind::In(element, set) = guard.kind
                    && let ExprKind::Local(delta) = set.kind
                    && let Some(&y) = self.elements.get(&delta)
                    && is_total(self.spec, &element)
                {
                    let pattern =
                        Pattern { kind: PatternKind::Bind(y), ty: element.ty, span: element.span };
                    let y = Expr { kind: ExprKind::Local(y), ..*element };
                    let kind = ExprKind::Compare(Comparison::Equal, element, y.into());
                    qualifiers[position] = Qualifier::Guard(Expr { kind, ..guard });
                    qualifiers.insert(0, Qualifier::Each(pattern, *set));
                }
            }
            _ => {}
        }
    }

    /// The only clause of `body`, with the parts of `argument` in the place of its variables.
    fn inlined(&self, body: &Match, argument: &Expr) -> Option<Expr> {
        let [(pattern, result)] = body.clauses.as_slice() else { return None };
        let mut values = BTreeMap::new();
        self.pair_up(pattern, argument, &mut values)?;
        let mut result = result.clone();
        rewrite(NodeMut::Expr(&mut result), &mut |expr| {
            if let ExprKind::Local(local) = expr.kind
                && let Some(&value) = values.get(&local)
            {
                expr.kind = value.kind.clone();
            }
        });
        Some(result)
    }

    fn pair_up<'e>(
        &self,
        pattern: &Pattern,
        value: &'e Expr,
        values: &mut BTreeMap<LocalId, &'e Expr>,
    ) -> Option<()> {
        match (&pattern.kind, &value.kind) {
            (PatternKind::Pair(p, q), ExprKind::Pair(a, b)) => {
                self.pair_up(p, a, values)?;
                self.pair_up(q, b, values)
            }
            (PatternKind::Bind(local), _) if is_total(self.spec, value) => {
                values.insert(*local, value);
                Some(())
            }
            _ => None,
        }
    }
}
