//! The order of the worklist, and what is left to do at the end of an outside call.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::SWEEPS;
use super::graph::{General, Node};
use super::point::Start;
use super::run::Run;
use super::status::{Activity, Reads};
use crate::Result;

impl Run<'_> {
    /// Solves `node` if it is stale, and then brings its whole component to a fixpoint.
    pub(super) fn solve_with_component(&self, node: u32, is_stale: bool) -> Result<()> {
        if is_stale {
            self.solve(node, Start::Resume)?;
        }
        let component = self.graph().info(node).component;
        self.solve_component(component)
    }

    fn solve_component(&self, component: u32) -> Result<()> {
        self.drain_worklist(component, 0)?;
        while self.graph().release_postponed(component) {
            self.drain_worklist(component, 0)?;
        }
        Ok(())
    }

    /// Solves the nodes in a component's worklist from position `start` on, and those that they
    /// add.
    #[inline(never)]
    pub(super) fn drain_worklist(&self, component: u32, start: usize) -> Result<()> {
        let mut queue = BinaryHeap::new();
        loop {
            let Some(node) = self.graph().dequeue(component, start, &mut queue) else {
                return Ok(());
            };
            self.solve(node, Start::Resume)?;
        }
    }

    /// Works until every worklist is empty, every node that ran out of fuel has had a second try,
    /// and the reached nodes are those that the last evaluations lead to.
    pub(super) fn finish(&self) -> Result<()> {
        let mut sweeps = 0;
        loop {
            let mut graph = self.graph();
            if let Some(component) = graph.unfinished_component() {
                drop(graph);
                self.solve_component(component)?;
            } else if graph.site_died && sweeps < SWEEPS {
                sweeps += 1;
                graph.sweep();
            } else if let Some(node) = graph.refill_starved() {
                let can_change = graph.is_reached(node) && !graph.is_frozen(node);
                drop(graph);
                if can_change {
                    self.solve(node, Start::Restart)?;
                }
            } else {
                drop(graph);
                if !self.requeue_grown_universes()? {
                    return Ok(());
                }
            }
        }
    }

    /// Queues the nodes of each equation whose universe has grown. Tells whether there was one.
    fn requeue_grown_universes(&self) -> Result<bool> {
        let mut any_grew = false;
        let count = self.graph().equations.len();
        for equation in 0..count as u32 {
            let graph = self.graph();
            let Some(registered) = &graph.equations[equation as usize] else { continue };
            let info = registered.info;
            let old_size = registered.universe_size;
            drop(graph);
            let size = self.system.universe_size(equation);
            if size != old_size {
                self.meter.round(info.name, &info.place, size as u64)?;
                self.graph().requeue_equation(equation, size);
                any_grew = true;
            }
        }
        Ok(any_grew)
    }
}

/// A node's turn in the worklist. The least goes first. It is one word, so that it compares
/// quickly.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn(u64);

impl Turn {
    const NODE_BITS: u32 = 31;

    /// Outputs flow from callees to callers, so dirty nodes go first, in postorder. States flow the
    /// other way, so the nodes that only have a new input follow, in reverse postorder.
    fn new(id: u32, node: &Node) -> Self {
        let postorder = u64::from(node.postorder);
        let order = if node.status.is_dirty() { postorder } else { (1 << 33) - 1 - postorder };
        Self(order << Self::NODE_BITS | u64::from(id))
    }

    fn node(self) -> u32 {
        (self.0 % (1 << Self::NODE_BITS)) as u32
    }
}

type Queue = BinaryHeap<Reverse<Turn>>;

impl General {
    /// The first component that has a queued or a postponed node.
    fn unfinished_component(&self) -> Option<u32> {
        let mut lists = self.worklists.iter().zip(&self.postponed);
        let position = lists.position(|(now, later)| !now.is_empty() || !later.is_empty())?;
        Some(position as u32)
    }

    /// Moves the worklist's nodes from position `start` on to `queue`, and takes the first.
    fn dequeue(&mut self, component: u32, start: usize, queue: &mut Queue) -> Option<u32> {
        loop {
            let worklist = &mut self.worklists[component as usize];
            // A change mostly climbs from caller to caller, which needs no heap.
            let node = if queue.is_empty() && worklist.len() == start + 1 {
                worklist.pop()?
            } else {
                let added = worklist.drain(start.min(worklist.len())..);
                queue.extend(added.map(|id| Reverse(Turn::new(id, &self.nodes[id as usize]))));
                queue.pop()?.0.node()
            };
            // A call may have solved the node since it was added.
            if self.status(node).is_queued() {
                return Some(node);
            }
        }
    }

    fn requeue_equation(&mut self, equation: u32, universe_size: usize) {
        self.registered(equation).universe_size = universe_size;
        for node in 0..self.nodes.len() as u32 {
            if self.point(node).equation == equation {
                self.make_dirty(node, Reads::Risen);
            }
        }
    }

    /// Drops the nodes that no outside call leads to any more, and withdraws the states they pass.
    fn sweep(&mut self) {
        self.site_died = false;
        let reachable = self.reachable();
        let lost: Vec<u32> = (0..self.nodes.len() as u32)
            .filter(|&node| self.is_reached(node) && !reachable[node as usize])
            .collect();
        // They count as queued for the moment, so that the loss of one does not queue another.
        for &node in &lost {
            let status = &mut self.node(node).status;
            status.reads = Reads::Fallen;
            status.activity = Activity::Queued;
        }
        for &node in &lost {
            self.set_reached(node, false);
        }
        for &node in &lost {
            self.node(node).status.activity = Activity::Idle;
            self.drop_unanswered_sites(node);
        }
    }

    fn reachable(&self) -> Vec<bool> {
        let mut reachable: Vec<bool> = self.nodes.iter().map(|node| node.is_root).collect();
        let mut todo: Vec<u32> =
            (0..self.nodes.len() as u32).filter(|&node| reachable[node as usize]).collect();
        while let Some(node) = todo.pop() {
            for site in self.sites_from(node).filter(|site| site.is_live_call()) {
                if !std::mem::replace(&mut reachable[site.callee as usize], true) {
                    todo.push(site.callee);
                }
            }
        }
        reachable
    }
}
