//! Runs rules to a fixpoint, semi-naively.
//!
//! A rule is a nest of functions, one for each premise. Each is called with a constraint that may
//! match, and either concludes or leaves the next function waiting for the next premise. A *stage*
//! is one premise of one rule. Each waiting function is called with each constraint just once:
//! through a hash join, or by watching the atoms of one variable.

mod joins;
mod state;
mod watchers;

use rustc_hash::FxHashSet;

use self::state::{Body, Joins, Stage, Start, Watchers};
pub use self::state::{End, Step};
use super::budget::{Budget, WORDS_PER_VISIT};
use super::graph::Graph;
use super::pool::{Atoms, Pool};
use super::premise::{Premise, Source};
use super::provenance::{Cause, Log};
use super::store::{Constraint, Fact, Side, Store, Term, Unpacked, Variable};
use crate::numbers::{slot, to_id};
use crate::{Error, ErrorKind, Id, Options, Place, Result};

/// What is left of a run of the rules.
pub(super) struct Outcome {
    pub(super) pool: Pool,
    /// By variable.
    pub(super) sets: Vec<Atoms>,
    /// The terms that occur in `sets`.
    pub(super) terms: Vec<Term>,
    pub(super) log: Option<Log>,
    pub(super) budget: Budget,
}

impl<'c> Step<'c> {
    /// Concludes `left <- right`.
    #[inline]
    pub fn conclude(&mut self, left: Variable, right: impl Into<Side>) {
        self.add_conclusion(Fact { left, right: right.into() });
    }

    pub(super) fn new(store: &'c Store, options: &Options) -> Self {
        Self {
            store,
            graph: Graph::new(),
            stages: Vec::new(),
            starts: Vec::new(),
            listeners: Vec::new(),
            edge_premises: Vec::new(),
            has_image: Vec::new(),
            ranges_over_variables: false,
            announced: Vec::new(),
            flows: Vec::new(),
            concluded: FxHashSet::default(),
            joins: Joins::default(),
            watchers: Watchers::default(),
            stage: 0,
            cause: Cause::NONE,
            log: store.keeps_provenance().then(Log::default),
            budget: Budget::new(options, 0),
        }
    }

    pub(super) fn add_rule(&mut self, rule: &Place, premises: Vec<Premise<'c>>, start: Start<'c>) {
        self.starts.push((to_id(self.stages.len()), start));
        for premise in std::iter::once(Premise::of(Source::Start)).chain(premises) {
            if let Source::Edges { family, right } = premise.source {
                self.edge_premises.push((family, right));
            }
            self.ranges_over_variables |=
                matches!(premise.source, Source::Variables { .. } | Source::Atoms { .. });
            match premise.source {
                Source::Start | Source::Probe { .. } => {}
                Source::Edges { family, .. }
                | Source::Terms { family, .. }
                | Source::Variables { family }
                | Source::Atoms { family, .. } => {
                    slot(&mut self.listeners, family, Vec::new()).push(to_id(self.stages.len()));
                }
            }
            self.stages.push(Stage { rule: *rule, premise, groups: None });
        }
    }

    pub(super) fn let_flow(&mut self, constructor: u32) {
        *slot(&mut self.has_image, constructor, false) = true;
    }

    /// Closes `stated` under the rules.
    pub(super) fn close(&mut self, stated: &[Constraint], options: &Options) -> Result<()> {
        self.budget = Budget::new(options, stated.len());
        if let Some(log) = &mut self.log {
            stated.iter().for_each(|&constraint| log.state(constraint, self.store));
        }
        self.run(stated, &[])
    }

    /// States everything and runs every rule once more, and tells whether that adds nothing.
    pub(super) fn verify(&mut self, stated: &[Constraint], options: &Options) -> Result<bool> {
        let before = self.graph.snapshot(self.store.variable_count());
        let concluded: Vec<Fact> = self.concluded.iter().copied().collect();
        self.graph.forget_watchers();
        self.stages.iter_mut().for_each(|stage| stage.groups = None);
        self.joins = Joins::default();
        self.watchers = Watchers::default();
        self.announced = Vec::new();
        self.budget = Budget::new(options, stated.len());
        concluded.iter().for_each(|&fact| self.add(fact, false));
        self.run(stated, &before)?;
        let after = self.graph.snapshot(self.store.variable_count());
        let mut pairs = (0..).zip(after).map(|(index, set)| (Variable::from_index(index), set));
        let is_same = pairs.all(|(variable, set)| {
            let old = before.get(variable.index() as usize).copied();
            self.store.is_hub(variable) || set == old.unwrap_or(Atoms::EMPTY)
        });
        Ok(is_same && concluded.len() == self.concluded.len())
    }

