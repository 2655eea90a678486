//! Reads derivations from the log of a closure.
//!
//! Flow is not logged. How an atom reached a variable is found afterwards, as the path that was
//! complete in the earliest round. A rule sees only what earlier rounds have propagated, so
//! explaining its premises in the same way never goes in a circle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::provenance::Log;
use super::store::{Fact, Store, Term, Unpacked, Variable};
use super::system::System;
use crate::numbers::NONE;
use crate::{Id, Place};

/// A constraint in a derivation. It has no hub in it.
#[derive(Clone)]
pub(super) struct Inference {
    pub(super) fact: Fact,
    pub(super) place: Place,
    pub(super) concluded: bool,
    premises: Vec<Fact>,
}

/// Reads derivations from a log.
pub(super) struct Explainer<'a> {
    log: &'a Log,
    system: &'a System,
    store: &'a Store,
    chains: FxHashMap<(Variable, Term), Rc<[Inference]>>,
}

impl<'a> Explainer<'a> {
    pub(super) fn new(log: &'a Log, system: &'a System, store: &'a Store) -> Self {
        Self { log, system, store, chains: FxHashMap::default() }
    }

    /// How `atom` reached `variable`: the chain between them at depth 0, and after the first
    /// mention of each concluded constraint the derivation of its premises, one deeper.
    pub(super) fn derive(&mut self, variable: Variable, atom: Term) -> Vec<(usize, Inference)> {
        let mut derivation = Vec::new();
        let mut explained = FxHashSet::default();
        let chain = self.chain(variable, atom);
        let mut pending: Vec<_> = chain.iter().rev().map(|link| (0, link.clone())).collect();
        while let Some((depth, inference)) = pending.pop() {
            if explained.insert((inference.fact, inference.premises.clone())) {
                for &premise in inference.premises.iter().rev() {
                    let links = self.premise(premise);
                    pending.extend(links.iter().rev().map(|link| (depth + 1, link.clone())));
                }
            }
            derivation.push((depth, inference));
        }
        derivation
    }

    fn premise(&mut self, premise: Fact) -> Rc<[Inference]> {
        match premise.right.unpack() {
            Unpacked::Term(atom) if self.store.is_atomic(atom) => self.chain(premise.left, atom),
            _ => Rc::new([self.fuse(&[self.log.positions[&premise]])]),
        }
    }

    fn chain(&mut self, variable: Variable, atom: Term) -> Rc<[Inference]> {
        if let Some(chain) = self.chains.get(&(variable, atom)) {
            return Rc::clone(chain);
        }
        let path = self.earliest_path(variable, atom);
        let left_of = |position: u32| self.log.records[position as usize].fact.left;
        let runs = path.chunk_by(|_, &next| self.store.is_hub(left_of(next)));
        let chain: Rc<[Inference]> = runs.map(|run| self.fuse(run)).collect();
        self.chains.insert((variable, atom), Rc::clone(&chain));
        chain
    }

    /// Records that lead from `variable` to `atom`: Dijkstra's search by latest round, then length.
    fn earliest_path(&self, variable: Variable, atom: Term) -> Vec<u32> {
        let mut arrived_by = FxHashMap::default();
        let mut frontier = BinaryHeap::new();
        let mut at = variable;
        let mut last = NONE;
        let mut round = 0;
        let mut length = 0;
        loop {
            if let Entry::Vacant(entry) = arrived_by.entry(at) {
                entry.insert(last);
                for &position in self.log.bounds.get(at.index() as usize).into_iter().flatten() {
                    let record = &self.log.records[position as usize];
                    let helps = match record.fact.right.unpack() {
                        Unpacked::Variable(next) => self.system.has(next, atom),
                        Unpacked::Term(term) => term == atom,
                    };
                    if helps {
                        frontier.push(Reverse((record.round.max(round), length + 1, position)));
                    }
                }
            }
            Reverse((round, length, last)) = frontier.pop().expect("every atom has a source");
            match self.log.records[last as usize].fact.right.unpack() {
                Unpacked::Variable(next) => at = next,
                Unpacked::Term(_) => break,
            }
        }
        let before = |&position: &u32| {
            let left = self.log.records[position as usize].fact.left;
            Some(arrived_by[&left]).filter(|&earlier| earlier != NONE)
        };
        let mut path: Vec<u32> = std::iter::successors(Some(last), before).collect();
        path.reverse();
        path
    }

    /// The one conclusion that a path of records through hubs stands for. A hub is an internal
    /// variable, through which a group of watchers shares a conclusion.
    ///
    /// One record is the conclusion that a group of watchers shares, with the premises of its first
    /// watcher. Each other record links a watcher to a hub. It has that watcher's own premises up
    /// to the shared one, but no atom, and those replace the first watcher's.
    fn fuse(&self, run: &[u32]) -> Inference {
        let records: Vec<_> = run.iter().map(|&at| &self.log.records[at as usize]).collect();
        let mut lists: Vec<_> = records.iter().map(|one| self.log.premises(one.cause)).collect();
        let has_atom = |list: &[Fact]| list.last().is_none_or(|it| it.right != it.left.into());
        lists.sort_by_key(|list| Reverse((list.len(), has_atom(list))));
        let mut premises = std::mem::take(&mut lists[0]);
        for (shared, earlier) in lists[1..].iter().filter_map(|list| list.split_last()) {
            premises[..earlier.len()].copy_from_slice(earlier);
            premises[earlier.len()].left = shared.left;
        }
        let first = records[0];
        let last = records[records.len() - 1];
        let fact = Fact { left: first.fact.left, right: last.fact.right };
        Inference { fact, place: first.place, concluded: first.cause.is_some(), premises }
    }
}
