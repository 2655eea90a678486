//! The unknowns of recursive queries, and the worklist on which they are solved.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formulas::Formula;
use super::graph::Point;
use crate::{Error, ErrorKind, Place, Result};

/// How many unknowns recursive queries may have, unless the options say otherwise. They take about
/// a gigabyte by then, so a query that keeps making new arguments is stopped before the memory is
/// full.
const MOST_UNKNOWNS: u64 = 1 << 23;

/// The stage of an unknown that is false.
pub(super) const NEVER: u32 = u32::MAX;

/// Queries that apply each other, never under a negation.
#[derive(Clone, Copy)]
pub struct Recursive<'r> {
    /// Tells the group from others.
    pub number: u32,
    /// The name of the first of them.
    pub name: &'static str,
    /// Where it is declared.
    pub place: &'static Place,
    /// The most pairs of an argument and a point that may be demanded, if not the default.
    pub limit: Option<u64>,
    /// Evaluates a body. The formula's site tells the query, and its outer value is the argument.
    pub body: &'r dyn Fn(Formula, Point) -> Result<bool>,
}

/// A query with its argument, at a point.
pub(super) type Unknown = (Formula, Point);

#[derive(Default)]
pub(super) struct Recursion {
    pub indexes: FxHashMap<Unknown, usize>,
    pub entries: Vec<Entry>,
    /// The number of the current stage, which is one round of the fixpoint iteration. The unknowns
    /// that a stage proves turn true together at its end.
    stage: u32,
    /// The innermost group that is being solved.
    pub solving: Option<Solving>,
    /// The innermost group that is being explained, and the stage from which unknowns count as
    /// false. This keeps a proof from going round in a circle.
    pub following: Option<(u32, u32)>,
}

pub(super) struct Entry {
    unknown: Unknown,
    /// The stage at which it turned true.
    pub stage: u32,
    queued: bool,
    readers: Vec<usize>,
}

pub(super) struct Solving {
    pub group: u32,
    /// The group's unknowns before this one are final.
    first: usize,
    current: usize,
    worklist: Vec<usize>,
    /// The formulas whose labels may rest on unknowns that are still false.
    provisional: FxHashSet<Formula>,
    /// The unknowns that have used those labels.
    provisional_readers: Vec<usize>,
}

impl Recursion {
    fn solving(&mut self) -> &mut Solving {
        self.solving.as_mut().expect("a group is being solved")
    }

    /// Starts to solve `root`. Returns its index, and the solving that this interrupts.
    pub fn begin(
        &mut self,
        group: Recursive<'_>,
        root: Unknown,
    ) -> Result<(usize, Option<Solving>)> {
        let first = self.entries.len();
        let outer = self.solving.replace(Solving {
            group: group.number,
            first,
            current: first,
            worklist: Vec::new(),
            provisional: FxHashSet::default(),
            provisional_readers: Vec::new(),
        });
        Ok((self.demand(group, root)?, outer))
    }

    fn demand(&mut self, group: Recursive<'_>, unknown: Unknown) -> Result<usize> {
        let fresh = self.entries.len();
        let index = *self.indexes.entry(unknown).or_insert(fresh);
        if index == fresh {
            if fresh as u64 >= group.limit.unwrap_or(MOST_UNKNOWNS) {
                return Err(runaway(group, fresh));
            }
            self.entries.push(Entry { unknown, stage: NEVER, queued: false, readers: Vec::new() });
            self.enqueue([index]);
        }
        Ok(index)
    }

    pub fn read(&mut self, group: Recursive<'_>, unknown: Unknown) -> Result<bool> {
        let index = self.demand(group, unknown)?;
        let &mut Solving { first, current, .. } = self.solving();
        let entry = &mut self.entries[index];
        if entry.stage == NEVER && index >= first && entry.readers.last() != Some(&current) {
            entry.readers.push(current);
        }
        Ok(entry.stage != NEVER)
    }

    fn enqueue(&mut self, indexes: impl IntoIterator<Item = usize>) {
        for index in indexes {
            let entry = &mut self.entries[index];
            if entry.stage == NEVER && !mem::replace(&mut entry.queued, true) {
                self.solving().worklist.push(index);
            }
        }
    }

    pub fn next(&mut self) -> Option<(usize, Unknown)> {
        let index = self.solving().worklist.pop()?;
        self.solving().current = index;
        self.entries[index].queued = false;
        Some((index, self.entries[index].unknown))
    }

    /// Ends a stage: the `proved` unknowns turn true, and their readers are queued.
    pub fn commit(&mut self, proved: &[usize]) {
        self.stage += 1;
        for &index in proved {
            self.entries[index].stage = self.stage;
        }
        for &index in proved {
            let readers = mem::take(&mut self.entries[index].readers);
            self.enqueue(readers);
        }
    }

    /// Notes that the body being evaluated has used the provisional labels of `formula`.
    pub fn note_provisional(&mut self, formula: Formula) {
        if let Some(solving) = &mut self.solving {
            solving.provisional.insert(formula);
            solving.provisional_readers.push(solving.current);
        }
    }

    /// Queues the unknowns that used provisional labels, and returns the formulas that have them.
    pub fn requeue_provisional(&mut self) -> FxHashSet<Formula> {
        let readers = mem::take(&mut self.solving().provisional_readers);
        self.enqueue(readers);
        mem::take(&mut self.solving().provisional)
    }

    /// Starts to explain `unknown`, whose proof may use only the unknowns of earlier stages.
    pub fn follow(&mut self, group: Recursive<'_>, unknown: Unknown) {
        let stage = self.indexes.get(&unknown).map_or(NEVER, |&index| self.entries[index].stage);
        self.following = Some((group.number, stage));
    }
}

fn runaway(group: Recursive<'_>, unknowns: usize) -> Error {
    let name = group.name;
    let message = format!("query `{name}` keeps demanding new arguments, {unknowns} so far");
    Error::new(ErrorKind::Runaway, message)
        .at(group.place)
        .with_help("apply it to the states of points, or raise `--max-steps`")
}
