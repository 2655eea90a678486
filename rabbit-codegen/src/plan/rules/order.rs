//! Chooses the order of a rule's flat premises, and where each finds its constraints.

use rabbit_types::ir::{
    Comparison, Expr, ExprKind, FamilyId, LocalId, Node, Pattern, PatternKind, Premise, Qualifier,
    Rhs, Spec,
};

use super::{
    Source, Stage, equality, matching, new_local, nodes, operand, patterns, patterns_mut,
    rename_known, variables,
};
use crate::plan::Graph;
use crate::plan::roots::of_premise;
use crate::plan::syntax::{Var, Vars, bound, expressions, free, is_plain, is_total, only_element};

/// The qualifiers before the first stage, and the stages.
pub fn order(
    spec: &mut Spec,
    graph: &Graph,
    pending: Vec<Premise>,
) -> (Vec<Qualifier>, Vec<Stage>) {
    let mut planner =
        Planner { spec, graph, pending, known: Vars::new(), start: vec![], stages: vec![] };
    while let Some(position) = planner.best() {
        planner.take(position);
    }
    (planner.start, planner.stages)
}

/// What is done first, if there is a choice. Atoms come late, since there are far more of them than
/// of other constraints, and a probe can take them a set at a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Test,
    KeyedJoin,
    KeyedGenerator,
    Probe,
    KeyedAtoms,
    Join,
    Generator,
    Atoms,
}

struct Planner<'s> {
    spec: &'s mut Spec,
    graph: &'s Graph,
    /// In the order written. The first is always ready.
    pending: Vec<Premise>,
    known: Vars,
    start: Vec<Qualifier>,
    stages: Vec<Stage>,
}

