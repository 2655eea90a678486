//! Finds the typing of one analysis that has the fewest casts.
//!
//! The checker states requirements as it walks the text. Equalities are unified at once. What is
//! left is a list of [`Goal`]s, mostly places where a cast may stand. After each requirement the
//! goals are propagated, which settles nearly all of them and finds nearly all errors on the spot.
//! [`Inference::solve`] then splits the remaining goals into independent parts, and finds the exact
//! optimum of each by variable elimination.

mod describe;
mod eliminate;
mod goals;
mod solve;
mod tables;
mod terms;

pub use goals::{Choice, Goal, GoalKind, Site};
pub use solve::{Failure, Reading};
pub use terms::{Clash, Outcome, Terms, Var};

use rabbit_syntax::Span;

use crate::world::{Classes, World};
use goals::Progress;

/// The position of a goal among those of its analysis.
pub type GoalId = usize;

/// What depends on a type, besides where casts stand. Two equally cheap typings that differ in such
/// a type make the spec ambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Which value a constant, a map or an escape stands for.
    Value,
    /// Which operation a `+`, `*` or `-` is.
    Operator,
    /// Which operation a fold uses.
    Fold,
    /// Which order a comparison uses. Casts into a sum of sets keep the order.
    Order,
}

#[derive(Clone, Copy, Debug)]
struct Checkpoint {
    terms: terms::Checkpoint,
    goals: usize,
    met: usize,
}

/// A requirement that cannot be met.
pub struct Conflict {
    pub clash: Clash,
    /// The goal that failed in consequence, unless the requirement itself did.
    pub through: Option<Span>,
}

#[derive(Clone, Default)]
pub struct Inference {
    pub terms: Terms,
    goals: Vec<Goal>,
    is_met: Vec<bool>,
    /// The goals that are met, in the order in which that happened.
    met: Vec<GoalId>,
    /// For each variable, the goals to revise when it changes. A stale entry does no harm.
    watchers: Vec<Vec<GoalId>>,
    /// For each goal, the variables that it watches.
    watched: Vec<Vec<Var>>,
    /// The state after each requirement, for finding the first that left no typing.
    history: Vec<(Checkpoint, Span)>,
    meanings: Vec<(Var, Meaning, Span)>,
    /// For each goal, how the search met it.
    choices: Vec<Option<Choice>>,
}

impl Inference {
    /// Makes a change to the terms and draws its consequences, or else changes nothing.
    pub fn try_change(
        &mut self,
        world: &World,
        span: Span,
        change: impl FnOnce(&mut Terms) -> Outcome,
    ) -> Result<(), Conflict> {
        let before = self.checkpoint();
        self.terms.here = span;
        let outcome = change(&mut self.terms).map_err(|clash| Conflict { clash, through: None });
        let outcome = outcome.and_then(|()| self.propagate(world, before.terms, Vec::new()));
        self.conclude(before, span, outcome)
    }

    /// Adds a goal and draws its consequences, or else changes nothing.
    pub fn add_goal(&mut self, world: &World, goal: Goal) -> Result<GoalId, Conflict> {
        let before = self.checkpoint();
        let span = goal.span;
        let id = self.goals.len();
        self.terms.here = span;
        self.goals.push(goal);
        self.is_met.push(false);
        self.watched.push(Vec::new());
        let outcome = self.propagate(world, before.terms, vec![id]);
        self.conclude(before, span, outcome).map(|()| id)
    }

    /// Notes that the meaning of the text at `span` depends on `var`.
    pub fn mark(&mut self, var: Var, meaning: Meaning, span: Span) {
        self.meanings.push((var, meaning, span));
    }

    /// For an error message: another value that flows into the unknown type `wanted`, and of whose
    /// type something is known.
    pub fn known_source(&self, wanted: Var) -> Option<(Var, Span)> {
        let terms = &self.terms;
        let root = self.terms.root(wanted);
        let source = |&goal: &GoalId| match self.goals.get(goal)? {
            Goal { kind: GoalKind::Cast(site), span, .. } if terms.root(site.to) == root => {
                Some((site.from, *span))
            }
            _ => None,
        };
        let is_known = |&(var, _): &(Var, Span)| {
            terms.root(var) != root
                && (terms.structure(var).is_some() || terms.classes(var) != Classes::NONE)
        };
        let watchers =
            self.watchers.get(root.index()).filter(|_| terms.structure(root).is_none())?;
        watchers.iter().filter_map(source).find(is_known)
    }

    /// How the search met a goal. `None` if propagation met it, which costs no cast.
    pub fn choice(&self, goal: GoalId) -> Option<Choice> {
        self.choices.get(goal).copied().flatten()
    }

    fn conclude(
        &mut self,
        before: Checkpoint,
        span: Span,
        outcome: Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        match outcome {
            Ok(()) => self.history.push((self.checkpoint(), span)),
            Err(_) => self.rollback(before),
        }
        outcome
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint { terms: self.terms.checkpoint(), goals: self.goals.len(), met: self.met.len() }
    }

    fn rollback(&mut self, checkpoint: Checkpoint) {
        self.terms.rollback(checkpoint.terms);
        for goal in self.met.drain(checkpoint.met..) {
            self.is_met[goal] = false;
        }
        self.goals.truncate(checkpoint.goals);
        self.is_met.truncate(checkpoint.goals);
        self.watched.truncate(checkpoint.goals);
    }

    /// Constraint propagation, with a worklist of goals, until a fixpoint. It terminates because a
    /// goal is revised only when one of its variables has lost a possible head, or gained a class
    /// or a shape, and shapes come from finitely many declared types.
    fn propagate(
        &mut self,
        world: &World,
        mut seen: terms::Checkpoint,
        mut pending: Vec<GoalId>,
    ) -> Result<(), Conflict> {
        loop {
            for var in self.terms.changed_since(seen) {
                pending.extend(self.watchers.get(var.index()).into_iter().flatten());
            }
            if pending.is_empty() {
                return Ok(());
            }
            seen = self.terms.checkpoint();
            for goal in goals::sorted(std::mem::take(&mut pending)) {
                if self.is_met.get(goal) == Some(&false) {
                    let through = Some(self.goals[goal].span);
                    self.revise(world, goal).map_err(|clash| Conflict { clash, through })?;
                }
            }
        }
    }

    fn revise(&mut self, world: &World, goal: GoalId) -> Outcome {
        if self.goals[goal].propagate(world, &mut self.terms)? == Progress::Met {
            self.is_met[goal] = true;
            self.met.push(goal);
            return Ok(());
        }
        for var in self.goals[goal].unknowns(&self.terms)? {
            if !self.watched[goal].contains(&var) {
                self.watched[goal].push(var);
                if self.watchers.len() <= var.index() {
                    self.watchers.resize(var.index() + 1, Vec::new());
                }
                self.watchers[var.index()].push(goal);
            }
        }
        Ok(())
    }
}
