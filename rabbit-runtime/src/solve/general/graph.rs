//! Nodes and sites: who calls whom, and who has to hear of a change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use crate::Error;
use crate::solve::cells::Slot;
use crate::solve::{Info, NONE, PointId};

/// How often, in one outside call, a node may let a value fall or skip a widening at a shared point.
const FUEL: u8 = 16;
/// How often it may take, unwidened, a rise that most likely has not come round a cycle.
const PATIENCE: u8 = 200;

/// The state of the general solver.
#[derive(Debug, Default)]
pub(in crate::solve) struct General {
    pub(super) nodes: Vec<Node>,
    pub(super) sites: Vec<Site>,
    /// By equation number. Those solved on demand have `None`.
    pub(super) equations: Vec<Option<Registered>>,
    /// For each component, its queued nodes. A head takes those that were added while it was solved.
    pub(super) pending: Vec<Vec<u32>>,
    /// For each component with tail calls, the nodes whose outputs wait for all states to settle.
    pub(super) postponed: Vec<Vec<u32>>,
    /// The nodes that were refused fuel and have not yet been refilled, in order of discovery.
    pub(super) starved: BinaryHeap<Reverse<u32>>,
    /// The node whose body is running.
    pub(super) current: Option<u32>,
    /// Whether an outside call is in progress.
    pub(super) active: bool,
    /// Counts outside calls. Each gives all nodes new fuel.
    pub(super) epoch: u32,
    /// Counts the nodes whose first solving has ended.
    pub(super) ended: u32,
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
    /// How many of its nodes are not simple.
    junctions: u32,
    /// The nodes that depend on which of its points are reached.
    pub watchers: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags {
    pub head: bool,
    pub shared: bool,
    pub watched: bool,
    /// It has been called, and has not since been found unreachable.
    pub reached: bool,
    /// It has been called from outside all bodies.
    pub root: bool,
    pub frozen: bool,
    pub evaluated: bool,
    pub evaluating: bool,
    pub solving: bool,
    pub queued: bool,
    pub postponed: bool,
    /// The search for a loop's members has met it.
    pub in_loop: bool,
    /// A site's state has changed since its entry state was worked out.
    pub new_input: bool,
    /// It was simple when its `pre` last moved, and has not been evaluated since.
    pub moved: bool,
    /// Something that its last evaluation read has changed.
    pub dirty: bool,
    /// One of those changes was not a rise.
    pub undercut: bool,
    /// It was refused fuel in this outside call.
    pub starved: bool,
}

#[derive(Debug)]
pub(super) struct Node {
    pub point: PointId,
    /// Its number among its equation's junctions, if it is one.
    pub junction: u32,
    pub is: Flags,
    pub fuel: u8,
    pub patience: u8,
    epoch: u32,
    /// How often its unknowns have risen since they last started afresh.
    pub rises: u32,
    /// Its place in the order in which first solvings ended.
    pub ended: u32,
    pub first_in: u32,
    first_out: u32,
    /// The site of the last call that its running evaluation made.
    cursor: u32,
}

impl Flags {
    /// Whether the node just follows its one site and its body.
    pub fn simple(self) -> bool {
        !self.head && !self.shared
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Forward,
    Back,
    /// A look-up, which passes no state.
    Watch,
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
    /// The caller's last evaluation made this call.
    pub live: bool,
    /// The caller's running evaluation has had its answer.
    pub made: bool,
    /// The caller takes part in solving the callee, and so hears of each step.
    pub eager: bool,
    next_in: u32,
    next_out: u32,
}

impl General {
    pub fn register(&mut self, equation: u32, info: &'static Info, widens: bool, size: usize) {
        self.equations.resize_with(equation as usize, || None);
        let watchers = Vec::new();
        self.equations.push(Some(Registered {
            info,
            widens,
            universe_size: size,
            slots: 0,
            junctions: 0,
            watchers,
        }));
        let components = self.pending.len().max(info.component as usize + 1);
        self.pending.resize_with(components, Vec::new);
        self.postponed.resize_with(components, Vec::new);
    }

    pub fn add_node(&mut self, point: PointId) -> u32 {
        self.nodes.push(Node {
            point,
            junction: NONE,
            is: Flags::default(),
            fuel: FUEL,
            patience: PATIENCE,
            epoch: self.epoch,
            rises: 0,
            ended: NONE,
            first_in: NONE,
            first_out: NONE,
            cursor: NONE,
        });
        self.nodes.len() as u32 - 1
    }

    pub fn is_evaluating(&self) -> bool {
        self.current.is_some() && self.replay.is_none()
    }

    pub fn is_reached(&self, node: u32) -> bool {
        self.is(node).reached
    }

    pub fn is_frozen(&self, node: u32) -> bool {
        self.is(node).frozen
    }

    pub fn freeze(&mut self, node: u32) {
        self.node(node).is.frozen = true;
    }

