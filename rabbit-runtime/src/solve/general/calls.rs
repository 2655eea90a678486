//! What a call or a look-up does: it records a site, and may solve the callee.

use super::graph::Kind;
use super::point::Start;
use super::{Replay, Run};
use crate::Result;
use crate::solve::NONE;
use crate::solve::cells::{Op, Slot};
use crate::solve::inspect::unstable;

impl Run<'_> {
    /// Calls `callee` with the state in its equation's scratch slot.
    pub fn call(&self, callee: u32) -> Result<()> {
        let graph = self.graph();
        let (replay, current) = (graph.replay, graph.current);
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
        // A cycle through a look-up has no back site, so it has to be widened as a shared one is.
        self.promote(node, Kind::Watch)?;
        let mut graph = self.graph();
        let known = graph.known_site(watcher, node, true);
        let site = known.unwrap_or_else(|| graph.add_site(Some(watcher), node, Kind::Watch));
        graph.node(node).is.watched = true;
        let site = &mut graph.sites[site as usize];
        (site.live, site.made, site.eager) = (true, true, true);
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
        let (is, back) = (graph.is(callee), graph.sites[site as usize].kind == Kind::Back);
        let stale = !is.solving && (changed || is.queued || is.dirty || !is.evaluated);
        if graph.info(caller).component != graph.info(callee).component {
            drop(graph);
            self.settle(callee, stale)?;
        } else if stale && is.evaluated && (is.shared || back || graph.info(callee).tail_calls) {
            // Waiting lets the states from several sites arrive together.
            graph.enqueue(callee);
            drop(graph);
        } else {
            drop(graph);
            if stale {
                self.solve(callee, Start::Resume)?;
            }
        }
        let site = &mut self.graph().sites[site as usize];
        (site.made, site.eager) = (true, back || (is.solving && !is.simple()));
        Ok(())
    }

    /// What [`Self::new_site`] and [`Self::pass`] come to for a new node, which is the usual case.
    #[inline(never)]
    fn first_call(&self, caller: u32, callee: u32) -> Result<u32> {
        let mut graph = self.graph();
        let site = graph.add_site(Some(caller), callee, Kind::Forward);
        graph.sites[site as usize].live = true;
        graph.set_reached(callee, true);
        graph.node(callee).is.new_input = graph.info(callee).has_state;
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
        let (is, info) = (graph.is(callee), graph.info(callee));
        let stale = !is.solving && (changed || is.dirty || !is.evaluated);
        if std::mem::replace(&mut graph.active, true) {
            // A hook, or the join of an `order` lattice, has called an earlier equation.
            drop(graph);
            return self.settle(callee, stale);
        }
        graph.epoch = graph.epoch.wrapping_add(1);
        drop(graph);
        let result = self.shared.meter.descend(info, || {
            self.settle(callee, stale)?;
            self.finish()
        });
        let mut graph = self.graph();
        graph.active = false;
        graph.failure = result.clone().err();
        result
    }

    /// The site of all outside calls to `callee`. Their states are joined into the scratch slot.
    fn outside_site(&self, callee: u32) -> Result<u32> {
        let mut graph = self.graph();
        graph.node(callee).is.root = true;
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
        let kind = if graph.is(callee).solving { Kind::Back } else { Kind::Forward };
        let is_first = graph.node(callee).first_in == NONE;
        drop(graph);
        if !is_first {
            self.promote(callee, kind)?;
        }
        Ok(self.graph().add_site(caller, callee, kind))
    }

    /// Makes a node a head for a back site, and shared for any other.
    fn promote(&self, node: u32, kind: Kind) -> Result<()> {
        let mut graph = self.graph();
        let (point, is) = (graph.point(node), &mut graph.node(node).is);
        let was_simple = is.simple();
        is.head |= kind == Kind::Back;
        is.shared |= kind != Kind::Back;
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
        graph.sites[site as usize].live = true;
        let node = old.callee;
        graph.set_reached(node, true);
        let (point, is, has_state) =
            (graph.point(node), graph.is(node), graph.info(node).has_state);
        let (mut latest, entry) = (graph.state_of(site), Slot::previous(graph.node(node).junction));
        drop(graph);

        if !has_state || (old.live && self.on_state(point, Op::IsEqual(latest, Slot::SCRATCH))?) {
            return Ok(false);
        }
        // This spares a point with many callers from joining all their states for each of them.
        let pre = Slot::unknown(point.number);
        let adds_nothing = is.shared
            && old.kind == Kind::Forward
            && !is.new_input
            && self.on_state(point, Op::IsBelow(Slot::SCRATCH, entry))?
            // Narrowing can take a head below its last entry state.
            && (!is.head || self.on_state(point, Op::IsBelow(Slot::SCRATCH, pre))?)
            && (!old.live || self.on_state(point, Op::IsBelow(latest, Slot::SCRATCH))?);
        if is.solving && is.simple() {
            self.promote(node, Kind::Forward)?;
            latest = self.graph().state_of(site);
        }
        self.on_state(point, Op::Swap(latest, Slot::SCRATCH))?;
        // A head that is being solved looks at its back sites anyway.
        let noticed = is.solving && old.kind == Kind::Back;
        self.graph().node(node).is.new_input |= !adds_nothing && !noticed;
        Ok(!adds_nothing)
    }

    fn check_call(&self, callee: u32) -> Result<()> {
        let graph = self.graph();
        let (point, info, reached) =
            (graph.point(callee), graph.info(callee), graph.is(callee).reached);
        drop(graph);
        let covered = Op::IsBelow(Slot::SCRATCH, Slot::unknown(point.number));
        if reached && self.on_state(point, covered)? { Ok(()) } else { Err(unstable(info)) }
    }
}
