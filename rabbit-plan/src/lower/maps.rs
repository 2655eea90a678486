//! Maps of all three kinds.

use rabbit_types::ir as typed;

use super::builder::not;
use super::state::{Lowering, ty};
use crate::ir::*;
use crate::syntax::only_element;

impl Lowering<'_> {
    pub fn map_at(&mut self, map: &typed::Expr, key: &typed::Expr, whole: &typed::Expr) -> Expr {
        let [map, key] = self.operands([map, key]);
        let kind = match self.plan.types[map.ty] {
            Type::Map(MapKind::Pointwise, ..) => ExprKind::Get(map, key),
            _ => ExprKind::At(map, key, self.place(whole.span)),
        };
        kind.of(ty(whole.ty))
    }

    /// A literal, or an update of `base`.
    pub fn map(
        &mut self,
        base: Option<&typed::Expr>,
        rules: &[typed::MapRule],
        whole: &typed::Expr,
    ) -> Expr {
        let map = ty(whole.ty);
        let otherwise = rules.iter().find_map(|rule| match rule {
            typed::MapRule::Otherwise(value) => Some(value),
            _ => None,
        });
        let start = match (otherwise, base) {
            (Some(value), _) => ExprKind::Constant(self.expr(value).into()).of(map),
            (None, Some(base)) => self.expr(base),
            (None, None) => ExprKind::Bottom.of(map),
        };
        let place = self.place(whole.span);
        let rules = Vec::from_iter(
            rules.iter().filter(|rule| !matches!(rule, typed::MapRule::Otherwise(_))),
        );
        match rules.as_slice() {
            [] => start,
            [typed::MapRule::Key(key, value)] => {
                let mut start = [start];
                let [key, value] = self.after(&mut start, |this| this.operands([key, value]));
                let [start] = start;
                ExprKind::With { map: start.into(), key, value, place }.of(map)
            }
            _ => self.collected("map", map, Collector::Updates(start, place), |this| {
                this.map_rules(&rules)
            }),
        }
    }

    fn map_rules(&mut self, rules: &[&typed::MapRule]) {
        // A pattern ranges over all keys, so its value is evaluated only for those that have none yet.
        let given = rules.iter().find_map(|rule| match rule {
            typed::MapRule::Pattern { keys, .. } if rules.len() > 1 => Some(ty(keys.ty)),
            _ => None,
        });
        let given = given.map(|set| self.held(ExprKind::Bottom.of(set), "given", Holding::Mutable));
        for (position, rule) in rules.iter().enumerate() {
            self.scope(|this| {
                let Some((key, value)) = this.keys_of(rule) else { return };
                if let Some(given) = &given {
                    if position > 0 {
                        let has_value =
                            ExprKind::Contains(given.clone().into(), key.clone().into());
                        this.when(Test::True(not(this.boolean(has_value))));
                    }
                    if let Some(variable) = given.root().filter(|_| position + 1 < rules.len()) {
                        let new = ExprKind::SetOf(vec![key.clone()]).of(given.ty);
                        this.push(Statement::Update(variable, Operator::Plus, new));
                    }
                }
                let value = this.expr(value);
                this.push(Statement::Add(Addition::Entry(key, value)));
            });
        }
    }

    /// What follows runs for each key of `rule`. Gives that key, and the rule's value.
    fn keys_of<'r>(&mut self, rule: &'r typed::MapRule) -> Option<(Expr, &'r typed::Expr)> {
        match rule {
            typed::MapRule::Key(key, value) => {
                let key = self.expr(key);
                Some((self.settle(key, "key"), value))
            }
            typed::MapRule::Pattern { key: pattern, keys, value } => {
                let repeated = [typed::Node::Pattern(pattern), typed::Node::Expr(value)];
                let is_ordered = self.analysis.depends_on_order(repeated, self.group);
                let place = self.place(keys.span);
                let keys = self.expr(keys);
                let visit = self.visit(keys.ty, is_ordered);
                let (binder, key) =
                    self.binder(&self.hint(pattern), ty(pattern.ty), Holding::Owned);
                self.each(binder, Source::Elements(keys, visit, place));
                self.once(|this| this.pattern(pattern, key.clone()));
                Some((key, value))
            }
            typed::MapRule::Otherwise(_) => None,
        }
    }

    pub fn map_comprehension(
        &mut self,
        entries: &[(typed::Expr, typed::Expr)],
        qualifiers: &[typed::Qualifier],
        whole: &typed::Expr,
    ) -> Expr {
        let is_pointwise =
            matches!(self.spec.types[whole.ty], typed::Type::Map(MapKind::Pointwise, ..));
        let elements: Option<Vec<_>> =
            entries.iter().map(|(_, value)| only_element(value)).collect();
        let (values, collector) = match elements {
            Some(elements) if is_pointwise => (elements, Collector::Rows),
            _ => (
                entries.iter().map(|(_, value)| value).collect(),
                Collector::Entries(self.place(whole.span)),
            ),
        };
        self.collected("map", ty(whole.ty), collector, |this| {
            this.qualifiers(qualifiers, entries.iter().flat_map(|(key, value)| [key, value]));
            for ((key, _), value) in entries.iter().zip(values) {
                let [key, value] = this.operands([key, value]);
                this.push(Statement::Add(Addition::Entry(*key, *value)));
            }
        })
    }
}
