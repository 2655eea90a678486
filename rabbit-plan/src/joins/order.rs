//! Chooses the order of a join's premises: at each step, the cheapest that may run now.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, FamilyId, LocalId, MapKind, Node, Pattern, PatternKind, Premise,
    Qualifier, Rhs, Spec, Type,
};

use super::access::{Guarded, access, determined, fixing};
use super::join::{Join, Key, Waiting};
use super::premises::{Fresh, operand, patterns, patterns_mut, variables};
use crate::dependencies::Dependencies;
use crate::ir::PremiseSource;
use crate::roots::{of_premise, of_premise_mut};
use crate::syntax::{
    Var, Vars, bound, conjuncts, expressions, free, is_irrefutable, is_movable, is_plain, is_total,
    only_element,
};

/// Which premises may run before they are written. One that can fail never does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    /// Only guards, as in a comprehension whose visiting order can reach a result.
    Guards,
    /// Any, but not ahead of one that can fail or call something, as in other comprehensions.
    BetweenCalls,
    /// Any, as in a rule.
    All,
}

/// What is done first, if there is a choice. Atoms come late, since there are far more of them than
/// of other constraints, and a probe can take them a set at a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Test,
    KeyedConstraints,
    KeyedGenerator,
    /// A generator whose set comes from a variable of the join, or takes work to find.
    DependentGenerator,
    Probe,
    KeyedAtoms,
    Constraints,
    Generator,
    Atoms,
}

pub struct Planner<'s> {
    spec: &'s Spec,
    dependencies: &'s Dependencies,
    fresh: Fresh<'s>,
    freedom: Freedom,
    /// In the order written. The first is always ready.
    pending: Vec<Pending>,
    /// The variables of the join that have been bound so far, and those that have not.
    known: Vars,
    unknown: Vars,
    joins: Vec<Join>,
}

/// A premise, with the answers to what is asked of it again and again.
struct Pending {
    premise: Premise,
    binds: Vars,
    uses: Vars,
    /// Whether its expressions cannot fail, and whether its patterns cannot either.
    is_total: bool,
    is_movable: bool,
}

impl Pending {
    fn new(spec: &Spec, premise: Premise) -> Self {
        let is_total = expressions(of_premise(&premise)).all(|expr| is_total(spec, expr));
        Self {
            binds: variables(&premise),
            uses: free(of_premise(&premise)),
            is_total,
            is_movable: matches!(&premise, Premise::Qualifier(it) if is_movable(spec, it)),
            premise,
        }
    }
}

impl<'s> Planner<'s> {
    pub fn new(
        spec: &'s Spec,
        dependencies: &'s Dependencies,
        fresh: Fresh<'s>,
        freedom: Freedom,
    ) -> Self {
        Self {
            spec,
            dependencies,
            fresh,
            freedom,
            pending: Default::default(),
            known: Default::default(),
            unknown: Default::default(),
            joins: Vec::new(),
        }
    }

    pub fn plan(mut self, premises: impl IntoIterator<Item = Premise>) -> Vec<Join> {
        premises.into_iter().for_each(|premise| self.add(premise));
        self.unknown = self.pending.iter().flat_map(|it| &it.binds).copied().collect();
        while let Some(position) = self.best() {
            match self.pending[position].premise {
                Premise::Qualifier(_) => self.take_qualifier(position),
                Premise::Constraint(..) => self.take_constraint(position),
            }
        }
        self.joins
    }

    /// Adds `premise`, with each of its conditions as a guard of its own.
    fn add(&mut self, premise: Premise) {
        let qualifiers = match premise {
            Premise::Qualifier(Qualifier::Guard(guard)) => conjuncts(guard)
                .into_iter()
                .flat_map(split_equality)
                .map(Qualifier::Guard)
                .collect(),
            Premise::Qualifier(Qualifier::Each(ref pattern, ref set))
                if let Some((plain, guards)) = apart_from_guards(self.spec, pattern) =>
            {
                self.add(Premise::Qualifier(Qualifier::Each(plain, set.clone())));
                for guard in guards {
                    self.add(Premise::Qualifier(Qualifier::Guard(guard)));
                }
                return;
            }
            Premise::Qualifier(Qualifier::Each(
                Pattern { kind: PatternKind::Guard(pattern, guard), .. },
                set,
            )) if is_plain(self.spec, &pattern) => {
                self.add(Premise::Qualifier(Qualifier::Each(*pattern, set)));
                return self.add(Premise::Qualifier(Qualifier::Guard(*guard)));
            }
            Premise::Qualifier(generator) => vec![generator],
            constraint => return self.pending.push(Pending::new(self.spec, constraint)),
        };
        let premises = qualifiers.into_iter().map(Premise::Qualifier);
        self.pending.extend(premises.map(|premise| Pending::new(self.spec, premise)));
    }

