//! Meets the goals that propagation left, one independent part at a time.

use rabbit_syntax::Span;
use rustc_hash::FxHashMap;

use super::eliminate::{Optimum, Search, Stop};
use super::tables::Decision;
use super::{GoalId, GoalKind, Inference, Meaning, Var};
use crate::graph::Components;
use crate::ir::TypeId;
use crate::world::{Head, Step, TYPE_SIZE, World};

pub enum Failure {
    /// No typing exists once the text at this span is taken into account.
    NoTyping(Span),
    /// The search gave up. The type of the text at this span would help it most.
    TooHard(Span),
    /// The text can have either of two types at the same cost, and means something else with each.
    AmbiguousType(Span, Meaning, [Reading; 2]),
    /// The text can be cast by either of two routes at the same cost.
    AmbiguousCast(Span, [Vec<Step>; 2]),
}

/// A type that some text can have.
pub struct Reading {
    /// The type, if all of it is known.
    pub ty: Option<TypeId>,
    /// As [`Terms::describe`](super::Terms::describe) gives it.
    pub description: String,
}

/// What two equally cheap typings are compared by.
struct Typing {
    readings: Vec<Reading>,
    /// The steps of the cast at each goal.
    casts: Vec<Vec<Step>>,
}

/// For each unknown variable on which a [`Meaning`] depends, the position of its first entry in
/// `Inference::meanings`.
type Marks = FxHashMap<Var, usize>;

impl Inference {
    /// Chooses how to meet every goal.
    pub fn solve(&mut self, world: &mut World) -> Vec<Failure> {
        self.choices = vec![None; self.goals.len()];
        let marks = self.marks();
        let mut failures = Vec::new();
        for part in self.parts() {
            if self.meet_without_casts(world, &part) {
                continue;
            }
            let is_marked = |var| marks.contains_key(&var);
            match Search::new(world, &mut self.terms, &is_marked).run(&self.goals, &part) {
                Ok(optimum) => failures.extend(self.adopt(world, &optimum, &part, &marks)),
                Err(Stop::TooHard(var)) => {
                    failures.push(Failure::TooHard(self.place_of(var, &part)))
                }
                Err(Stop::NoTyping) => return vec![Failure::NoTyping(self.first_dead_end(world))],
            }
        }
        failures
    }

    fn marks(&self) -> Marks {
        let mut marks = Marks::default();
        for (position, &(var, ..)) in self.meanings.iter().enumerate() {
            let mut pending = vec![var];
            // The union of two sets is the same whatever their elements are cast into.
            for _ in 0..TYPE_SIZE {
                let Some(var) = pending.pop() else { break };
                match self.terms.structure(var) {
                    Some((Head::Pair, parts)) => pending.extend(parts),
                    Some(_) => {}
                    None => drop(marks.entry(self.terms.root(var)).or_insert(position)),
                }
            }
        }
        marks
    }

    fn unknowns(&self, goal: GoalId) -> Vec<Var> {
        self.goals[goal].unknowns(&self.terms).unwrap_or_default()
    }

    /// The open goals, in connected components: no two share an unknown variable.
    fn parts(&self) -> Vec<Vec<GoalId>> {
        let open = (0..self.goals.len()).filter(|&goal| !self.is_met[goal]);
        let mut components = Components::new(self.goals.len());
        let mut first_goal = FxHashMap::default();
        for goal in open.clone() {
            for var in self.unknowns(goal) {
                components.merge(goal, *first_goal.entry(var).or_insert(goal));
            }
        }
        components.groups(open)
    }

    /// Tries the typing with no cast at all. If there is one, it is the only optimum.
    fn meet_without_casts(&mut self, world: &World, part: &[GoalId]) -> bool {
        let before = self.checkpoint();
        let unified = part.iter().all(|&goal| match &self.goals[goal].kind {
            GoalKind::Cast(site) => self.terms.unify(world, site.from, site.to).is_ok(),
            _ => true,
        });
        let met = unified
            && self.propagate(world, before.terms, part.to_vec()).is_ok()
            && part.iter().all(|&goal| self.is_met[goal] && !self.applies_far_map(world, goal));
        if !met {
            self.rollback(before);
        }
        met
    }

    fn applies_far_map(&self, world: &World, goal: GoalId) -> bool {
        let GoalKind::Apply { callee, .. } = self.goals[goal].kind else { return false };
        matches!(self.terms.structure(callee), Some((Head::Atom(map), _)) if !world.is_near(map))
    }

