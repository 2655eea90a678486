//! The solver for equations without state or widening.
//!
//! A call to a new point evaluates it at once, and Tarjan's algorithm finds the strongly connected
//! components (SCCs) of the calls as they happen. A point on no cycle is evaluated once and is
//! final. When the root of an SCC returns, the SCC is iterated to a fixpoint: its worklist has the
//! members that read a value which has risen since, and is visited in postorder. Values only rise,
//! so this ends on a lattice of finite height. Reads are recorded only within unfinished SCCs.

use std::cell::RefCell;

use super::cells::Side;
use super::info::Info;
use super::meter::Meter;
use super::system::{PointId, System};
use crate::Result;
use crate::numbers::NONE;

/// The tag of a point whose value is final. That of an open point is its position in the stack.
pub(super) const DONE: u32 = NONE - 1;

/// The open points: those being evaluated, and those that wait for the root of their SCC.
#[derive(Debug, Default)]
pub(super) struct Demand {
    stack: Vec<Member>,
    reads: Vec<Read>,
    /// Positions in the stack, in postorder: the order in which their first evaluations ended. An
    /// index here is a *rank*.
    ranked: Vec<u32>,
    /// A bit for each rank, set if that member has read a value that has risen since.
    worklist: Vec<u64>,
    current: Evaluation,
}

/// The evaluation of one member.
#[derive(Clone, Copy, Debug, Default)]
struct Evaluation {
    position: u32,
    /// The lowest position that it has read, or `NONE`: the low link of Tarjan's algorithm.
    low: u32,
}

#[derive(Debug)]
struct Member {
    point: PointId,
    rank: u32,
    rises: u32,
    first_reader: u32,
    first_read: u32,
    /// The last read that the current evaluation has made.
    cursor: u32,
}

/// An edge, in the list of its target's readers and in the list of its reader's reads.
#[derive(Debug)]
struct Read {
    reader: u32,
    target: u32,
    next_reader: u32,
    next_read: u32,
}

/// How long the solver's lists were when a point was opened. If the point turns out to be the root
/// of an SCC, all later entries belong to that SCC.
#[derive(Clone, Copy)]
struct Root {
    position: u32,
    reads: u32,
    rank: u32,
}

/// Solves a new point, whose tag has been set to [`Demand::next_position`].
pub(super) fn solve(
    system: &dyn System,
    meter: &Meter,
    demand: &RefCell<Demand>,
    info: &Info,
    point: PointId,
) -> Result<()> {
    let (root, caller) = demand.borrow_mut().open(point);
    let result = meter.descend(info, || {
        let rose = system.evaluate(point)?;
        let is_cyclic_root = demand.borrow_mut().end_first_evaluation(root, rose);
        if is_cyclic_root { iterate_scc(system, meter, demand, root) } else { Ok(()) }
    });
    close(system, demand, root, caller, result.is_ok());
    result
}

/// Evaluates the stale members of an SCC until there are none, or until it turns out to be
/// part of a larger one.
#[inline(never)]
fn iterate_scc(
    system: &dyn System,
    meter: &Meter,
    demand: &RefCell<Demand>,
    root: Root,
) -> Result<()> {
    let mut from = root.rank;
    loop {
        let Some((position, point)) = demand.borrow_mut().next_stale(root, &mut from) else {
            return Ok(());
        };
        if system.evaluate(point)? {
            let rises = demand.borrow_mut().rise(position);
            let weight = || system.weight(point, Side::Output);
            meter.rise(system.info(point.equation), rises, 1, weight)?;
        }
    }
}

/// Returns to the caller. A finished SCC becomes final, and a failed one is forgotten.
#[inline(never)]
fn close(system: &dyn System, demand: &RefCell<Demand>, root: Root, caller: Evaluation, ok: bool) {
    let demand = &mut *demand.borrow_mut();
    let low = demand.current.low;
    demand.current = caller;
    if ok && low < root.position {
        demand.current.low = caller.low.min(low);
        return demand.read(root.position);
    }
    for member in demand.stack.drain(root.position as usize..) {
        system.set_tag(member.point, if ok { DONE } else { NONE });
    }
    demand.reads.truncate(root.reads as usize);
    demand.ranked.truncate(root.rank as usize);
    if !ok {
        demand.worklist.fill(0);
    }
}

