//! The least fixpoint of queries that apply themselves.
//!
//! Each query, argument and point is an unknown that starts false. Bodies are evaluated from a
//! worklist, never inside one another, so a long path needs no stack. Unknowns turn true in stages,
//! and those that read them are evaluated again. Recursion through `AX` and `EX` alone thus takes
//! linear time. The labels of other operators are *provisional* if they rest on unknowns that were
//! false at the time. They are dropped whenever the worklist is empty, until that proves nothing
//! new.

use rustc_hash::FxHashMap;

use super::checker::{Checker, Evidence};
pub use super::fixpoint::Recursive;
use super::fixpoint::{NEVER, Unknown};
use super::formulas::Formula;
use super::graph::Point;
use super::witness::Path;
use crate::Result;

impl Checker {
    /// The truth at a point of one of `group`'s queries, which `applied` names with its argument.
    pub fn least(&self, group: Recursive<'_>, applied: Formula, at: Point) -> Result<bool> {
        let unknown = (applied, at);
        let mut recursion = self.recursion.borrow_mut();
        if recursion.solving.as_ref().is_some_and(|solving| solving.group == group.number) {
            self.provisional_reads.update(|count| count + 1);
            return recursion.read(group, unknown);
        }
        let bound = recursion.following.filter(|&(number, _)| number == group.number);
        let known = recursion.indexes.get(&unknown).map(|&index| recursion.entries[index].stage);
        drop(recursion);

        let holds = match (bound, known) {
            (Some((_, bound)), _) if bound != NEVER => {
                self.provisional_reads.update(|count| count + 1);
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

    fn solve(&self, group: Recursive<'_>, root: Unknown) -> Result<bool> {
        let reads_before = self.provisional_reads.get();
        let (first, outer) = self.recursion.borrow_mut().begin(group, root)?;
        while self.prove_all(group)? {
            let provisional = self.recursion.borrow_mut().requeue_provisional();
            for formula in provisional {
                self.formulas.borrow_mut().take(formula);
            }
        }
        self.provisional_reads.set(reads_before);
        let mut recursion = self.recursion.borrow_mut();
        recursion.solving = outer;
        Ok(recursion.entries[first].stage != NEVER)
    }

    /// Runs stages until the worklist is empty, and tells whether any unknown turned true.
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

    /// Builds the evidence for `root`: the path of its body, then that of the unknown at which that
    /// path ends, and so on until a body needs no other unknown, or one comes round again.
    fn follow(&self, group: Recursive<'_>, root: Unknown, holds: bool) -> Result<Option<Evidence>> {
        let reads_before = self.provisional_reads.get();
        let outer = self.recursion.borrow().following;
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
        self.provisional_reads.set(reads_before);
        let moves = path.points.len() > 1 || path.loops_to.is_some();
        Ok(moves.then_some(Evidence { path, resumes: None }))
    }
}