    fn best(&self) -> Option<usize> {
        let candidates = match self.pending.first()? {
            first if self.freedom != Freedom::All && !first.is_movable => 1,
            _ => self.window(),
        };
        let ready = (0..candidates).filter(|&position| self.is_ready(position));
        ready.min_by_key(|&position| self.cost(position))
    }

    /// How many of the pending premises come before the first that nothing may overtake, not
    /// counting the very first as such a one.
    fn window(&self) -> usize {
        let is_open = |later: &&Pending| self.freedom == Freedom::All || later.is_movable;
        1 + self.pending[1..].iter().take_while(is_open).count()
    }

    /// What can fail never overtakes a premise. Nor is a variable bound ahead of an intricate
    /// pattern that binds it.
    fn is_ready(&self, position: usize) -> bool {
        let candidate = &self.pending[position];
        let may_run_early = match &candidate.premise {
            Premise::Qualifier(Qualifier::Guard(_)) => true,
            _ if self.freedom == Freedom::Guards => false,
            Premise::Qualifier(Qualifier::Each(_, set)) => {
                !self.dependencies.may_be_endless(self.spec, set)
            }
            Premise::Qualifier(Qualifier::Entry(..)) | Premise::Constraint(..) => true,
        };
        let is_in_the_way = |earlier: &Pending| {
            !earlier.binds.is_disjoint(&candidate.binds)
                && matches!(earlier.premise, Premise::Qualifier(_))
                && patterns(of_premise(&earlier.premise)).any(|it| !is_plain(self.spec, it))
        };
        position == 0
            || may_run_early
                && candidate.is_total
                && candidate.uses.is_disjoint(&self.unknown)
                && !self.pending[..position].iter().any(is_in_the_way)
    }

    fn cost(&self, position: usize) -> Cost {
        let candidate = &self.pending[position];
        let shares = |known: &Vars| !candidate.binds.is_disjoint(known);
        match &candidate.premise {
            Premise::Qualifier(Qualifier::Guard(_)) => Cost::Test,
            Premise::Qualifier(Qualifier::Each(_, set)) if only_element(set).is_some() => {
                Cost::Test
            }
            Premise::Qualifier(_) if shares(&self.known) || !self.keys(position).is_empty() => {
                Cost::KeyedGenerator
            }
            Premise::Qualifier(_)
                if !candidate.is_total || !candidate.uses.is_disjoint(&self.known) =>
            {
                Cost::DependentGenerator
            }
            Premise::Qualifier(_) => Cost::Generator,
            Premise::Constraint(left, right) => {
                let mut known = self.known.clone();
                known.extend(
                    self.fixed_variables(position).into_iter().map(|(local, _)| Var::Local(local)),
                );
                match (self.is_atomic(right), shares(&known)) {
                    (true, _) if determined(left, &known).is_some() => Cost::Probe,
                    (true, true) => Cost::KeyedAtoms,
                    (true, false) => Cost::Atoms,
                    (false, true) => Cost::KeyedConstraints,
                    (false, false) => Cost::Constraints,
                }
            }
        }
    }

    fn is_atomic(&self, right: &Rhs<Pattern>) -> bool {
        matches!(right, Rhs::Term(constructor, _) if self.spec.constructors[*constructor].atomic)
    }

    /// The equality guards that can be keys of the premise at `position`.
    fn keys(&self, position: usize) -> Vec<Guarded> {
        let candidate = &self.pending[position];
        let (own, always_matches) = match &candidate.premise {
            Premise::Qualifier(Qualifier::Each(pattern, _)) if is_plain(self.spec, pattern) => {
                (bound(pattern), is_irrefutable(pattern))
            }
            Premise::Qualifier(Qualifier::Entry(key, ..)) if is_plain(self.spec, key) => {
                (bound(key), false)
            }
            Premise::Qualifier(_) => return Vec::new(),
            Premise::Constraint(..) => {
                (candidate.binds.clone(), candidate.binds.is_disjoint(&self.known))
            }
        };
        let own = &own - &self.known;
        let window = self.window();
        let key = |(at, guard): (usize, &Pending)| {
            let Premise::Qualifier(Qualifier::Guard(test)) = &guard.premise else { return None };
            let ExprKind::Compare(Comparison::Equal, a, b) = &test.kind else { return None };
            // A guard right after the premise is evaluated for every element. So its other side
            // may be one that can fail, provided that there is an element.
            let is_sure = always_matches && (position, at) == (0, 1);
            let may_move = guard.is_total && at < window;
            if !is_sure && !may_move {
                return None;
            }
            let (inner, outer) = [(a, b), (b, a)].into_iter().find(|(inner, outer)| {
                let uses = free([Node::Expr(inner)]);
                is_total(self.spec, inner)
                    && !uses.is_empty()
                    && uses.is_subset(&own)
                    && free([Node::Expr(outer)]).is_disjoint(&self.unknown)
            })?;
            Some((at, Key { inner: (**inner).clone(), outer: (**outer).clone() }))
        };
        self.pending.iter().enumerate().skip(position + 1).filter_map(key).collect()
    }