    pub(super) fn finish(mut self) -> Outcome {
        let sets = self.graph.snapshot(self.store.variable_count());
        let terms = (0..).zip(self.flows).filter_map(|(id, flows)| flows.then_some(Term(id)));
        let terms = terms.collect();
        Outcome { pool: self.graph.pool, sets, terms, log: self.log, budget: self.budget }
    }

    /// Alternates between firing rules and waves of propagation, until neither has anything new.
    /// The sets in `kept` are not freed on the way.
    fn run(&mut self, stated: &[Constraint], kept: &[Atoms]) -> Result<()> {
        for (stage, start) in self.starts.clone() {
            self.evaluate(stage, Cause::NONE, |step| start(step))?;
        }
        for &constraint in stated {
            self.add(self.store.sides(constraint), false);
            self.join_delta()?;
        }
        loop {
            while !(self.joins.is_idle() && self.watchers.due.is_empty()) {
                self.join_delta()?;
                self.run_due_watchers()?;
            }
            if self.graph.is_at_fixpoint() {
                return Ok(());
            }
            self.graph.wave(&mut self.watchers.due);
            self.graph.collect(self.watchers.seen().chain(kept.iter().copied()));
            let visits = std::mem::take(&mut self.graph.work) + self.watchers.due.len() as u64;
            let words = std::mem::take(&mut self.graph.pool.work);
            self.budget.next_round(words + visits * WORDS_PER_VISIT);
            self.log.iter_mut().for_each(Log::next_round);
        }
    }

    fn add_conclusion(&mut self, fact: Fact) {
        if let Some(log) = &mut self.log {
            log.conclude(fact, self.stages[self.stage as usize].rule, self.cause);
        }
        self.add(fact, true);
    }

    /// Adds a constraint to the graph, and to the delta of each stage that it may match.
    fn add(&mut self, fact: Fact, is_conclusion: bool) {
        let (family, source) = match fact.right.unpack() {
            Unpacked::Variable(right) => {
                self.graph.add_edge(fact.left, right, is_conclusion && self.store.is_hub(right));
                if self.edge_premises.is_empty() && !self.ranges_over_variables {
                    return;
                }
                let family = self.store.family_of(fact.left);
                (family, Source::Edges { family, right: self.store.family_of(right) })
            }
            Unpacked::Term(term) => {
                let constructor = self.store.constructor_of(term);
                let has_image = self.has_image.get(constructor as usize) == Some(&true);
                if has_image || self.store.is_atomic(term) {
                    *slot(&mut self.flows, term.0, false) = true;
                    self.graph.add_atoms(fact.left, Atoms::of(term));
                }
                let family = self.store.family_of(fact.left);
                (family, Source::Terms { family, constructor })
            }
        };
        let Some(listeners) = self.listeners.get(family as usize) else { return };
        let is_first = self.ranges_over_variables
            && !std::mem::replace(slot(&mut self.announced, fact.left.index(), false), true);
        // A stated constraint comes only once. A conclusion is looked up only if a stage wants it.
        let mut is_new = (!is_conclusion).then_some(true);
        for &stage in listeners {
            match self.stages[stage as usize].premise.source {
                Source::Variables { .. } if is_first => {
                    self.joins.announce(stage, Fact { right: fact.left.into(), ..fact });
                }
                Source::Atoms { .. } if is_first => {
                    self.watchers.feed(stage, fact.left, &mut self.graph);
                }
                wanted if wanted != source => {}
                _ if *is_new.get_or_insert_with(|| self.concluded.insert(fact)) => {
                    self.joins.announce(stage, fact);
                }
                _ => {}
            }
        }
    }

    /// Gives `fact` to a function that waits for the premise at `stage`.
    #[inline]
    fn fire(&mut self, stage: u32, body: &Body<'c>, cause: Cause, fact: Fact) -> Result<()> {
        let source = self.stages[stage as usize].premise.source;
        let cause = match &mut self.log {
            Some(log) if !matches!(source, Source::Variables { .. }) => log.extend(cause, fact),
            _ => cause,
        };
        self.evaluate(stage, cause, |step| body(step, fact))
    }

    #[inline]
    fn evaluate(
        &mut self,
        stage: u32,
        cause: Cause,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.stage = stage;
        self.cause = cause;
        self.store.evaluations.update(|count| count + 1);
        let before = self.store.weight();
        body(self)?;
        self.budget.charge_rule(&self.stages[stage as usize].rule, self.store.weight() - before)
    }
}

/// The error for a closure or an image that grows when it is evaluated once more.
pub(super) fn unstable(what: &str, at: &Place) -> Error {
    Error::new(ErrorKind::Unverified, format!("{what} grew when evaluated once more"))
        .with_help("an escape must give the same value each time")
        .at(at)
}
