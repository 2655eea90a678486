//! Joins, as loops and tests that enclose what follows them.

use rabbit_types::ir as typed;

use super::builder::{Heading, not};
use super::state::{Lowering, ty};
use crate::ir::*;
use crate::joins::{Access, Freedom, Fresh, Join, Key, Planner};
use crate::syntax::is_total;

/// The steps of a comprehension or a quantifier, and the order in which its loops visit their sets.
pub struct Planned {
    pub joins: Vec<Join>,
    pub is_ordered: bool,
}

impl Lowering<'_> {
    pub fn planner(&mut self, freedom: Freedom) -> Planner<'_> {
        let fresh =
            Fresh { types: &self.spec.types, locals: &mut self.locals, bool: self.analysis.bool };
        Planner::new(self.spec, &self.analysis.dependencies, fresh, freedom)
    }

    /// Plans `qualifiers`, for each way through which the `heads` are evaluated.
    pub fn plan_qualifiers<'e>(
        &mut self,
        qualifiers: &'e [typed::Qualifier],
        heads: impl IntoIterator<Item = &'e typed::Expr>,
    ) -> Planned {
        // The first generator's collection is evaluated before anything is visited.
        let first_collection =
            usize::from(!matches!(qualifiers.first(), Some(typed::Qualifier::Guard(_))));
        let repeated = qualifiers.iter().flat_map(typed::Node::of_qualifier).skip(first_collection);
        let repeated = repeated.chain(heads.into_iter().map(typed::Node::Expr));
        let is_ordered =
            !qualifiers.is_empty() && self.analysis.depends_on_order(repeated, self.group);
        let freedom = if is_ordered { Freedom::Guards } else { Freedom::BetweenCalls };
        let joins =
            self.planner(freedom).plan(qualifiers.iter().cloned().map(typed::Premise::Qualifier));
        Planned { joins, is_ordered }
    }

    /// What follows runs for every choice that `qualifiers` allow, and evaluates the `heads`.
    pub fn qualifiers<'e>(
        &mut self,
        qualifiers: &'e [typed::Qualifier],
        heads: impl IntoIterator<Item = &'e typed::Expr>,
    ) {
        let Planned { joins, is_ordered } = self.plan_qualifiers(qualifiers, heads);
        self.joins(&joins, is_ordered);
    }

    pub fn joins(&mut self, joins: &[Join], is_ordered: bool) {
        for join in joins {
            match join {
                Join::Guard(guard) => self.guard(guard),
                Join::Bind(pattern, value) => {
                    let value = self.expr(value);
                    let value = self.settle(value, &self.hint(pattern));
                    self.once(|this| this.pattern(pattern, value));
                }
                Join::Each(pattern, set, access) => self.elements(pattern, set, access, is_ordered),
                Join::Entry(key, value, map, Some(fixed)) => self.entry(key, value, map, fixed),
                Join::Entry(key, value, map, None) => self.entries(key, value, map, is_ordered),
                Join::Constraint(_) => unreachable!("a constraint starts a stage"),
            }
        }
    }

    pub fn visit(&self, collection: TypeId, is_ordered: bool) -> Visit {
        if is_ordered { self.visit_in_printing_order(collection) } else { Visit::Stored }
    }

    /// The cheapest visit of a set or a map that follows the printing order.
    pub fn visit_in_printing_order(&self, collection: TypeId) -> Visit {
        let types = &self.plan.types;
        let is_plain_id = |ty: &Type| match ty {
            Type::Host(host) => self.plan.hosts[*host].kind == HostKind::Node,
            _ => matches!(ty, Type::Bool | Type::Enum(_)),
        };
        let is_stored_so = match types[collection] {
            Type::Set(_, element) => !types.contains(element, |ty| {
                !is_plain_id(ty) && !matches!(ty, Type::Int | Type::Pair(..) | Type::Sum(_))
            }),
            _ => is_plain_id(&types[types.halves(collection).0]),
        };
        if is_stored_so { Visit::Stored } else { Visit::Printed }
    }

    fn elements(
        &mut self,
        pattern: &typed::Pattern,
        set: &typed::Expr,
        access: &Access,
        is_ordered: bool,
    ) {
        let place = self.place(set.span);
        let (pattern, source) = match access {
            Access::Member(element) => {
                let set = self.keyed_set(set, [element]);
                let element = self.expr(element);
                let element = self.settle(element, &self.hint(pattern));
                self.when(Test::True(
                    self.boolean(ExprKind::Contains(set.into(), element.clone().into())),
                ));
                return self.pattern(pattern, element);
            }
            Access::Index(keys) => {
                let set = self.keyed_set(set, keys.iter().map(|key| &key.outer));
                let key = self.values(keys.iter().map(|key| &key.outer));
                let key = self.tuple(key);
                let index = self.index(pattern, keys, set.ty, key.ty);
                let visit = self.visit(set.ty, is_ordered);
                (pattern, Source::Indexed { index, set, key, visit, place })
            }
            Access::Scan | Access::Row(_) | Access::Column(_) => {
                let (pattern, set) = self.slice(pattern, set, access);
                let visit = self.visit(set.ty, is_ordered);
                (pattern, Source::Elements(set, visit, place))
            }
        };
        let (binder, element) = self.binder_for(pattern);
        self.each(binder, source);
        self.once(|this| this.pattern(pattern, element));
    }

    /// The set that a scan, or a look-up of a row or column, goes through, and the part of
    /// `pattern` that its elements are matched against.
    pub fn slice<'p>(
        &mut self,
        pattern: &'p typed::Pattern,
        set: &typed::Expr,
        access: &Access,
    ) -> (&'p typed::Pattern, Expr) {
        let (half, key, fixed, varying) = match (&pattern.kind, access) {
            (typed::PatternKind::Pair(first, second), Access::Row(key)) => {
                (Half::First, key, first, second)
            }
            (typed::PatternKind::Pair(first, second), Access::Column(key)) => {
                (Half::Second, key, second, first)
            }
            _ => return (pattern, self.expr(set)),
        };
        let relation = self.keyed_set(set, [key]);
        let key = self.expr(key);
        let key = self.settle(key, &self.hint(fixed));
        if !matches!(fixed.kind, typed::PatternKind::Constant(_)) {
            self.pattern(fixed, key.clone());
        }
        let slice_type = self.intern(Type::Set(Storage::Bits, ty(varying.ty)));
        (varying, ExprKind::Slice(half, relation.into(), key.into()).of(slice_type))
    }

    /// A set that is looked up by `keys`. If one of them can fail, it is not evaluated for an
    /// empty set, just as the guard that it came from is not.
    fn keyed_set<'e>(
        &mut self,
        set: &typed::Expr,
        keys: impl IntoIterator<Item = &'e typed::Expr>,
    ) -> Expr {
        let set = self.expr(set);
        let set = self.settle(set, "source");
        if !keys.into_iter().all(|key| is_total(self.spec, key)) {
            self.unless_bottom(set.clone());
        }
        set
    }

    pub fn unless_bottom(&mut self, value: Expr) {
        self.when(Test::True(not(self.boolean(ExprKind::IsBottom(value.into())))));
    }

    fn index(
        &mut self,
        pattern: &typed::Pattern,
        keys: &[Key],
        set: TypeId,
        key: TypeId,
    ) -> IndexId {
        let heading = Heading::new("index key", Outcome::Key(key)).at(self.place(pattern.span));
        let key_of = self.procedure(heading, |this| {
            let element = this.parameter("element", ty(pattern.ty));
            this.pattern(pattern, element);
            let parts = this.values(keys.iter().map(|key| &key.inner));
            let key = this.tuple(parts);
            this.push(Statement::Return(key));
        });
        self.plan.indexes.push(Index { set, key, key_of })
    }

    fn entry(
        &mut self,
        key: &typed::Pattern,
        value: &typed::Pattern,
        map: &typed::Expr,
        fixed: &typed::Expr,
    ) {
        let [map, fixed] = self.operands([map, fixed]);
        let map = self.settle(*map, "source");
        let fixed = self.settle(*fixed, &self.hint(key));
        let found = ExprKind::Get(map.into(), fixed.clone().into()).of(ty(value.ty));
        let found = self.named(found, &self.hint(value));
        self.unless_bottom(found.clone());
        self.once(|this| {
            this.pattern(key, fixed);
            this.pattern(value, found);
        });
    }

    fn entries(
        &mut self,
        key: &typed::Pattern,
        value: &typed::Pattern,
        map: &typed::Expr,
        is_ordered: bool,
    ) {
        let place = self.place(map.span);
        let map = self.expr(map);
        let visit = self.visit(map.ty, is_ordered);
        let (key_binder, found_key) = self.binder_for(key);
        let (value_binder, found_value) = self.binder_for(value);
        self.each(
            Binder::Pair(key_binder.into(), value_binder.into()),
            Source::Entries(map, visit, place),
        );
        self.once(|this| {
            this.pattern(key, found_key);
            this.pattern(value, found_value);
        });
    }

    /// Looks for a witness, or for a counterexample.
    pub fn quantified(
        &mut self,
        quantifier: Quantifier,
        qualifiers: &[typed::Qualifier],
        body: &typed::Expr,
    ) -> Expr {
        let mut search = qualifiers.to_vec();
        require(body, quantifier == Quantifier::Some, &mut search);
        let has_paths = self.isolate_cases(&mut search);
        let (search, ()) = self.apart(|this| {
            // The first element that is found decides which path explains the verdict.
            let Planned { joins, is_ordered } = this.plan_qualifiers(&search, []);
            this.joins(&joins, is_ordered || has_paths);
        });
        let found = self.found(search);
        if quantifier == Quantifier::Some { found } else { not(found) }
    }
}

/// Adds guards which say that `formula` has the truth value `wanted`.
fn require(formula: &typed::Expr, wanted: bool, guards: &mut Vec<typed::Qualifier>) {
    use typed::ExprKind as E;
    let kind = match (&formula.kind, wanted) {
        (E::Not(operand), _) => return require(operand, !wanted, guards),
        (E::Or(left, right), false) => {
            require(left, false, guards);
            return require(right, false, guards);
        }
        (E::Compare(Comparison::Unequal, left, right), false) => {
            E::Compare(Comparison::Equal, left.clone(), right.clone())
        }
        (kind, true) => kind.clone(),
        (_, false) => E::Not(Box::new(formula.clone())),
    };
    guards.push(typed::Qualifier::Guard(typed::Expr { kind, ..*formula }));
}