    /// The variables of the premise at `position` whose value a key gives, each with its first such key.
    fn fixed_variables(&self, position: usize) -> Vec<(LocalId, Guarded)> {
        let mut fixed: Vec<(LocalId, Guarded)> = Vec::new();
        for (guard, key) in self.keys(position) {
            if let ExprKind::Local(local) = key.inner.kind
                && fixed.iter().all(|(other, _)| *other != local)
            {
                fixed.push((local, (guard, key)));
            }
        }
        fixed
    }

    fn take_qualifier(&mut self, position: usize) {
        // A variable that is bound again becomes a twin with a guard, which can then be a key.
        let mut premise = self.pending.remove(position).premise;
        let (_, guards) = self.make_twins(patterns_mut(of_premise_mut(&mut premise)));
        let guards = guards.into_iter().map(|guard| Premise::Qualifier(Qualifier::Guard(guard)));
        let renamed = [premise].into_iter().chain(guards).map(|it| Pending::new(self.spec, it));
        self.pending.splice(position..position, renamed);

        let mut keys = self.keys(position);
        let Pending { premise, binds, .. } = self.pending.remove(position);
        let join = match premise {
            Premise::Qualifier(Qualifier::Guard(guard)) => Join::Guard(guard),
            Premise::Qualifier(Qualifier::Each(pattern, set)) => match only_element(&set) {
                Some(element) => {
                    keys.clear();
                    Join::Bind(pattern, element.clone())
                }
                None => {
                    let access = access(self.spec, &pattern, &mut keys);
                    Join::Each(pattern, set, access)
                }
            },
            Premise::Qualifier(Qualifier::Entry(key, value, map)) => {
                let is_pointwise =
                    matches!(self.spec.types[map.ty], Type::Map(MapKind::Pointwise, ..));
                let fixed = fixing(&key, &mut keys).filter(|_| is_pointwise);
                keys.truncate(usize::from(fixed.is_some()));
                Join::Entry(key, value, map, fixed)
            }
            Premise::Constraint(..) => unreachable!("it is a qualifier"),
        };
        for (guard, _) in keys.iter().rev() {
            self.pending.remove(guard - 1);
        }
        self.joins.push(join);
        self.learn(binds);
    }

    fn take_constraint(&mut self, position: usize) {
        for (local, (guard, key)) in self.fixed_variables(position).into_iter().rev() {
            self.pending.remove(guard);
            let pattern =
                Pattern { kind: PatternKind::Bind(local), ty: key.outer.ty, span: key.outer.span };
            self.joins.push(Join::Bind(pattern, key.outer));
            self.learn([Var::Local(local)]);
        }
        let Premise::Constraint(left, right) = self.pending.remove(position).premise else {
            unreachable!("it is a constraint")
        };
        let is_keyed = |pattern: &Pattern| !bound(pattern).is_disjoint(&self.known);
        let source = match &right {
            Rhs::Variable(other) => PremiseSource::Edges(family(&left), family(other)),
            &Rhs::Term(id, _) if !self.is_atomic(&right) => PremiseSource::Terms(family(&left), id),
            &Rhs::Term(id, _) if let Some(variable) = determined(&left, &self.known) => {
                return self.wait(PremiseSource::Probe(id), Some(variable), None, Some(right));
            }
            &Rhs::Term(id, _) if operand(&right).is_some_and(is_keyed) && !is_keyed(&left) => {
                PremiseSource::Atoms(family(&left), id)
            }
            // The variables are found first, and the premise is then a probe of each.
            Rhs::Term(..) => {
                let source = PremiseSource::Variables(family(&left));
                let local = self.fresh.variable_for(&left);
                let Pattern { ty, span, .. } = left;
                let named = Pattern { kind: PatternKind::As(local, Box::new(left)), ty, span };
                let probe = Premise::Constraint(
                    Pattern { kind: PatternKind::Bind(local), ty, span },
                    right,
                );
                self.pending.insert(position, Pending::new(self.spec, probe));
                return self.wait(source, None, Some(named), None);
            }
        };
        self.wait(source, None, Some(left), Some(right));
    }

