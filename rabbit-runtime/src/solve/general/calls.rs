//! What a call or a look-up does: it records a site, and may solve the callee.

use super::graph::Replay;
use super::point::Start;
use super::run::Run;
use super::status::{Kind, Liveness};
use crate::Result;
use crate::numbers::NONE;
use crate::solve::cells::{Op, Slot};
use crate::solve::info::unstable;

impl Run<'_> {
    /// Calls `callee` with the state in its equation's scratch slot.
    pub fn call(&self, callee: u32) -> Result<()> {
        let graph = self.graph();
        let replay = graph.replay;
        let current = graph.current;
        drop(graph);
        match (replay, current) {
            (Some(Replay::Reading), _) => Ok(()),
            (Some(Replay::Checking), _) => self.check_call(callee),
            (None, Some(caller)) => self.call_from_body(caller, callee),
            (None, None) => self.call_from_outside(callee),
        }
    }

    /// Makes the running body depend on the unknowns of `node`.
    pub fn watch(&self, node: u32) -> Result<()> {
        let watcher = self.graph().current.expect("only a running body watches");
        // A cycle through a look-up has no back site, so the node becomes a join point.
        self.promote(node, Kind::Watch)?;
        let mut graph = self.graph();
        let known = graph.known_site(watcher, node, true);
        let site = known.unwrap_or_else(|| graph.add_site(Some(watcher), node, Kind::Watch));
        graph.node(node).is_watched = true;
        let site = &mut graph.sites[site as usize];
        site.liveness = Liveness::Answered;
        site.is_in_cycle = true;
        Ok(())
    }

    fn call_from_body(&self, caller: u32, callee: u32) -> Result<()> {
        let is_first_call = self.graph().node(callee).first_in == NONE;
        let (site, changed) = if is_first_call {
            (self.first_call(caller, callee)?, true)
        } else {
            let known = self.graph().known_site(caller, callee, false);
            let site = known.map_or_else(|| self.new_site(Some(caller), callee), Ok)?;
            (site, self.pass(site)?)
        };

        let mut graph = self.graph();
        let status = graph.status(callee);
        let is_back = graph.sites[site as usize].kind == Kind::Back;
        let is_stale = !status.is_solving()
            && (changed || status.is_queued() || status.is_dirty() || !status.is_evaluated);
        if graph.info(caller).component != graph.info(callee).component {
            drop(graph);
            self.solve_with_component(callee, is_stale)?;
        } else if is_stale
            && status.is_evaluated
            && (status.is_join_point() || is_back || graph.info(callee).tail_calls)
        {
            // Waiting in the worklist lets the states from several sites arrive together.
            graph.enqueue(callee);
            drop(graph);
        } else {
            drop(graph);
            if is_stale {
                self.solve(callee, Start::Resume)?;
            }
        }
        let site = &mut self.graph().sites[site as usize];
        site.liveness = Liveness::Answered;
        site.is_in_cycle = is_back || (status.is_solving() && !status.is_simple());
        Ok(())
    }

    /// A fast path for the usual case: [`Self::new_site`] and [`Self::pass`] for a node that has no
    /// site yet.
    #[inline(never)]
    fn first_call(&self, caller: u32, callee: u32) -> Result<u32> {
        let mut graph = self.graph();
        let site = graph.add_site(Some(caller), callee, Kind::Forward);
        graph.sites[site as usize].liveness = Liveness::Live;
        graph.set_reached(callee, true);
        if graph.info(callee).has_state {
            graph.note_new_input(callee);
        }
        let point = graph.point(callee);
        drop(graph);
        self.on_state(point, Op::Swap(Slot::unknown(point.number), Slot::SCRATCH)).map(|_| site)
    }

    #[inline(never)]
    fn call_from_outside(&self, callee: u32) -> Result<()> {
        if let Some(failure) = &self.graph().failure {
            return Err(failure.clone());
        }
        let site = self.outside_site(callee)?;
        let changed = self.pass(site)?;
        let mut graph = self.graph();
        let status = graph.status(callee);
        let info = graph.info(callee);
        let is_stale =
            !status.is_solving() && (changed || status.is_dirty() || !status.is_evaluated);
        if std::mem::replace(&mut graph.is_active, true) {
            // A hook, or the join of an `order` lattice, has called an earlier equation.
            drop(graph);
            return self.solve_with_component(callee, is_stale);
        }
        graph.epoch = graph.epoch.wrapping_add(1);
        drop(graph);
        let result = self.meter.descend(info, || {
            self.solve_with_component(callee, is_stale)?;
            self.finish()
        });
        let mut graph = self.graph();
        graph.is_active = false;
        graph.failure = result.clone().err();
        result
    }

    /// The site of all outside calls to `callee`. Their states are joined into the scratch slot.
    fn outside_site(&self, callee: u32) -> Result<u32> {
        let mut graph = self.graph();
        graph.node(callee).is_root = true;
        let point = graph.point(callee);
        let outside = graph.sites_to(callee).find(|(_, site)| site.caller.is_none());
        let known = outside.map(|(site, _)| (site, graph.state_of(site)));
        drop(graph);
        let Some((site, earlier)) = known else { return self.new_site(None, callee) };
        self.on_state(point, Op::Join(Slot::SCRATCH, earlier))?;
        Ok(site)
    }

    fn new_site(&self, caller: Option<u32>, callee: u32) -> Result<u32> {
        let mut graph = self.graph();
        let kind = if graph.status(callee).is_solving() { Kind::Back } else { Kind::Forward };
        let is_first = graph.node(callee).first_in == NONE;
        drop(graph);
        if !is_first {
            self.promote(callee, kind)?;
        }
        Ok(self.graph().add_site(caller, callee, kind))
    }

    /// Makes a node a loop head for a back site, and a join point for any other.
    fn promote(&self, node: u32, kind: Kind) -> Result<()> {
        let mut graph = self.graph();
        let point = graph.point(node);
        let status = &mut graph.node(node).status;
        let was_simple = status.is_simple();
        status.role = status.role.with_site(kind);
        if !was_simple {
            return Ok(());
        }
        let (junction, site) = graph.add_junction(node);
        drop(graph);
        let unknown = Slot::unknown(point.number);
        if let Some(site) = site {
            self.on_state(point, Op::Copy(site, unknown))?;
        }
        let remember = Op::Copy(Slot::previous(junction), unknown);
        self.on_state(point, remember)?;
        self.on_output(point, remember).map(drop)
    }

    /// Moves the scratch state to a site, and tells whether that can change the callee's `pre`.
    #[inline(never)]
    fn pass(&self, site: u32) -> Result<bool> {
        let mut graph = self.graph();
        let old = graph.sites[site as usize];
        graph.sites[site as usize].liveness = old.liveness.max(Liveness::Live);
        let node = old.callee;
        graph.set_reached(node, true);
        let point = graph.point(node);
        let status = graph.status(node);
        let has_state = graph.info(node).has_state;
        let mut latest = graph.state_of(site);
        let entry = Slot::previous(graph.node(node).junction);
        drop(graph);

        if !has_state {
            return Ok(false);
        }
        if old.is_live() && self.on_state(point, Op::IsEqual(latest, Slot::SCRATCH))? {
            return Ok(false);
        }
        // This spares a point with many callers from joining all their states for each of them.
        let pre = Slot::unknown(point.number);
        let adds_nothing = status.is_join_point()
            && old.kind == Kind::Forward
            && !status.has_new_input()
            && self.on_state(point, Op::IsBelow(Slot::SCRATCH, entry))?
            // Narrowing can take a loop head below its last entry state.
            && (!status.is_loop_head() || self.on_state(point, Op::IsBelow(Slot::SCRATCH, pre))?)
            && (!old.is_live() || self.on_state(point, Op::IsBelow(latest, Slot::SCRATCH))?);
        if status.is_solving() && status.is_simple() {
            self.promote(node, Kind::Forward)?;
            latest = self.graph().state_of(site);
        }
        self.on_state(point, Op::Swap(latest, Slot::SCRATCH))?;
        // A loop head that is being solved looks at its back sites anyway.
        let will_be_seen = status.is_solving() && old.kind == Kind::Back;
        if !adds_nothing && !will_be_seen {
            self.graph().note_new_input(node);
        }
        Ok(!adds_nothing)
    }

    /// For verification: fails unless the callee's `pre` covers the scratch state.
    fn check_call(&self, callee: u32) -> Result<()> {
        let graph = self.graph();
        let point = graph.point(callee);
        let info = graph.info(callee);
        let is_reached = graph.is_reached(callee);
        drop(graph);
        let covered = Op::IsBelow(Slot::SCRATCH, Slot::unknown(point.number));
        if is_reached && self.on_state(point, covered)? { Ok(()) } else { Err(unstable(info)) }
    }
}
