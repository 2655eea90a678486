//! Patterns, as tests that enclose what follows them.

use rabbit_types::ir as typed;

use super::builder::{logic, not};
use super::state::{Enclosure, HostBinding, Lowering, ty};
use crate::ir::*;
use crate::syntax::{Var, bound, is_irrefutable};

impl Lowering<'_> {
    /// What follows runs for each way in which `value` matches `pattern`, with its variables in scope.
    pub fn pattern(&mut self, pattern: &typed::Pattern, value: Expr) {
        use typed::PatternKind as P;
        match &pattern.kind {
            P::Wildcard => drop(self.settle(value, "ignored")),
            P::Bind(local) => self.bind(*local, value),
            P::As(local, inner) => {
                self.bind(*local, value);
                self.pattern(inner, self.frame.locals[local].clone());
            }
            P::Constant(constant) => {
                let constant = self.expr(constant);
                let is_equal = self.compare(Comparison::Equal, value, constant);
                self.when(Test::True(is_equal));
            }
            P::Pair(first, second) => {
                let names = [first, second].map(|part| self.hint(part));
                let value = if let ExprKind::Pair(..) = value.kind {
                    self.settle_parts(value, &names)
                } else {
                    value
                };
                let (a, b) = self.halves(value, [&names[0], &names[1]]);
                self.pattern(first, a);
                self.pattern(second, b);
            }
            P::Cast(summand, inner) => {
                let value = self.settle(value, "subject");
                let is_computed = matches!(self.plan.types[value.ty], Type::Order(..));
                let holding =
                    if is_computed { Holding::Owned } else { Holding::Borrowed(value.root()) };
                let (binder, part) = self.binder(&self.hint(inner), ty(inner.ty), holding);
                self.when(Test::Summand(*summand, value, binder));
                self.pattern(inner, part);
            }
            P::Set { elements, open } => {
                let members = Vec::from_iter(elements.iter().map(|element| (element, None)));
                self.members(&members, *open, value, pattern);
            }
            P::Map { entries, open } => {
                let members = Vec::from_iter(entries.iter().map(|(key, value)| (key, Some(value))));
                self.members(&members, *open, value, pattern);
            }
            P::Range(low, high) => {
                let (low_binder, from) = self.binder_for(low);
                let (high_binder, to) = self.binder_for(high);
                self.when(Test::Range(value, Binder::Pair(low_binder.into(), high_binder.into())));
                self.pattern(low, from);
                self.pattern(high, to);
            }
            P::Guard(inner, guard) => {
                self.pattern(inner, value);
                self.guard(guard);
            }
            P::Or(..) => self.alternatives(pattern, value),
            P::Host(host) => self.host_pattern(host, pattern.span, value),
            P::Variable(family, index) => {
                self.operand_pattern(index.as_deref(), |binder| {
                    Test::Member(*family, value, binder)
                });
            }
        }
    }

    /// Evaluates both halves of a pair before either is matched.
    fn settle_parts(&mut self, pair: Expr, names: &[String; 2]) -> Expr {
        let (first, second) = self.halves(pair, ["", ""]);
        let first = self.settle(first, &names[0]);
        let second = self.settle(second, &names[1]);
        self.pair(first, second)
    }

    /// What follows runs only if `guard` holds.
    pub fn guard(&mut self, guard: &typed::Expr) {
        let condition = self.expr(guard);
        self.when(Test::True(condition));
    }

    /// Matches the index or the argument that `test` binds, if there is one.
    pub fn operand_pattern(
        &mut self,
        operand: Option<&typed::Pattern>,
        test: impl FnOnce(Binder) -> Test,
    ) {
        let Some(operand) = operand else { return self.when(test(Binder::Ignored)) };
        let (binder, value) = self.binder_for(operand);
        self.when(test(binder));
        self.pattern(operand, value);
    }

    /// A good name for what `pattern` is matched against.
    pub fn hint(&self, pattern: &typed::Pattern) -> String {
        match &pattern.kind {
            typed::PatternKind::Bind(local) | typed::PatternKind::As(local, _) => {
                self.locals[*local].name.clone()
            }
            typed::PatternKind::Guard(inner, _) => self.hint(inner),
            _ => self.noun(ty(pattern.ty)),
        }
    }

    /// A binder that takes an owned value apart as far as `pattern` is made of pairs, and that value.
    pub fn binder_for(&mut self, pattern: &typed::Pattern) -> (Binder, Expr) {
        let typed::PatternKind::Pair(first, second) = &pattern.kind else {
            return self.binder(&self.hint(pattern), ty(pattern.ty), Holding::Owned);
        };
        let (first_binder, first) = self.binder_for(first);
        let (second_binder, second) = self.binder_for(second);
        (Binder::Pair(first_binder.into(), second_binder.into()), self.pair(first, second))
    }

    pub fn bind(&mut self, local: typed::LocalId, value: Expr) {
        let name = self.locals[local].name.clone();
        let value = match value.kind {
            ExprKind::Variable(variable)
                if self.frame.temporary.take_if(|it| *it == variable).is_some() =>
            {
                self.frame.variables[variable].name = name;
                value
            }
            ExprKind::Part(..) => self.named(value, &name),
            _ => self.settle(value, &name),
        };
        self.frame.locals.insert(local, value);
    }

    /// Tries each assignment of distinct elements, or of entries, to `members`, in printing order.
    fn members(
        &mut self,
        members: &[(&typed::Pattern, Option<&typed::Pattern>)],
        open: bool,
        value: Expr,
        whole: &typed::Pattern,
    ) {
        let collection = self.settle(value, "collection");
        if open && members.is_empty() {
            return;
        }
        let place = self.place(whole.span);
        let int = self.intern(Type::Int);
        let size = ExprKind::Size(collection.clone().into(), place).of(int);
        let count = ExprKind::Int(members.len() as i64).of(int);
        let is_finite = self.boolean(ExprKind::IsFinite(collection.clone().into()));
        let is_ignored = |part: &typed::Pattern| {
            is_irrefutable(part) && bound(part).is_disjoint(&self.analysis.mentioned)
        };
        // The variables of a top-level `val` are read though no expression mentions them.
        let only_counts = !self.frame.binds_values
            && members.iter().all(|(key, value)| is_ignored(key) && value.is_none_or(is_ignored));
        if !open {
            let has_count = self.compare(Comparison::Equal, size, count);
            self.when(Test::True(logic(Connective::And, is_finite, has_count)));
        } else if only_counts {
            let has_enough = self.compare(Comparison::AtLeast, size, count);
            self.when(Test::True(logic(Connective::Or, not(is_finite), has_enough)));
        }
        if only_counts {
            return;
        }

        let visit = self.visit_in_printing_order(collection.ty);
        let mut taken: Vec<Expr> = Vec::new();
        for &(key_pattern, value_pattern) in members {
            let (binder, key) =
                self.binder(&self.hint(key_pattern), ty(key_pattern.ty), Holding::Owned);
            let value = value_pattern.map(|pattern| (pattern, self.binder_for(pattern)));
            match &value {
                None => self.each(binder, Source::Elements(collection.clone(), visit, place)),
                Some((_, (value_binder, _))) => {
                    let entry = Binder::Pair(binder.into(), value_binder.clone().into());
                    self.each(entry, Source::Entries(collection.clone(), visit, place));
                }
            }
            for earlier in &taken {
                let differs = self.compare(Comparison::Unequal, key.clone(), earlier.clone());
                self.when(Test::True(differs));
            }
            self.pattern(key_pattern, key.clone());
            if let Some((pattern, (_, value))) = value {
                self.pattern(pattern, value);
            }
            taken.push(key);
        }
    }

    fn alternatives(&mut self, pattern: &typed::Pattern, value: Expr) {
        let value = self.settle(value, "subject");
        let variables = bound(pattern);
        let shared = Vec::from_iter(variables.iter().map(|&var| self.shared_variables(var)));
        let way = |alternative| {
            let (way, ()) = self.apart(|this| {
                this.pattern(alternative, value.clone());
                for (var, shared) in variables.iter().zip(&shared) {
                    for (binder, own) in
                        shared.iter().map(|it| it.0.clone()).zip(this.values_of(*var))
                    {
                        this.push(Statement::Let(binder, own));
                    }
                }
            });
            way
        };
        let either = Enclosure::Either(alternatives(pattern).into_iter().map(way).collect());
        if variables.is_empty() {
            let matches = self.found(vec![either]);
            return self.when(Test::True(matches));
        }
        self.frame.open.push(either);
        for (var, shared) in variables.into_iter().zip(shared) {
            let value = shared[0].1.clone();
            match var {
                Var::Local(local) => drop(self.frame.locals.insert(local, value)),
                Var::Host(variable) => {
                    let binding = HostBinding { value, origin: shared[1].1.clone() };
                    self.frame.host_variables.insert(variable, binding);
                }
            }
        }
    }

    /// The variables in which every alternative leaves the [values](Self::values_of) of `var`.
    fn shared_variables(&mut self, var: Var) -> Vec<(Binder, Expr)> {
        let (name, ty) = self.describe_capture(var);
        let stand_in = self.binder(&name, ty, Holding::Owned);
        let Var::Host(variable) = var else { return vec![stand_in] };
        let foreign = self.intern(Type::Foreign);
        vec![self.binder(&self.spec.host_variables[variable], foreign, Holding::Owned), stand_in]
    }

    /// The value of `var`, and for a host variable its origin too.
    fn values_of(&self, var: Var) -> Vec<Expr> {
        match var {
            Var::Local(local) => vec![self.frame.locals[&local].clone()],
            Var::Host(variable) => {
                let HostBinding { value, origin } = self.frame.host_variables[&variable].clone();
                vec![value, origin]
            }
        }
    }
}

fn alternatives(pattern: &typed::Pattern) -> Vec<&typed::Pattern> {
    match &pattern.kind {
        typed::PatternKind::Or(left, right) => [alternatives(left), alternatives(right)].concat(),
        _ => vec![pattern],
    }
}
