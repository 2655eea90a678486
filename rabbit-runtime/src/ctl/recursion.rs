//! The least solution of queries that apply themselves.
//!
//! Each query, argument and point is an unknown that starts false. Bodies are evaluated from a
//! worklist, never inside one another, so a long path needs no stack. Unknowns turn true in stages,
//! and those that read them are evaluated again. Recursion through `AX` and `EX` alone thus takes
//! linear time. The labels of other operators may rest on unknowns that were false at the time, so
//! they are dropped whenever the worklist runs dry, until that proves nothing new.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Evidence;
use super::{Checker, Formula, Path, Point};
use crate::{Error, ErrorKind, Place, Result};

/// How many unknowns recursive queries may have, unless the options say otherwise.
const MOST_UNKNOWNS: u64 = 1 << 23;

/// The stage of an unknown that is false.
const NEVER: u32 = u32::MAX;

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
    indexes: FxHashMap<Unknown, usize>,
    entries: Vec<Entry>,
    stage: u32,
    /// The innermost group that is being solved.
    solving: Option<Solving>,
    /// The innermost group that is being explained, and the stage from which unknowns count as
    /// false. This keeps a proof from going round in a circle.
    following: Option<(u32, u32)>,
}

struct Entry {
    unknown: Unknown,
    /// The stage at which it turned true.
    stage: u32,
    queued: bool,
    readers: Vec<usize>,
}

struct Solving {
    group: u32,
    /// The group's unknowns before this one are final.
    first: usize,
    current: usize,
    queue: Vec<usize>,
    /// Labels that may rest on false unknowns, and the unknowns that used them.
    doubtful: FxHashSet<Formula>,
    doubters: Vec<usize>,
}

impl Checker {
    /// The truth at a point of one of `group`'s queries, which `applied` names with its argument.
    pub fn least(&self, group: Recursive<'_>, applied: Formula, at: Point) -> Result<bool> {
        let unknown = (applied, at);
        let mut recursion = self.recursion.borrow_mut();
        if recursion.solving.as_ref().is_some_and(|solving| solving.group == group.number) {
            self.guesses.update(|guesses| guesses + 1);
            return recursion.read(group, unknown);
        }
        let bound = recursion.following.filter(|&(number, _)| number == group.number);
        let known = recursion.indexes.get(&unknown).map(|&index| recursion.entries[index].stage);
        drop(recursion);

        let holds = match (bound, known) {
            (Some((_, bound)), _) if bound != NEVER => {
                self.guesses.update(|guesses| guesses + 1);
                known.is_some_and(|stage| stage < bound)
            }
            (_, Some(stage)) => stage != NEVER,
            (_, None) => self.with_explaining(false, || self.solve(group, unknown))?,
        };
        if self.explaining.get() {
            let evidence = match bound {
                Some(_) => Some(Evidence { path: Path::through(vec![at]), resumes: Some(unknown) }),
                None => self.follow(group, unknown, holds)?,
            };
            self.evidence.set(evidence);
        }
        Ok(holds)
    }

    /// Notes that the body being evaluated has used the labels of a recursive `formula`.
    pub(super) fn rely_on(&self, formula: Formula) {
        self.guesses.update(|guesses| guesses + 1);
        if let Some(solving) = &mut self.recursion.borrow_mut().solving {
            solving.doubtful.insert(formula);
            solving.doubters.push(solving.current);
        }
    }

    fn solve(&self, group: Recursive<'_>, root: Unknown) -> Result<bool> {
        let guesses = self.guesses.get();
        let (first, outer) = self.recursion.borrow_mut().begin(group, root)?;
        while self.prove_all(group)? {
            let doubtful = self.recursion.borrow_mut().doubt();
            for formula in doubtful {
                self.formulas.borrow_mut().take(formula);
            }
        }
        self.guesses.set(guesses);
        let mut recursion = self.recursion.borrow_mut();
        recursion.solving = outer;
        Ok(recursion.entries[first].stage != NEVER)
    }

    /// Runs stages until the worklist is dry, and tells whether any unknown turned true.
    fn prove_all(&self, group: Recursive<'_>) -> Result<bool> {
        let next = || self.recursion.borrow_mut().next();
        let mut any = false;
        loop {
            let mut proved = Vec::new();
            while let Some((index, (applied, at))) = next() {
                if (group.body)(applied, at)? {
                    proved.push(index);
                }
            }
            if proved.is_empty() {
                return Ok(any);
            }
            any = true;
            self.recursion.borrow_mut().commit(&proved);
        }
    }

    /// Joins the evidence of one body after another, for as long as each rests on the next.
    fn follow(&self, group: Recursive<'_>, root: Unknown, holds: bool) -> Result<Option<Evidence>> {
        let (guesses, outer) = (self.guesses.get(), self.recursion.borrow().following);
        let mut path = Path::through(vec![root.1]);
        let mut positions = FxHashMap::default();
        let mut resumes = Some(root);
        while let Some(unknown) = resumes {
            let end = path.points.len() - 1;
            if let Some(earlier) = positions.insert(unknown, end) {
                if earlier < end {
                    path.points.pop();
                    path.loops_to = Some(earlier);
                }
                break;
            }
            self.recursion.borrow_mut().follow(group, unknown);
            if holds {
                self.formulas.borrow_mut().forget_recursive();
            }
            self.evidence.set(None);
            (group.body)(unknown.0, unknown.1)?;
            let Some(rest) = self.evidence.take() else { break };
            path.append(&rest.path);
            resumes = rest.resumes;
        }
        self.formulas.borrow_mut().forget_recursive();
        self.recursion.borrow_mut().following = outer;
        self.guesses.set(guesses);
        let moves = path.points.len() > 1 || path.loops_to.is_some();
        Ok(moves.then_some(Evidence { path, resumes: None }))
    }
}

impl Recursion {
    fn solving(&mut self) -> &mut Solving {
        self.solving.as_mut().expect("a group is being solved")
    }

    /// Starts to solve `root`. Returns its index, and the solving that this interrupts.
    fn begin(&mut self, group: Recursive<'_>, root: Unknown) -> Result<(usize, Option<Solving>)> {
        let first = self.entries.len();
        let outer = self.solving.replace(Solving {
            group: group.number,
            first,
            current: first,
            queue: Vec::new(),
            doubtful: FxHashSet::default(),
            doubters: Vec::new(),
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

    fn read(&mut self, group: Recursive<'_>, unknown: Unknown) -> Result<bool> {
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
                self.solving().queue.push(index);
            }
        }
    }

    fn next(&mut self) -> Option<(usize, Unknown)> {
        let index = self.solving().queue.pop()?;
        self.solving().current = index;
        self.entries[index].queued = false;
        Some((index, self.entries[index].unknown))
    }

    fn commit(&mut self, proved: &[usize]) {
        self.stage += 1;
        for &index in proved {
            self.entries[index].stage = self.stage;
        }
        for &index in proved {
            let readers = mem::take(&mut self.entries[index].readers);
            self.enqueue(readers);
        }
    }

    /// Queues the unknowns that used doubtful labels, and returns the formulas that have them.
    fn doubt(&mut self) -> FxHashSet<Formula> {
        let doubters = mem::take(&mut self.solving().doubters);
        self.enqueue(doubters);
        mem::take(&mut self.solving().doubtful)
    }

    fn follow(&mut self, group: Recursive<'_>, unknown: Unknown) {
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
