//! The order of queued nodes, and what is left to do at the end of an outside call.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Kind;
use super::point::Start;
use super::{General, Run};
use crate::Result;

/// How often one outside call drops unreachable nodes. A body that calls a point only while a
/// look-up finds it unreached would otherwise make that go on for ever.
const SWEEPS: u32 = 16;

impl Run<'_> {
    /// Solves `node` if it is stale, and then all that is queued in its component.
    pub(super) fn settle(&self, node: u32, stale: bool) -> Result<()> {
        if stale {
            self.solve(node, Start::Resume)?;
        }
        let component = self.graph().info(node).component;
        self.settle_component(component)
    }

    fn settle_component(&self, component: u32) -> Result<()> {
        self.drain(component, 0)?;
        while self.graph().release_postponed(component) {
            self.drain(component, 0)?;
        }
        Ok(())
    }

    /// Solves a component's queued nodes from position `mark` on, and those that they queue.
    #[inline(never)]
    pub(super) fn drain(&self, component: u32, mark: usize) -> Result<()> {
        let mut queue = BinaryHeap::new();
        loop {
            let Some(node) = self.graph().dequeue(component, mark, &mut queue) else {
                return Ok(());
            };
            self.solve(node, Start::Resume)?;
        }
    }

    /// Works until nothing is queued, every node that was refused fuel has had a second try, and
    /// the reached nodes are those that the last evaluations lead to.
    pub(super) fn finish(&self) -> Result<()> {
        let mut sweeps = 0;
        loop {
            let mut graph = self.graph();
            let mut work = graph.pending.iter().zip(&graph.postponed);
            if let Some(component) = work.position(|(now, later)| now.len() + later.len() > 0) {
                drop(graph);
                self.settle_component(component as u32)?;
            } else if graph.site_died && sweeps < SWEEPS {
                sweeps += 1;
                graph.sweep();
            } else if let Some(node) = graph.refill() {
                let is = graph.is(node);
                drop(graph);
                if is.reached && !is.frozen {
                    self.solve(node, Start::Afresh)?;
                }
            } else {
                drop(graph);
                if !self.wake_enumerators()? {
                    return Ok(());
                }
            }
        }
    }

    /// Queues the nodes of each equation whose universe has grown. Tells whether there was one.
    fn wake_enumerators(&self) -> Result<bool> {
        let mut woke = false;
        let count = self.graph().equations.len();
        for equation in 0..count as u32 {
            let known = &self.shared.general.borrow().equations[equation as usize]
                .as_ref()
                .map(|known| (known.info, known.universe_size));
            let &Some((info, old_size)) = known else { continue };
            let size = self.system.universe_size(equation);
            if size != old_size {
                self.shared.meter.round(info.name, &info.place, size as u64)?;
                self.graph().wake(equation, size);
                woke = true;
            }
        }
        Ok(woke)
    }
}

/// Dirty nodes leave first, callees before callers. Then come those with a new input, callers first.
type Queue = BinaryHeap<Reverse<(bool, u32, u32)>>;

impl General {
    /// Moves the nodes that are pending beyond `mark` to `queue`, and takes the first.
    fn dequeue(&mut self, component: u32, mark: usize, queue: &mut Queue) -> Option<u32> {
        loop {
            let pending = &mut self.pending[component as usize];
            // A change mostly climbs from caller to caller, which needs no heap.
            let node = if queue.is_empty() && pending.len() == mark + 1 {
                pending.pop()?
            } else {
                queue.extend(pending.drain(mark.min(pending.len())..).map(|node| {
                    let this = &self.nodes[node as usize];
                    let order = if this.is.dirty { this.ended } else { !this.ended };
                    Reverse((!this.is.dirty, order, node))
                }));
                queue.pop()?.0.2
            };
            let is = self.is(node);
            if is.queued && !is.solving {
                return Some(node);
            }
        }
    }

    fn wake(&mut self, equation: u32, universe_size: usize) {
        self.registered(equation).universe_size = universe_size;
        for node in 0..self.nodes.len() as u32 {
            if self.point(node).equation == equation {
                self.make_dirty(node, false);
            }
        }
    }

    /// Drops the nodes that no outside call leads to any more, and withdraws the states they pass.
    fn sweep(&mut self) {
        self.site_died = false;
        let reachable = self.reachable();
        let lost: Vec<u32> = (0..self.nodes.len() as u32)
            .filter(|&node| self.is(node).reached && !reachable[node as usize])
            .collect();
        for &node in &lost {
            let is = &mut self.node(node).is;
            (is.dirty, is.undercut, is.queued) = (true, true, true);
        }
        for &node in &lost {
            self.set_reached(node, false);
        }
        for &node in &lost {
            self.node(node).is.queued = false;
            self.drop_unmade_sites(node);
        }
    }

    fn reachable(&self) -> Vec<bool> {
        let mut reachable: Vec<bool> = self.nodes.iter().map(|node| node.is.root).collect();
        let mut todo: Vec<u32> = (0..).zip(&reachable).filter(|x| *x.1).map(|x| x.0).collect();
        while let Some(node) = todo.pop() {
            for site in self.sites_from(node).filter(|site| site.live && site.kind != Kind::Watch) {
                if !std::mem::replace(&mut reachable[site.callee as usize], true) {
                    todo.push(site.callee);
                }
            }
        }
        reachable
    }
}
