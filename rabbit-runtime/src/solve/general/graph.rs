//! The nodes, the sites between them, and the worklists of nodes that a change has made stale.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use super::budget::{Budget, Fuel};
use super::status::{Activity, Input, Kind, Liveness, Reads, Status};
use crate::Error;
use crate::numbers::{NONE, to_id};
use crate::solve::cells::Slot;
use crate::solve::info::Info;
use crate::solve::system::PointId;

/// The state of the general solver.
#[derive(Debug, Default)]
pub(in crate::solve) struct General {
    pub(super) nodes: Vec<Node>,
    pub(super) sites: Vec<Site>,
    /// By equation number. Those solved on demand have `None`.
    pub(super) equations: Vec<Option<Registered>>,
    /// For each component, its queued nodes. A loop head solves those that are added while it is
    /// being solved.
    pub(super) worklists: Vec<Vec<u32>>,
    /// For each component with tail calls, the nodes whose outputs wait until all states are
    /// stable.
    pub(super) postponed: Vec<Vec<u32>>,
    /// The nodes that have run out of fuel and have not yet been refilled, in order of discovery.
    pub(super) starved: BinaryHeap<Reverse<u32>>,
    /// The node whose body is running.
    pub(super) current: Option<u32>,
    /// Whether an outside call is in progress.
    pub(super) is_active: bool,
    /// Counts outside calls. Each gives all nodes a new budget.
    pub(super) epoch: u32,
    /// How many nodes have a number in [`Node::postorder`].
    pub(super) finished_nodes: u32,
    pub(super) evaluations: u64,
    /// The value of `evaluations` at the last rise that the meter was told of.
    pub(super) metered: u64,
    /// Whether a call has ceased to be made since reachability was last worked out.
    pub(super) site_died: bool,
    pub(super) failure: Option<Error>,
    pub replay: Option<Replay>,
}

/// Why a body is run while the solution must stay as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve) enum Replay {
    Reading,
    /// Each call must pass a state that its callee's `pre` covers.
    Checking,
}

#[derive(Debug)]
pub(super) struct Registered {
    pub info: &'static Info,
    pub widens: bool,
    pub universe_size: usize,
    /// How many of its sites have a slot for their state.
    slots: u32,
    /// How many of its nodes are junctions.
    junctions: u32,
    /// The nodes that depend on which of its points are reached.
    pub watchers: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Node {
    pub point: PointId,
    /// Its number among its equation's junctions, if it is one.
    pub junction: u32,
    pub status: Status,
    /// It has been called from outside all bodies.
    pub is_root: bool,
    /// Some body has looked it up.
    pub is_watched: bool,
    /// Its value is final, whatever becomes of those that it read.
    pub is_frozen: bool,
    /// It is in [`General::postponed`].
    pub is_postponed: bool,
    /// The search for a loop's members has met it.
    pub is_visited: bool,
    budget: Budget,
    /// The outside call that `budget` is for.
    epoch: u32,
    /// How often its unknowns have risen since they were last restarted.
    pub rises: u32,
    /// Its place in the order in which nodes were first solved to the end, or `NONE`.
    pub postorder: u32,
    pub first_in: u32,
    first_out: u32,
    /// The site of the last call that its running evaluation made.
    cursor: u32,
}

/// An edge, in the list of its caller's calls and in the list of the calls to its callee.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    /// `None` for the one site that gathers a point's outside calls.
    pub caller: Option<u32>,
    pub callee: u32,
    /// `NONE` while the callee is simple.
    pub slot: u32,
    pub kind: Kind,
    pub liveness: Liveness,
    /// The caller is on a cycle with the callee, and so is told of each step of its iteration.
    /// Other callers are told only of its local fixpoint.
    pub is_in_cycle: bool,
    next_in: u32,
    next_out: u32,
}

impl Site {
    pub fn is_live(&self) -> bool {
        self.liveness != Liveness::Dead
    }

    /// Whether it is a call that is still made, and no mere look-up.
    pub fn is_live_call(&self) -> bool {
        self.is_live() && self.kind != Kind::Watch
    }
}