impl Planner<'_> {
    fn best(&self) -> Option<usize> {
        let ready = (0..self.pending.len()).filter(|&position| self.is_ready(position));
        ready.min_by_key(|&position| self.cost(position))
    }

    /// What can fail never overtakes a premise. Nor is a variable bound ahead of an intricate
    /// pattern that binds it.
    fn is_ready(&self, position: usize) -> bool {
        let (premise, earlier) = (&self.pending[position], &self.pending[..position]);
        let is_intricate = |other: &&Premise| {
            matches!(other, Premise::Qualifier(_))
                && patterns(nodes(other)).any(|pattern| !is_plain(self.spec, pattern))
        };
        let own = variables(premise);
        (position == 0 || self.is_total(premise) && !self.may_be_endless(premise))
            && free(nodes(premise)).is_subset(&self.known)
            && earlier.iter().filter(is_intricate).all(|it| variables(it).is_disjoint(&own))
    }

    fn is_total(&self, premise: &Premise) -> bool {
        expressions(nodes(premise)).all(|expr| is_total(self.spec, expr))
    }

    fn may_be_endless(&self, premise: &Premise) -> bool {
        matches!(premise, Premise::Qualifier(Qualifier::Each(_, set)) if self.graph.may_be_endless(self.spec, set))
    }

    fn cost(&self, position: usize) -> Cost {
        let premise = &self.pending[position];
        let mut known = self.known.clone();
        known.extend(self.fixed(position).into_iter().map(|fixed| Var::Local(fixed.local)));
        let is_keyed = !variables(premise).is_disjoint(&known);
        match premise {
            Premise::Qualifier(Qualifier::Guard(_)) => Cost::Test,
            Premise::Qualifier(Qualifier::Each(_, set)) if only_element(set).is_some() => {
                Cost::Test
            }
            // A set that takes work to find is not found once for each constraint.
            Premise::Qualifier(_) if is_keyed || !self.is_total(premise) => Cost::KeyedGenerator,
            Premise::Qualifier(_) if !free(nodes(premise)).is_empty() => Cost::KeyedGenerator,
            Premise::Qualifier(_) => Cost::Generator,
            Premise::Constraint(left, right) => match (self.is_atomic(right), is_keyed) {
                (true, _) if determined(left, &known).is_some() => Cost::Probe,
                (true, true) => Cost::KeyedAtoms,
                (true, false) => Cost::Atoms,
                (false, true) => Cost::KeyedJoin,
                (false, false) => Cost::Join,
            },
        }
    }

    fn is_atomic(&self, right: &Rhs<Pattern>) -> bool {
        matches!(right, Rhs::Term(constructor, _) if self.spec.constructors[*constructor].atomic)
    }

    /// The new variables of the premise at `position` whose value a guard gives, in order of guards.
    ///
    /// A value that can fail serves only where the guard would be tried on every match.
    fn fixed(&self, position: usize) -> Vec<Fixed> {
        let own = variables(&self.pending[position]);
        let is_sure = |guard: usize| (position, guard) == (0, 1) && own.is_disjoint(&self.known);
        let mut unknown = &own - &self.known;
        let fixed = |(guard, premise): (usize, &Premise)| {
            let Premise::Qualifier(Qualifier::Guard(test)) = premise else { return None };
            let ExprKind::Compare(Comparison::Equal, a, b) = &test.kind else { return None };
            [(a, b), (b, a)].into_iter().find_map(|(variable, value)| {
                let ExprKind::Local(local) = variable.kind else { return None };
                let serves = free([Node::Expr(value)]).is_subset(&self.known)
                    && (is_total(self.spec, value) || is_sure(guard))
                    && unknown.remove(&Var::Local(local));
                serves.then(|| Fixed { guard, local, value: (**value).clone() })
            })
        };
        self.pending.iter().enumerate().skip(position + 1).filter_map(fixed).collect()
    }

    fn take(&mut self, position: usize) {
        if let Premise::Constraint(..) = self.pending[position] {
            for Fixed { guard, local, value } in self.fixed(position).into_iter().rev() {
                self.pending.remove(guard);
                let kind = PatternKind::Bind(local);
                let pattern = Pattern { kind, ty: value.ty, span: value.span };
                let binding = matching(self.spec, pattern, value);
                self.qualifiers().push(binding);
                self.known.insert(Var::Local(local));
            }
        }
        match self.pending.remove(position) {
            Premise::Constraint(left, right) => self.take_constraint(position, left, right),
            mut premise => {
                let guards = self.bind(patterns_mut(of_premise(&mut premise))).1;
                if let Premise::Qualifier(qualifier) = premise {
                    self.qualifiers().extend([qualifier].into_iter().chain(guards));
                }
            }
        }
    }

    fn take_constraint(&mut self, position: usize, left: Pattern, right: Rhs<Pattern>) {
        let is_keyed = |pattern: &Pattern| !bound(pattern).is_disjoint(&self.known);
        let source = match &right {
            Rhs::Variable(other) => Source::Edges(family(&left), family(other)),
            &Rhs::Term(id, _) if !self.is_atomic(&right) => Source::Terms(family(&left), id),
            &Rhs::Term(id, _) if let Some(variable) = determined(&left, &self.known) => {
                return self.add_stage(Source::Probe(variable, id), None, Some(right));
            }
            &Rhs::Term(id, _) if operand(&right).is_some_and(is_keyed) && !is_keyed(&left) => {
                Source::Atoms(family(&left), id)
            }
            // The variables are found first, and the premise is then a probe of each.
            Rhs::Term(..) => {
                let (source, local) =
                    (Source::Variables(family(&left)), new_local(self.spec, &left));
                let Pattern { ty, span, .. } = left;
                let named = Pattern { kind: PatternKind::As(local, Box::new(left)), ty, span };
                let left = Pattern { kind: PatternKind::Bind(local), ty, span };
                self.pending.insert(position, Premise::Constraint(left, right));
                return self.add_stage(source, Some(named), None);
            }
        };
        self.add_stage(source, Some(left), Some(right));
    }

    fn add_stage(
        &mut self,
        source: Source,
        mut left: Option<Pattern>,
        mut right: Option<Rhs<Pattern>>,
    ) {
        let operand = match &mut right {
            Some(Rhs::Variable(operand) | Rhs::Term(_, Some(operand))) => Some(operand),
            _ => None,
        };
        let (keys, qualifiers) = self.bind(left.iter_mut().chain(operand));
        self.stages.push(Stage { source, left, right, keys, qualifiers, captures: Vec::new() });
    }

    /// Makes the variables of `patterns` known. Those that were already get twins, which are
    /// returned with the guards that compare them.
    fn bind<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p mut Pattern>,
    ) -> (Vec<(LocalId, LocalId)>, Vec<Qualifier>) {
        let (mut keys, mut guards) = (Vec::new(), Vec::new());
        for pattern in patterns {
            for twins in rename_known(self.spec, pattern, &self.known) {
                keys.push(twins);
                guards.push(Qualifier::Guard(equality(self.spec, twins, pattern)));
            }
            self.known.extend(bound(pattern));
        }
        (keys, guards)
    }

    fn qualifiers(&mut self) -> &mut Vec<Qualifier> {
        self.stages.last_mut().map_or(&mut self.start, |stage| &mut stage.qualifiers)
    }
}

/// The guard `local = value`, at a position among the pending premises.
struct Fixed {
    guard: usize,
    local: LocalId,
    value: Expr,
}

fn family(variable: &Pattern) -> FamilyId {
    match variable.kind {
        PatternKind::Variable(family, _) => family,
        _ => unreachable!("only a probe has another pattern for its variable"),
    }
}

/// The one value that the flat `pattern` matches, if the `known` variables leave no choice.
fn determined(pattern: &Pattern, known: &Vars) -> Option<Expr> {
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