    fn replay(&mut self, world: &World, decisions: &[Decision]) {
        for &decision in decisions {
            let outcome = match decision {
                Decision::Choose(goal, choice) => {
                    self.choices[goal] = Some(choice);
                    self.goals[goal].choose(world, &mut self.terms, choice)
                }
                Decision::Restrict(var, head) => self.terms.restrict(world, var, &[head]),
                Decision::Both(..) => Ok(()),
            };
            // Only a type that has grown too large can fail here, and that is reported later.
            debug_assert!(matches!(outcome, Ok(()) | Err(super::Clash::TooLarge)));
        }
    }

    /// Applies the cheapest typing. Fails if another one, as cheap, means something else.
    fn adopt(
        &mut self,
        world: &mut World,
        optimum: &Optimum,
        part: &[GoalId],
        marks: &Marks,
    ) -> Option<Failure> {
        let Some(rival) = &optimum.rival else {
            self.replay(world, &optimum.decisions);
            return None;
        };
        let unknowns = part.iter().flat_map(|&goal| self.unknowns(goal));
        let marked = super::goals::sorted(unknowns.filter_map(|var| marks.get(&var).copied()));
        let before = self.terms.checkpoint();
        let theirs = self.try_typing(world, rival, part, &marked);
        self.terms.rollback(before);
        let ours = self.try_typing(world, &optimum.decisions, part, &marked);

        for ((mark, a), b) in marked.into_iter().zip(ours.readings).zip(theirs.readings) {
            let (_, meaning, span) = self.meanings[mark];
            let is_lattice = |ty: Option<TypeId>| ty.is_some_and(|ty| world.is_lattice(ty));
            if a.ty != b.ty && (meaning != Meaning::Order || is_lattice(a.ty) || is_lattice(b.ty)) {
                return Some(Failure::AmbiguousType(span, meaning, [a, b]));
            }
        }
        // A step that both typings take equally often has only moved, which changes no meaning.
        let mut surplus: FxHashMap<Step, isize> = FxHashMap::default();
        for &step in ours.casts.iter().flatten() {
            *surplus.entry(step).or_default() += 1;
        }
        for &step in theirs.casts.iter().flatten() {
            *surplus.entry(step).or_default() -= 1;
        }
        for ((&goal, a), b) in part.iter().zip(ours.casts).zip(theirs.casts) {
            if a != b && a.iter().chain(&b).any(|step| surplus[step] != 0) {
                return Some(Failure::AmbiguousCast(self.goals[goal].span, [a, b]));
            }
        }
        None
    }

    /// Applies the decisions, and tells what they make of the goals in `part` and of the meanings
    /// at the positions `marked`.
    fn try_typing(
        &mut self,
        world: &mut World,
        decisions: &[Decision],
        part: &[GoalId],
        marked: &[usize],
    ) -> Typing {
        self.replay(world, decisions);
        let readings = marked.iter().map(|&mark| self.reading(world, mark)).collect();
        let steps = |&goal: &GoalId| {
            let route = self.choice(goal).and_then(|choice| choice.route(world));
            route.map_or(Vec::new(), |route| route.steps.clone())
        };
        Typing { readings, casts: part.iter().map(steps).collect() }
    }

    fn reading(&self, world: &mut World, mark: usize) -> Reading {
        let var = self.meanings[mark].0;
        let ty = self.terms.export(world, var, &mut FxHashMap::default());
        Reading { ty, description: self.terms.describe(world, var) }
    }

    /// The first text in `part` that has the type `var`, or a type with `var` in it.
    fn place_of(&self, var: Var, part: &[GoalId]) -> Span {
        let mentions = |goal: &&GoalId| self.unknowns(**goal).contains(&var);
        self.goals[*part.iter().find(mentions).unwrap_or(&part[0])].span
    }

    /// Finds, by bisection, the first requirement after which there was no typing.
    fn first_dead_end(&self, world: &World) -> Span {
        let first = self.history.partition_point(|&(checkpoint, _)| {
            let mut earlier = self.clone();
            earlier.rollback(checkpoint);
            earlier.parts().iter().all(|part| {
                earlier.meet_without_casts(world, part) || {
                    let search = Search::new(world, &mut earlier.terms, &|_| false);
                    !matches!(search.run(&earlier.goals, part), Err(Stop::NoTyping))
                }
            })
        });
        self.history[first.min(self.history.len() - 1)].1
    }
}