    fn wait(
        &mut self,
        source: PremiseSource,
        probed: Option<Expr>,
        mut left: Option<Pattern>,
        mut right: Option<Rhs<Pattern>>,
    ) {
        let operand = match &mut right {
            Some(Rhs::Variable(operand) | Rhs::Term(_, Some(operand))) => Some(operand),
            _ => None,
        };
        let mut sides = Vec::from_iter(left.iter_mut().chain(operand));
        let (keys, guards) = self.make_twins(sides.iter_mut().map(|side| &mut **side));
        let binds = Vec::from_iter(sides.into_iter().flat_map(|side| bound(side)));
        self.learn(binds);
        self.joins.push(Join::Constraint(Waiting { source, probed, left, right, keys }));
        // Different values may share a key, so the guards are still needed.
        self.joins.extend(guards.into_iter().map(Join::Guard));
    }

    /// Gives a twin to each variable of `patterns` that is known, or that an earlier one of them
    /// binds. Returns the twins of known variables, and the guards that compare all twins.
    fn make_twins<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p mut Pattern>,
    ) -> (Vec<(LocalId, LocalId)>, Vec<Expr>) {
        let mut taken = self.known.clone();
        let mut keys = Vec::new();
        let mut guards = Vec::new();
        for pattern in patterns {
            for (twin, original) in self.fresh.rename_known(pattern, &taken) {
                self.unknown.insert(Var::Local(twin));
                guards.push(self.fresh.equality((twin, original), pattern));
                if self.known.contains(&Var::Local(original)) {
                    keys.push((twin, original));
                }
            }
            taken.extend(bound(pattern));
        }
        (keys, guards)
    }

    fn learn(&mut self, variables: impl IntoIterator<Item = Var>) {
        for variable in variables {
            self.unknown.remove(&variable);
            self.known.insert(variable);
        }
    }
}

/// A tuple such as `(_ = a, b)` as a plain pattern and its guards, which can then be keys. They are
/// evaluated later than they are written, so none may be one that can fail.
fn apart_from_guards(spec: &Spec, pattern: &Pattern) -> Option<(Pattern, Vec<Expr>)> {
    let mut plain = pattern.clone();
    let mut guards = Vec::new();
    take_guards(&mut plain, &mut guards);
    let are_total = !guards.is_empty() && guards.iter().all(|guard| is_total(spec, guard));
    (are_total && is_plain(spec, &plain)).then_some((plain, guards))
}

fn take_guards(pattern: &mut Pattern, guards: &mut Vec<Expr>) {
    match &mut pattern.kind {
        PatternKind::Pair(first, second) => {
            take_guards(first, guards);
            take_guards(second, guards);
        }
        PatternKind::Guard(inner, guard) => {
            take_guards(inner, guards);
            guards.push((**guard).clone());
            *pattern = (**inner).clone();
        }
        PatternKind::As(local, inner) if matches!(inner.kind, PatternKind::Wildcard) => {
            pattern.kind = PatternKind::Bind(*local);
        }
        _ => {}
    }
}

fn family(variable: &Pattern) -> FamilyId {
    match variable.kind {
        PatternKind::Variable(family, _) => family,
        _ => unreachable!("only a probe has another pattern for its variable"),
    }
}

/// `(a, b) = (c, d)` as `a = c` and `b = d`, where all four are variables. Any other guard as it is.
fn split_equality(guard: Expr) -> Vec<Expr> {
    if let ExprKind::Compare(Comparison::Equal, left, right) = &guard.kind
        && let (ExprKind::Pair(a, b), ExprKind::Pair(c, d)) = (&left.kind, &right.kind)
        && expressions([Node::Expr(left), Node::Expr(right)])
            .all(|part| matches!(part.kind, ExprKind::Pair(..) | ExprKind::Local(_)))
    {
        let halves = [(a, c), (b, d)].map(|(x, y)| Expr {
            kind: ExprKind::Compare(Comparison::Equal, x.clone(), y.clone()),
            ..guard
        });
        return halves.into_iter().flat_map(split_equality).collect();
    }
    vec![guard]
}