impl Demand {
    #[inline]
    pub fn next_position(&self) -> u32 {
        self.stack.len() as u32
    }

    /// Records that the current member reads the open one at `target`.
    ///
    /// An evaluation mostly repeats the reads of the last one, so each is compared with the next of
    /// those, and is inserted there if it differs.
    pub fn read(&mut self, target: u32) {
        self.current.low = self.current.low.min(target);
        let reader = self.current.position;
        let Member { cursor, first_read, .. } = self.stack[reader as usize];
        let expected = self.reads.get(cursor as usize).map_or(first_read, |read| read.next_read);
        if self.reads.get(expected as usize).is_some_and(|read| read.target == target) {
            self.stack[reader as usize].cursor = expected;
            return;
        }
        let new = self.reads.len() as u32;
        let next_reader = std::mem::replace(&mut self.stack[target as usize].first_reader, new);
        self.reads.push(Read { reader, target, next_reader, next_read: expected });
        match cursor {
            NONE => self.stack[reader as usize].first_read = new,
            _ => self.reads[cursor as usize].next_read = new,
        }
        self.stack[reader as usize].cursor = new;
    }

    /// Makes `point` the current member. Also gives the evaluation that this interrupts.
    fn open(&mut self, point: PointId) -> (Root, Evaluation) {
        let root = Root {
            position: self.next_position(),
            reads: self.reads.len() as u32,
            rank: self.ranked.len() as u32,
        };
        self.stack.push(Member {
            point,
            rank: NONE,
            rises: 0,
            first_reader: NONE,
            first_read: NONE,
            cursor: NONE,
        });
        let evaluation = Evaluation { position: root.position, low: NONE };
        (root, std::mem::replace(&mut self.current, evaluation))
    }

    /// Gives a member that is on a cycle its rank, and tells whether it is the root of its SCC.
    fn end_first_evaluation(&mut self, member: Root, rose: bool) -> bool {
        if self.current.low == NONE {
            return false;
        }
        self.stack[member.position as usize].rank = self.ranked.len() as u32;
        self.ranked.push(member.position);
        if self.worklist.len() * 64 < self.ranked.len() {
            self.worklist.push(0);
        }
        if rose {
            self.rise(member.position);
        }
        self.current.low == member.position
    }

    /// Adds a member's readers to the worklist, and tells how often it has risen.
    fn rise(&mut self, position: u32) -> u32 {
        let member = &mut self.stack[position as usize];
        member.rises = member.rises.saturating_add(1);
        let rises = member.rises;
        let mut next = member.first_reader;
        while let Some(read) = self.reads.get(next as usize) {
            let rank = self.stack[read.reader as usize].rank as usize;
            self.worklist[rank / 64] |= 1 << (rank % 64);
            next = read.next_reader;
        }
        rises
    }

    /// Makes the next stale member of the SCC the current one. The search goes on from the
    /// rank `from`, and wraps round.
    fn next_stale(&mut self, root: Root, from: &mut u32) -> Option<(u32, PointId)> {
        if self.current.low < root.position {
            return None;
        }
        let rank = self.first_stale(*from).or_else(|| self.first_stale(root.rank))?;
        self.worklist[rank / 64] &= !(1 << (rank % 64));
        *from = rank as u32 + 1;
        let position = self.ranked[rank];
        self.current.position = position;
        let member = &mut self.stack[position as usize];
        member.cursor = NONE;
        Some((position, member.point))
    }

    fn first_stale(&self, from: u32) -> Option<usize> {
        let mut mask = u64::MAX << (from % 64);
        (from as usize / 64..self.ranked.len().div_ceil(64)).find_map(|word| {
            let bits = self.worklist[word] & std::mem::replace(&mut mask, u64::MAX);
            (bits != 0).then(|| word * 64 + bits.trailing_zeros() as usize)
        })
    }
}
