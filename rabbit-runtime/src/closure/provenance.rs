//! A log of every constraint that is stated or concluded, with its reason.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::store::{Constraint, Fact, Store};
use crate::numbers::{NONE, slot, to_id};
use crate::{Id, Place};

/// The constraints that have matched a rule's premises so far.
#[derive(Clone, Copy)]
pub(super) struct Cause(u32);

impl Cause {
    pub(super) const NONE: Self = Self(NONE);
}

#[derive(Default)]
pub(super) struct Log {
    pub(super) records: Vec<Record>,
    /// The first record of each constraint.
    pub(super) positions: FxHashMap<Fact, u32>,
    /// By variable: the records that have it on the left.
    pub(super) bounds: Vec<Vec<u32>>,
    /// A cause's last premise, and the cause that it extends.
    causes: Vec<(Fact, Cause)>,
    round: u32,
}

pub(super) struct Record {
    pub(super) fact: Fact,
    pub(super) place: Place,
    /// A stated constraint has none.
    pub(super) cause: Option<Cause>,
    pub(super) round: u32,
}

impl Log {
    pub(super) fn state(&mut self, constraint: Constraint, store: &Store) {
        if let Some(place) = store.place(constraint) {
            self.add(Record { fact: store.sides(constraint), place, cause: None, round: 0 });
        }
    }

    pub(super) fn conclude(&mut self, fact: Fact, place: Place, cause: Cause) {
        self.add(Record { fact, place, cause: Some(cause), round: self.round + 1 });
    }

    pub(super) fn extend(&mut self, cause: Cause, premise: Fact) -> Cause {
        self.causes.push((premise, cause));
        Cause(to_id(self.causes.len() - 1))
    }

    pub(super) fn next_round(&mut self) {
        self.round += 1;
    }

    fn add(&mut self, record: Record) {
        if let Entry::Vacant(entry) = self.positions.entry(record.fact) {
            let position = *entry.insert(to_id(self.records.len()));
            slot(&mut self.bounds, record.fact.left.index(), Vec::new()).push(position);
            self.records.push(record);
        }
    }

    pub(super) fn premises(&self, cause: Option<Cause>) -> Vec<Fact> {
        let link = |cause: Cause| self.causes.get(cause.0 as usize);
        let links = std::iter::successors(cause.and_then(link), |(_, earlier)| link(*earlier));
        let mut premises: Vec<Fact> = links.map(|&(premise, _)| premise).collect();
        premises.reverse();
        premises
    }
}
