//! What is plain from the text of expressions about the order of their values.

use rabbit_types::ir::{
    Action, Expr, ExprKind, LocalId, Pattern, PatternKind, Spec, Type, TypeId, ValueId,
};
use rustc_hash::FxHashMap;

use crate::syntax::terms;

/// The declaration of a top-level value, which is the variable `local` of its pattern.
#[derive(Clone, Copy)]
pub struct Val<'s> {
    pub pattern: &'s Pattern,
    pub expr: &'s Expr,
    pub local: LocalId,
}

pub struct Text<'s> {
    spec: &'s Spec,
    pub vals: FxHashMap<ValueId, Val<'s>>,
}

impl<'s> Text<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        let mut vals = FxHashMap::default();
        for step in &spec.steps {
            if let Action::Val { pattern, expr, values } = &step.action {
                vals.extend(values.iter().map(|&(local, id)| (id, Val { pattern, expr, local })));
            }
        }
        Self { spec, vals }
    }

    /// What `expr` stands for, if it is the name of a `val`, and else `expr` itself.
    fn definition<'e>(&'e self, mut expr: &'e Expr) -> &'e Expr {
        while let ExprKind::Value(id) = expr.kind
            && let Some(val) = self.vals.get(&id)
            && let PatternKind::Bind(_) = val.pattern.kind
        {
            expr = val.expr;
        }
        expr
    }

    pub fn is_least(&self, expr: &Expr) -> bool {
        match &self.definition(expr).kind {
            ExprKind::Bottom | ExprKind::Bool(false) => true,
            ExprKind::Set(elements, _) => elements.is_empty(),
            ExprKind::Pair(first, second) => self.is_least(first) && self.is_least(second),
            _ => false,
        }
    }

    pub fn is_greatest(&self, expr: &Expr) -> bool {
        match &self.definition(expr).kind {
            ExprKind::Top | ExprKind::Bool(true) | ExprKind::Universe => true,
            ExprKind::Pair(first, second) => self.is_greatest(first) && self.is_greatest(second),
            ExprKind::Set(elements, qualifiers) if qualifiers.is_empty() => {
                let mut positions =
                    Vec::from_iter(elements.iter().filter_map(|it| match it.kind {
                        ExprKind::Element(position) => Some(position),
                        _ => None,
                    }));
                positions.sort_unstable();
                positions.dedup();
                self.is_all_of(expr.ty, positions.len())
            }
            _ => false,
        }
    }

    /// Whether a set of type `ty` that has `size` elements has all that it can.
    pub fn is_all_of(&self, ty: TypeId, size: usize) -> bool {
        matches!(self.spec.types[ty], Type::Power(element) if self.spec.count(element) == Some(size as u64))
    }

    /// Whether `low <= high` is plain.
    pub fn covers(&self, high: &Expr, low: &Expr) -> bool {
        if self.spec.types[high.ty] == Type::Int {
            return is_same(high, low);
        }
        let high_terms = terms(high);
        let high_elements = || high_terms.iter().filter_map(|term| listed(term)).flatten();
        let is_covered = |term: &Expr| match listed(term) {
            Some(elements) => elements.iter().all(|a| high_elements().any(|b| is_same(a, b))),
            None => self.is_least(term) || high_terms.iter().any(|it| is_same(it, term)),
        };
        self.is_greatest(high) || terms(low).into_iter().all(is_covered)
    }

    /// Whether it is plain that a value can lose something when it changes `from` one expression
    /// `to` the other.
    pub fn drops(&self, from: &Expr, to: &Expr) -> bool {
        let is_literal = |expr: &Expr| match (&self.spec.types[expr.ty], &expr.kind) {
            (Type::Flat(_), ExprKind::Cast(_, inner)) => is_constant(inner),
            _ => listed(expr).is_some_and(|elements| elements.iter().all(is_constant)),
        };
        // A variable may hold anything, so it need not have what a literal has.
        let is_plain = |term: &Expr| {
            is_literal(term) || matches!(term.kind, ExprKind::Local(_) | ExprKind::Equation(_))
        };
        let is_of_sets = matches!(self.spec.types[to.ty], Type::Power(_));
        let lacks_it = is_literal(to) || is_of_sets && terms(to).into_iter().all(is_plain);
        !self.covers(to, from) && (self.covers(from, to) || is_literal(from) && lacks_it)
    }
}

/// The elements of a set literal.
fn listed(expr: &Expr) -> Option<&[Expr]> {
    match &expr.kind {
        ExprKind::Set(elements, qualifiers) if qualifiers.is_empty() => Some(elements),
        _ => None,
    }
}

/// Whether `expr` is a literal that has no parts.
pub fn is_constant(expr: &Expr) -> bool {
    use ExprKind as E;
    matches!(expr.kind, E::Int(_) | E::Bool(_) | E::Element(_) | E::Text(_))
}

/// Whether two expressions are written alike.
pub fn is_same(a: &Expr, b: &Expr) -> bool {
    use ExprKind as E;
    a.ty == b.ty
        && match (&a.kind, &b.kind) {
            (E::Int(a), E::Int(b)) => a == b,
            (E::Bool(a), E::Bool(b)) => a == b,
            (E::Element(a), E::Element(b)) => a == b,
            (E::Text(a), E::Text(b)) => a == b,
            (E::Local(a), E::Local(b)) => a == b,
            (E::Value(a), E::Value(b)) => a == b,
            (E::Function(a), E::Function(b)) => a == b,
            (E::Equation(a), E::Equation(b)) => a == b,
            (E::Cast(i, a), E::Cast(j, b)) => i == j && is_same(a, b),
            (E::Pair(a, b), E::Pair(c, d)) | (E::Apply(a, b), E::Apply(c, d)) => {
                is_same(a, c) && is_same(b, d)
            }
            (E::Lookup(side, id, by, a), E::Lookup(other_side, other_id, other_by, b)) => {
                (side, id, by) == (other_side, other_id, other_by) && is_same(a, b)
            }
            _ => false,
        }
}
