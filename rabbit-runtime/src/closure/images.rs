//! The least images of a closed system's terms.
//!
//! A term's image may read the solutions of the variables in its argument, and those are made of
//! images. The SCCs of that dependency graph are solved in topological order, so only the terms on
//! a cycle are evaluated more than once.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Budget;
use super::pool::Atoms;
use super::step::unstable;
use super::store::{Store, Term, Variable};
use super::system::{Growth, System};
use crate::components::Components;
use crate::numbers::to_id;
use crate::{Place, Result};

/// A constructor's `cim` clauses, with their types erased.
pub(super) struct Image<'c> {
    pub(super) name: &'static str,
    pub(super) place: Place,
    /// The variables in a term's argument.
    pub(super) reads: Box<dyn Fn(Term) -> Vec<Variable> + 'c>,
    pub(super) raise: Box<Raise<'c>>,
}

/// Evaluates a term's image and adds it to the system, also in the given sets that hold the term.
type Raise<'c> = dyn Fn(&System, Term, &[Atoms]) -> Result<Option<Growth>> + 'c;

pub(super) struct Solver<'a, 'c> {
    system: &'a System,
    store: &'a Store,
    /// By constructor.
    images: &'a [Option<Image<'c>>],
    /// The terms that read variables, then the sets that they read. A node is a position here.
    nodes: Vec<Node>,
    positions: FxHashMap<Node, u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Term(Term),
    Set(Atoms),
}

impl<'a, 'c> Solver<'a, 'c> {
    pub(super) fn new(
        system: &'a System,
        store: &'a Store,
        images: &'a [Option<Image<'c>>],
    ) -> Self {
        Self { system, store, images, nodes: Vec::new(), positions: FxHashMap::default() }
    }

    pub(super) fn solve(&mut self, terms: &[Term], budget: &mut Budget) -> Result<()> {
        for &term in terms {
            let Some(image) = self.image(term) else { continue };
            if (image.reads)(term).is_empty() {
                (image.raise)(self.system, term, &[])?;
            } else {
                self.position(Node::Term(term));
            }
        }
        let mut components = Components::default();
        let roots = 0..to_id(self.nodes.len());
        components.search(roots, |node, successors| successors.extend(self.read_by(node)));
        components.iter().try_for_each(|members| self.solve_scc(members, budget))
    }

    /// Fails if evaluating an image once more makes it grow.
    pub(super) fn verify(&self, terms: &[Term]) -> Result<()> {
        for &term in terms {
            if let Some(image) = self.image(term)
                && (image.raise)(self.system, term, &[])?.is_some()
            {
                return Err(unstable(&format!("the image of `{}`", image.name), &image.place));
            }
        }
        Ok(())
    }

    fn image(&self, term: Term) -> Option<&'a Image<'c>> {
        self.images.get(self.store.constructor_of(term) as usize)?.as_ref()
    }

    fn position(&mut self, node: Node) -> u32 {
        *self.positions.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            to_id(self.nodes.len() - 1)
        })
    }

    /// The nodes that `node` reads.
    fn read_by(&mut self, node: u32) -> Vec<u32> {
        let system = self.system;
        match self.nodes[node as usize] {
            Node::Term(term) => {
                let variables = self.image(term).into_iter().flat_map(|image| (image.reads)(term));
                variables.map(|variable| self.position(Node::Set(system.atoms(variable)))).collect()
            }
            Node::Set(set) => {
                let terms = system.pool.atoms(set).map(Node::Term);
                terms.filter_map(|term| self.positions.get(&term).copied()).collect()
            }
        }
    }

    /// Evaluates the terms of one SCC to a fixpoint.
    fn solve_scc(&mut self, members: &[u32], budget: &mut Budget) -> Result<()> {
        budget.next_cycle();
        let readers = self.readers_within(members);
        let readers_of = |node: u32| readers.get(&node).map_or(&[][..], Vec::as_slice);
        let mut worklist: VecDeque<u32> = members.iter().rev().copied().collect();
        let mut queued: FxHashSet<u32> = members.iter().copied().collect();
        while let Some(node) = worklist.pop_front() {
            queued.remove(&node);
            let Node::Term(term) = self.nodes[node as usize] else { continue };
            let Some(image) = self.image(term) else { continue };
            let holders = readers_of(node);
            let sets = holders.iter().filter_map(|&holder| match self.nodes[holder as usize] {
                Node::Set(set) => Some(set),
                Node::Term(_) => None,
            });
            let grown = (image.raise)(self.system, term, &sets.collect::<Vec<_>>())?;
            if let Some(growth) = grown.filter(|_| !holders.is_empty()) {
                budget.charge_image(image.name, growth, &image.place)?;
                let affected = holders.iter().flat_map(|&holder| readers_of(holder));
                worklist.extend(affected.filter(|&&reader| queued.insert(reader)));
            }
        }
        Ok(())
    }

    /// For each member of a cycle, the members that read it. Terms and sets alternate, so a
    /// component of one node is no cycle.
    fn readers_within(&mut self, members: &[u32]) -> FxHashMap<u32, Vec<u32>> {
        if members.len() == 1 {
            return FxHashMap::default();
        }
        let mut readers: FxHashMap<_, _> = members.iter().map(|&node| (node, Vec::new())).collect();
        for &reader in members {
            for node in self.read_by(reader) {
                readers.entry(node).and_modify(|list| list.push(reader));
            }
        }
        readers
    }
}