impl General {
    pub fn register(&mut self, equation: u32, info: &'static Info, widens: bool, size: usize) {
        self.equations.resize_with(equation as usize, || None);
        self.equations.push(Some(Registered {
            info,
            widens,
            universe_size: size,
            slots: 0,
            junctions: 0,
            watchers: Vec::new(),
        }));
        let components = self.worklists.len().max(info.component as usize + 1);
        self.worklists.resize_with(components, Vec::new);
        self.postponed.resize_with(components, Vec::new);
    }

    pub fn add_node(&mut self, point: PointId) -> u32 {
        self.nodes.push(Node {
            point,
            junction: NONE,
            status: Status::default(),
            is_root: false,
            is_watched: false,
            is_frozen: false,
            is_postponed: false,
            is_visited: false,
            budget: Budget::FULL,
            epoch: self.epoch,
            rises: 0,
            postorder: NONE,
            first_in: NONE,
            first_out: NONE,
            cursor: NONE,
        });
        to_id(self.nodes.len() - 1)
    }

    pub fn is_evaluating(&self) -> bool {
        self.current.is_some() && self.replay.is_none()
    }

    pub fn is_reached(&self, node: u32) -> bool {
        self.status(node).is_reached
    }

    pub fn is_frozen(&self, node: u32) -> bool {
        self.nodes[node as usize].is_frozen
    }

    pub fn freeze(&mut self, node: u32) {
        self.node(node).is_frozen = true;
    }

    /// Whether the node is called from outside its group.
    pub fn is_entered(&self, node: u32) -> bool {
        let group = self.info(node).group;
        let is_outside = |site: &Site| site.caller.is_none_or(|by| self.info(by).group != group);
        self.sites_to(node).any(|(_, site)| site.is_live_call() && is_outside(site))
    }

    /// Makes the running body depend on which points of `equation` are reached.
    pub fn watch_equation(&mut self, equation: u32) {
        if let Some(watcher) = self.current.filter(|_| self.replay.is_none()) {
            let watchers = &mut self.registered(equation).watchers;
            if watchers.last() != Some(&watcher) {
                watchers.push(watcher);
            }
        }
    }

    pub(super) fn node(&mut self, node: u32) -> &mut Node {
        &mut self.nodes[node as usize]
    }

    pub(super) fn status(&self, node: u32) -> Status {
        self.nodes[node as usize].status
    }

    pub(super) fn point(&self, node: u32) -> PointId {
        self.nodes[node as usize].point
    }

    pub(super) fn equation_of(&self, node: u32) -> &Registered {
        let equation = &self.equations[self.point(node).equation as usize];
        equation.as_ref().expect("an equation is registered before it has a node")
    }

