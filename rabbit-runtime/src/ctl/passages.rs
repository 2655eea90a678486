//! Derives the successors of points from the way the state flows through a group of equations.
//!
//! It builds a control-flow graph in which each unknown of the group has two vertices, its entry
//! and its exit, which are called *gates*. The final evaluation of each body gives the edges. A
//! point's successors are the next entries of its own equation that the walk from its entry meets.

use super::graph::{Graph, Point};

/// Where a value in a body comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    /// The state of the unknown whose body it is.
    State,
    /// The result of a call to this unknown.
    Result(u32),
}

/// The edges between the entries and exits of a group's unknowns, which the caller numbers from 0.
#[derive(Clone, Debug, Default)]
pub struct Passages {
    edges: Vec<(Gate, Gate)>,
}

type Gate = u32;

/// Where the exit of a call from outside the group leads.
const OUTSIDE: Gate = 0;

fn entry(unknown: u32) -> Gate {
    2 * unknown + 1
}

fn exit(unknown: u32) -> Gate {
    2 * unknown + 2
}

impl Passages {
    /// Records that `caller` calls `callee` with a state that `feeds` feed.
    pub fn call(&mut self, caller: u32, callee: u32, feeds: &[Feed]) {
        self.connect(caller, feeds, entry(callee));
    }

    /// Records what feeds the result of `unknown`.
    pub fn result(&mut self, unknown: u32, feeds: &[Feed]) {
        self.connect(unknown, feeds, exit(unknown));
    }

    /// Records that `unknown` is called from outside the group.
    pub fn called_from_outside(&mut self, unknown: u32) {
        self.edges.push((exit(unknown), OUTSIDE));
    }

    fn connect(&mut self, body: u32, feeds: &[Feed], to: Gate) {
        let feeds = if feeds.is_empty() { &[Feed::State] } else { feeds };
        let gates = feeds.iter().map(|feed| match *feed {
            Feed::State => entry(body),
            Feed::Result(callee) => exit(callee),
        });
        // A loop's exit feeds itself, which leads nowhere new.
        self.edges.extend(gates.filter(|&from| from != to || to % 2 == 1).map(|from| (from, to)));
    }

    /// The graph whose points are these unknowns, in this order.
    pub fn graph(&self, unknowns: &[u32]) -> Graph {
        let gates = self.edges.iter().map(|&(from, to)| from.max(to));
        let gates = gates.chain(unknowns.iter().map(|&unknown| entry(unknown))).max();
        let mut walk = Walk::new(gates.unwrap_or(OUTSIDE) as usize + 1, &self.edges, unknowns);
        let mut graph = Graph::default();
        for &unknown in unknowns {
            let (successors, leaves) = walk.from(entry(unknown));
            graph.push(successors, leaves);
        }
        graph
    }
}

struct Walk {
    gates: Graph,
    /// The point that each gate is the entry of.
    points: Vec<Option<Point>>,
    /// For each gate, the first one from there on that is a point's entry or has not just one
    /// successor, once that is known.
    shortcuts: Vec<Option<Gate>>,
    /// For each gate, the start of the last walk that met it.
    seen: Vec<Gate>,
}

impl Walk {
    fn new(gates: usize, edges: &[(Gate, Gate)], unknowns: &[u32]) -> Self {
        let mut points = vec![None; gates];
        for (point, &unknown) in (0..).zip(unknowns) {
            points[entry(unknown) as usize] = Some(point);
        }
        Self {
            gates: Graph::new(gates, edges.iter().copied()),
            points,
            shortcuts: vec![None; gates],
            seen: vec![OUTSIDE; gates],
        }
    }

    /// The next points after `start`, and whether the walk leaves the group.
    fn from(&mut self, start: Gate) -> (Vec<Point>, bool) {
        let mut found = Vec::new();
        let mut pending = self.gates.successors(start).to_vec();
        while let Some(gate) = pending.pop() {
            let gate = self.shortcut(gate);
            if std::mem::replace(&mut self.seen[gate as usize], start) != start {
                match self.points[gate as usize] {
                    Some(point) => found.push(point),
                    None => pending.extend(self.gates.successors(gate)),
                }
            }
        }
        (found, self.seen[OUTSIDE as usize] == start)
    }

    /// Skips a chain of gates, with path compression. Otherwise each leaf of a deeply nested
    /// program would walk through the exits of all its ancestors.
    fn shortcut(&mut self, mut gate: Gate) -> Gate {
        let mut chain = Vec::new();
        while self.shortcuts[gate as usize].is_none()
            && self.points[gate as usize].is_none()
            && let &[next] = self.gates.successors(gate)
        {
            // This ends the loop if the chain is a cycle, when it comes back to this gate.
            self.shortcuts[gate as usize] = Some(gate);
            chain.push(gate);
            gate = next;
        }
        let end = self.shortcuts[gate as usize].unwrap_or(gate);
        for gate in chain {
            self.shortcuts[gate as usize] = Some(end);
        }
        end
    }
}