    /// Whether the node is called from outside its group.
    pub fn is_entered(&self, node: u32) -> bool {
        let group = self.info(node).group;
        let is_outside = |site: &Site| site.caller.is_none_or(|by| self.info(by).group != group);
        self.sites_to(node)
            .any(|(_, site)| site.live && site.kind != Kind::Watch && is_outside(site))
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

    pub(super) fn is(&self, node: u32) -> Flags {
        self.nodes[node as usize].is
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
        let Node { cursor, first_out, is, .. } = self.nodes[caller as usize];
        if !is.evaluated {
            return None;
        }
        let fits = |site: &Site| {
            (site.caller, site.callee, site.kind == Kind::Watch) == (Some(caller), callee, watch)
                && !site.made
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
        let slot = if self.is(callee).simple() { NONE } else { self.new_slot(callee) };
        let next_in = std::mem::replace(&mut self.node(callee).first_in, id);
        let next_out = caller.map_or(NONE, |caller| {
            let caller = &mut self.nodes[caller as usize];
            let link = match std::mem::replace(&mut caller.cursor, id) {
                NONE => &mut caller.first_out,
                previous => &mut self.sites[previous as usize].next_out,
            };
            std::mem::replace(link, id)
        });
        let (live, made, eager) = (false, false, false);
        self.sites.push(Site { caller, callee, slot, kind, live, made, eager, next_in, next_out });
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
        (this.junction, this.is.moved) = (junction, this.is.new_input);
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
        (this.is.dirty, this.is.evaluating, this.cursor) = (false, true, NONE);
        self.current.replace(node)
    }

    pub(super) fn end_evaluation(&mut self, node: u32, interrupted: Option<u32>) {
        self.current = interrupted;
        let this = self.node(node);
        (this.is.evaluated, this.is.evaluating) = (true, false);
        self.site_died |= self.drop_unmade_sites(node);
    }

    /// Withdraws the states of the calls that `node` no longer makes. Tells whether there were any.
    pub(super) fn drop_unmade_sites(&mut self, node: u32) -> bool {
        let (mut next, mut died) = (self.node(node).first_out, false);
        while let Some(site) = self.sites.get_mut(next as usize) {
            let dies = site.live && !site.made && site.kind != Kind::Watch;
            (site.live, site.made) = (site.made, false);
            let callee = site.callee;
            next = site.next_out;
            died |= dies;
            // A callee that is left without an entry is not evaluated with a bottom state.
            let enters = |(_, site): (u32, &Site)| site.live && site.kind == Kind::Forward;
            if dies && self.info(callee).has_state && self.sites_to(callee).any(enters) {
                self.node(callee).is.new_input = true;
                self.enqueue(callee);
            }
        }
        died
    }

    /// Whether the site's caller holds an answer from it. One that is on its way there does not.
    pub(super) fn listens(&self, site: &Site) -> bool {
        site.live && site.caller.is_some_and(|caller| site.made || !self.is(caller).evaluating)
    }

    /// Tells the callers of `node` at the sites that `select` picks that their answer has changed.
    pub(super) fn notify(&mut self, node: u32, fell: bool, select: fn(&Site) -> bool) {
        let mut cursor = self.node(node).first_in;
        while let Some(site) = self.next_site_to(&mut cursor) {
            if let Some(caller) = site.caller.filter(|_| select(&site) && self.listens(&site)) {
                self.make_dirty(caller, fell);
            }
        }
    }

    pub(super) fn notify_watchers(&mut self, node: u32, fell: bool) {
        if self.is(node).watched {
            self.notify(node, fell, |site| site.kind == Kind::Watch);
        }
    }

    pub(super) fn make_dirty(&mut self, node: u32, undercut: bool) {
        let is = &mut self.node(node).is;
        if !is.frozen {
            is.dirty = true;
            is.undercut |= undercut;
            self.enqueue(node);
        }
    }

    /// Queues a node, unless it is being solved and so will see its flags anyway.
    pub(super) fn enqueue(&mut self, node: u32) {
        let is = &mut self.node(node).is;
        if is.reached && !is.queued && !is.solving {
            is.queued = true;
            let component = self.info(node).component;
            self.pending[component as usize].push(node);
        }
    }

    /// Records whether a node is reached, which look-ups can see.
    pub(super) fn set_reached(&mut self, node: u32, reached: bool) {
        if std::mem::replace(&mut self.node(node).is.reached, reached) == reached {
            return;
        }
        self.notify_watchers(node, !reached);
        for watcher in std::mem::take(&mut self.registered(self.point(node).equation).watchers) {
            self.make_dirty(watcher, !reached);
        }
    }

    /// Gives a node the allowances of the current outside call, if it has not had them yet.
    pub(super) fn renew(&mut self, node: u32) {
        let epoch = self.epoch;
        let this = self.node(node);
        if this.epoch != epoch {
            (this.epoch, this.fuel, this.patience) = (epoch, FUEL, PATIENCE);
            (this.rises, this.is.starved) = (0, false);
        }
    }

    /// Takes a unit of the node's fuel, or refuses.
    pub(super) fn spend(&mut self, node: u32) -> bool {
        let this = self.node(node);
        if this.fuel > 0 {
            this.fuel -= 1;
            return true;
        }
        if !std::mem::replace(&mut this.is.starved, true) {
            self.starved.push(Reverse(node));
        }
        false
    }

    /// Takes a unit of the node's patience, or refuses.
    pub(super) fn tolerate(&mut self, node: u32) -> bool {
        let patience = &mut self.node(node).patience;
        let left = *patience > 0;
        *patience -= u8::from(left);
        left
    }

    /// The first node that was refused fuel, with a full tank. It gets no second one.
    pub(super) fn refill(&mut self) -> Option<u32> {
        let Reverse(node) = self.starved.pop()?;
        self.node(node).fuel = FUEL;
        Some(node)
    }
}