    pub(super) fn info(&self, node: u32) -> &'static Info {
        self.equation_of(node).info
    }

    pub(super) fn registered(&mut self, equation: u32) -> &mut Registered {
        self.equations[equation as usize].as_mut().expect("an equation is registered on first use")
    }

    /// The sites whose callee is `node`, newest first.
    pub(super) fn sites_to(&self, node: u32) -> impl Iterator<Item = (u32, &Site)> {
        let at = |id: u32| Some((id, self.sites.get(id as usize)?));
        successors(at(self.nodes[node as usize].first_in), move |(_, site)| at(site.next_in))
    }

    pub(super) fn sites_from(&self, node: u32) -> impl Iterator<Item = &Site> {
        let first = self.sites.get(self.nodes[node as usize].first_out as usize);
        successors(first, |site| self.sites.get(site.next_out as usize))
    }

    /// The site at `cursor` in a list of calls to one node. It moves the cursor on.
    pub(super) fn next_site_to(&self, cursor: &mut u32) -> Option<Site> {
        let site = *self.sites.get(*cursor as usize)?;
        *cursor = site.next_in;
        Some(site)
    }

    /// The site that an earlier evaluation had for the call or look-up that `caller` now makes.
    /// Most evaluations repeat the last one, so the site after the previous call is tried first.
    pub(super) fn known_site(&mut self, caller: u32, callee: u32, watch: bool) -> Option<u32> {
        let Node { cursor, first_out, status, .. } = self.nodes[caller as usize];
        if !status.is_evaluated {
            return None;
        }
        let fits = |site: &Site| {
            site.caller == Some(caller)
                && site.callee == callee
                && (site.kind == Kind::Watch) == watch
                && site.liveness != Liveness::Answered
        };
        let next = self.sites.get(cursor as usize).map_or(first_out, |site| site.next_out);
        let found = match self.sites.get(next as usize) {
            Some(site) if fits(site) => next,
            _ => self.sites_to(callee).filter(|(_, site)| fits(site)).last()?.0,
        };
        self.node(caller).cursor = found;
        Some(found)
    }

    pub(super) fn add_site(&mut self, caller: Option<u32>, callee: u32, kind: Kind) -> u32 {
        let id = self.sites.len() as u32;
        let slot = if self.status(callee).is_simple() { NONE } else { self.new_slot(callee) };
        let next_in = std::mem::replace(&mut self.node(callee).first_in, id);
        let next_out = caller.map_or(NONE, |caller| {
            let caller = &mut self.nodes[caller as usize];
            let link = match std::mem::replace(&mut caller.cursor, id) {
                NONE => &mut caller.first_out,
                previous => &mut self.sites[previous as usize].next_out,
            };
            std::mem::replace(link, id)
        });
        self.sites.push(Site {
            caller,
            callee,
            slot,
            kind,
            liveness: Liveness::Dead,
            is_in_cycle: false,
            next_in,
            next_out,
        });
        id
    }

    fn new_slot(&mut self, callee: u32) -> u32 {
        let equation = self.registered(self.point(callee).equation);
        equation.slots += 1;
        equation.slots - 1
    }

    /// Where the state that was last passed at a site is kept.
    pub(super) fn state_of(&self, site: u32) -> Slot {
        match self.sites[site as usize] {
            Site { slot: NONE, callee, .. } => Slot::unknown(self.point(callee).number),
            Site { slot, .. } => Slot::latest(slot),
        }
    }

    /// Gives a node that was simple its number as a junction, and its site, if any, a slot.
    pub(super) fn add_junction(&mut self, node: u32) -> (u32, Option<Slot>) {
        let equation = self.registered(self.point(node).equation);
        let junction = equation.junctions;
        equation.junctions += 1;
        let this = self.node(node);
        this.junction = junction;
        if this.status.has_new_input() {
            this.status.input = Input::Overwritten;
        }
        let site = this.first_in;
        let slot = (site != NONE).then(|| {
            self.sites[site as usize].slot = self.new_slot(node);
            self.state_of(site)
        });
        (junction, slot)
    }

    /// Starts an evaluation of `node`, and gives the one that it interrupts.
    pub(super) fn begin_evaluation(&mut self, node: u32) -> Option<u32> {
        self.evaluations += 1;
        let this = self.node(node);
        this.status.reads = Reads::Current;
        this.status.activity = Activity::Evaluating;
        this.cursor = NONE;
        self.current.replace(node)
    }

    pub(super) fn end_evaluation(&mut self, node: u32, interrupted: Option<u32>) {
        self.current = interrupted;
        let status = &mut self.node(node).status;
        status.is_evaluated = true;
        status.activity = Activity::Solving;
        self.site_died |= self.drop_unanswered_sites(node);
    }

    /// Withdraws the states of the calls that `node` no longer makes. Tells whether there were any.
    pub(super) fn drop_unanswered_sites(&mut self, node: u32) -> bool {
        let mut next = self.node(node).first_out;
        let mut any_died = false;
        while let Some(site) = self.sites.get_mut(next as usize) {
            let dies = site.liveness == Liveness::Live && site.kind != Kind::Watch;
            site.liveness = match site.liveness {
                Liveness::Answered => Liveness::Live,
                Liveness::Live | Liveness::Dead => Liveness::Dead,
            };
            let callee = site.callee;
            next = site.next_out;
            any_died |= dies;
            // A callee that is left without an entry is not evaluated with a bottom state.
            let enters = |(_, site): (u32, &Site)| site.is_live() && site.kind == Kind::Forward;
            if dies && self.info(callee).has_state && self.sites_to(callee).any(enters) {
                self.note_new_input(callee);
                self.enqueue(callee);
            }
        }
        any_died
    }

    pub(super) fn note_new_input(&mut self, node: u32) {
        let status = &mut self.node(node).status;
        if status.input == Input::Unchanged {
            status.input = Input::Changed;
        }
    }

    /// Whether the site's caller holds an answer from it. A running body that has not yet come to
    /// the call does not.
    pub(super) fn has_answered(&self, site: &Site) -> bool {
        let Some(caller) = site.caller else { return false };
        match site.liveness {
            Liveness::Dead => false,
            Liveness::Live => self.status(caller).activity != Activity::Evaluating,
            Liveness::Answered => true,
        }
    }

    /// Tells the callers of `node` at the sites that `select` picks that their answer has changed.
    pub(super) fn notify(&mut self, node: u32, change: Reads, select: fn(&Site) -> bool) {
        let mut cursor = self.node(node).first_in;
        while let Some(site) = self.next_site_to(&mut cursor) {
            if let Some(caller) = site.caller
                && select(&site)
                && self.has_answered(&site)
            {
                self.make_dirty(caller, change);
            }
        }
    }

    pub(super) fn notify_watchers(&mut self, node: u32, change: Reads) {
        if self.node(node).is_watched {
            self.notify(node, change, |site| site.kind == Kind::Watch);
        }
    }

    /// Records that something that `node` read has changed, and queues it.
    pub(super) fn make_dirty(&mut self, node: u32, change: Reads) {
        let this = self.node(node);
        if !this.is_frozen {
            this.status.reads = this.status.reads.max(change);
            self.enqueue(node);
        }
    }

    /// Adds a node to its worklist, unless it is being solved and so will see its status anyway.
    pub(super) fn enqueue(&mut self, node: u32) {
        let status = &mut self.node(node).status;
        if status.is_reached && status.activity == Activity::Idle {
            status.activity = Activity::Queued;
            let component = self.info(node).component;
            self.worklists[component as usize].push(node);
        }
    }

    /// Records whether a node is reached, which look-ups can see.
    pub(super) fn set_reached(&mut self, node: u32, reached: bool) {
        if std::mem::replace(&mut self.node(node).status.is_reached, reached) == reached {
            return;
        }
        let change = Reads::after(reached);
        self.notify_watchers(node, change);
        for watcher in std::mem::take(&mut self.registered(self.point(node).equation).watchers) {
            self.make_dirty(watcher, change);
        }
    }

    /// Gives a node the budget of the current outside call, if it has not had it yet.
    pub(super) fn renew_budget(&mut self, node: u32) {
        let epoch = self.epoch;
        let this = self.node(node);
        if this.epoch != epoch {
            this.epoch = epoch;
            this.budget = Budget::FULL;
            this.rises = 0;
        }
    }

    /// Takes a unit of the node's fuel, and tells whether it had any.
    pub(super) fn spend_fuel(&mut self, node: u32) -> bool {
        let answer = self.node(node).budget.spend_fuel();
        if answer == Fuel::FirstRefusal {
            self.starved.push(Reverse(node));
        }
        answer == Fuel::Granted
    }

    /// Takes a unit of the node's patience, and tells whether it had any.
    pub(super) fn spend_patience(&mut self, node: u32) -> bool {
        self.node(node).budget.spend_patience()
    }

    /// Refills the first node that was refused fuel, and gives it. No node is refilled twice in one
    /// outside call.
    pub(super) fn refill_starved(&mut self) -> Option<u32> {
        let Reverse(node) = self.starved.pop()?;
        self.node(node).budget.refill();
        Some(node)
    }
}
