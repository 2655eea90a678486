//! Sets and folds. Whatever is united is gathered by one collector, without sets in between.

use rabbit_types::ir as typed;

use super::loops::Planned;
use super::state::{Lowering, ty};
use crate::ir::*;
use crate::joins::{Filter, Role, Sliced, sliced};
use crate::syntax::{is_total, terms};

/// The most terms of a union, or computed elements of a literal, that stay in one expression.
const MOST_OPERANDS: usize = 32;

impl Lowering<'_> {
    /// A set's name, a range, a literal, a comprehension or a union.
    pub fn set(&mut self, expr: &typed::Expr) -> Expr {
        let kind = match &expr.kind {
            typed::ExprKind::Universe => ExprKind::Universe(self.place(expr.span)),
            typed::ExprKind::Range(low, high) => {
                let [low, high] = self.operands([low, high]);
                ExprKind::Range(low, high)
            }
            typed::ExprKind::Set(elements, qualifiers)
                if qualifiers.is_empty()
                    && (elements.len() <= MOST_OPERANDS || elements.iter().all(is_constant)) =>
            {
                ExprKind::SetOf(self.values(elements))
            }
            _ => {
                return self
                    .collected("set", ty(expr.ty), Collector::Set, |this| this.gather(expr));
            }
        };
        kind.of(ty(expr.ty))
    }

    /// Whether `expr` is a union that is better gathered than joined two sets at a time.
    pub fn is_union_of_many(&self, expr: &typed::Expr) -> bool {
        let is_many = |term: &&typed::Expr| match &term.kind {
            typed::ExprKind::Set(_, qualifiers) => !qualifiers.is_empty(),
            other => matches!(other, typed::ExprKind::Fold(Operator::Plus, _)),
        };
        matches!(self.spec.types[expr.ty], typed::Type::Power(_)) && {
            let terms = terms(expr);
            terms.len() > MOST_OPERANDS || terms.len() > 1 && terms.iter().any(is_many)
        }
    }

    /// Adds the elements of the set `expr` to the collector.
    fn gather(&mut self, expr: &typed::Expr) {
        for term in terms(expr) {
            self.scope(|this| match &term.kind {
                typed::ExprKind::Set(heads, qualifiers) => this.comprehension(heads, qualifiers),
                typed::ExprKind::Fold(Operator::Plus, sets)
                    if let typed::ExprKind::Set(heads, qualifiers) = &sets.kind =>
                {
                    this.qualifiers(qualifiers, heads);
                    heads.iter().for_each(|head| this.gather(head));
                }
                _ => {
                    let set = this.expr(term);
                    this.push(Statement::Add(Addition::Set(set)));
                }
            });
        }
    }

    /// Adds the elements of a comprehension to the collector, a whole set at a time if it can.
    pub fn comprehension(&mut self, heads: &[typed::Expr], qualifiers: &[typed::Qualifier]) {
        let Planned { joins, is_ordered } = self.plan_qualifiers(qualifiers, heads);
        if let [head] = heads
            && let Some(sliced) = sliced(self.spec, head, &joins)
        {
            self.joins(sliced.outer, is_ordered);
            let addition = self.whole_slice(&sliced, head);
            return self.push(Statement::Add(addition));
        }
        self.joins(&joins, is_ordered);
        self.add_each(heads);
    }

    fn add_each(&mut self, elements: &[typed::Expr]) {
        for element in elements {
            self.scope(|this| {
                let element = this.expr(element);
                this.push(Statement::Add(Addition::Element(element)));
            });
        }
    }

    fn whole_slice(&mut self, sliced: &Sliced<'_>, head: &typed::Expr) -> Addition {
        let (_, source) = self.slice(sliced.pattern, sliced.set, sliced.access);
        let place = self.place(sliced.set.span);
        let mut slice = match sliced.role {
            Role::Firsts => ExprKind::Firsts(source.into(), place)
                .of(self.intern(Type::Set(Storage::Bits, ty(head.ty)))),
            _ => {
                let ty = source.ty;
                ExprKind::Listed(source.into(), place).of(ty)
            }
        };
        for filter in &sliced.filters {
            slice = self.filtered(slice, filter);
        }
        match sliced.role {
            Role::Elements | Role::Firsts => Addition::Set(slice),
            Role::Row(first) => Addition::Slice(Half::First, self.expr(first), slice),
            Role::Column(second) => Addition::Slice(Half::Second, self.expr(second), slice),
        }
    }

    /// What passes `filter` of `slice`. Like the guard, the filter is not evaluated for no element.
    fn filtered(&mut self, slice: Expr, filter: &Filter<'_>) -> Expr {
        let slice = self.named(slice, "elements");
        if !is_total(self.spec, filter.set) {
            self.unless_bottom(slice.clone());
        }
        let ty = slice.ty;
        let set = self.expr(filter.set);
        let other = match filter.part {
            Role::Row(first) => {
                ExprKind::Slice(Half::First, set.into(), self.expr(first).into()).of(ty)
            }
            Role::Column(second) => {
                ExprKind::Slice(Half::Second, set.into(), self.expr(second).into()).of(ty)
            }
            Role::Elements | Role::Firsts => set,
        };
        let operator = if filter.keeps { Operator::Times } else { Operator::Minus };
        ExprKind::Combine(operator, slice.into(), other.into()).of(ty)
    }

    pub fn fold(&mut self, operator: Operator, set: &typed::Expr, whole: &typed::Expr) -> Expr {
        let result = ty(whole.ty);
        let place = self.place(whole.span);
        let is_int = self.plan.types[result] == Type::Int;
        let collector =
            if is_int { Collector::Arithmetic(operator, place) } else { Collector::Fold(operator) };
        match &set.kind {
            typed::ExprKind::Set(..)
                if operator == Operator::Plus
                    && matches!(self.plan.types[result], Type::Set(..)) =>
            {
                self.set(whole)
            }
            // A lattice absorbs a repeated term, so the set itself is never made.
            typed::ExprKind::Set(heads, qualifiers) if !is_int => {
                self.collected("total", result, collector, |this| {
                    this.qualifiers(qualifiers, heads);
                    this.add_each(heads);
                })
            }
            _ => self.collected("total", result, collector, |this| {
                let set = this.expr(set);
                let (binder, term) = this.binder("term", result, Holding::Owned);
                this.each(binder, Source::Elements(set, Visit::Stored, place));
                this.push(Statement::Add(Addition::Element(term)));
            }),
        }
    }

    pub fn membership(&mut self, element: &typed::Expr, set: &typed::Expr) -> ExprKind {
        let [element, set] = self.operands([element, set]);
        match set.kind {
            ExprKind::SetOf(choices) if self.plan.types.info(element.ty).is_copy => {
                let is_calm = choices.iter().all(Expr::is_trivial);
                let element = if is_calm { *element } else { self.settle(*element, "element") };
                ExprKind::Among(choices, element.into())
            }
            _ => {
                let element = self.ahead_of(*element, &set);
                ExprKind::Contains(set, element.into())
            }
        }
    }
}

fn is_constant(expr: &typed::Expr) -> bool {
    use typed::ExprKind as E;
    match &expr.kind {
        E::Int(_) | E::Bool(_) | E::Element(_) | E::Text(_) => true,
        E::Pair(first, second) => is_constant(first) && is_constant(second),
        _ => false,
    }
}
