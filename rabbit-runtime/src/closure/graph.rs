//! The built-in rule: atoms flow along `X <- Y`.
//!
//! This is wave propagation. A set that is to be added to a variable is first only *offered* to it.
//! A wave starts at the variables that have offers, collapses the SCCs that they reach, and visits
//! what is left in topological order. So a variable grows once in a wave, however many paths lead
//! to it.

mod adoption;
mod followers;
mod lists;

use self::followers::Followers;
use self::lists::Lists;
use super::pool::{Atoms, Pool};
use super::store::Variable;
use crate::Id;
use crate::components::Components;
use crate::numbers::{NONE, to_id};

pub(super) struct Graph {
    pub(super) pool: Pool,
    /// A union-find forest: for each variable, the one that it has been merged into, or itself.
    parents: Vec<u32>,
    /// By variable. That of a merged variable is not used.
    nodes: Vec<Node>,
    edges: Lists<u32>,
    watchers: Lists<u32>,
    offers: Lists<Atoms>,
    /// The nodes that have offers.
    worklist: Vec<u32>,
    followers: Followers,
    components: Components,
    /// Scratch space for the operands of a union.
    parts: Vec<Atoms>,
    /// The nodes and edges that waves have visited.
    pub(super) work: u64,
}

#[derive(Clone, Copy)]
struct Node {
    set: Atoms,
    /// The list of the nodes that this one flows into.
    edges: u32,
    watchers: u32,
    offers: u32,
    /// Whether its set has grown since it was last propagated.
    grown: bool,
    /// Marks it while duplicates are dropped from a list of edges.
    is_listed: bool,
}

impl Node {
    const UNUSED: Self = Self {
        set: Atoms::EMPTY,
        edges: NONE,
        watchers: NONE,
        offers: NONE,
        grown: false,
        is_listed: false,
    };
}

impl Graph {
    pub(super) fn new() -> Self {
        Self {
            pool: Pool::new(),
            parents: Vec::new(),
            nodes: Vec::new(),
            edges: Lists(Vec::new()),
            watchers: Lists(Vec::new()),
            offers: Lists(Vec::new()),
            worklist: Vec::new(),
            followers: Followers::default(),
            components: Components::default(),
            parts: Vec::new(),
            work: 0,
        }
    }

    /// The atoms that the waves so far have brought to `variable`.
    #[inline]
    pub(super) fn atoms(&mut self, variable: Variable) -> Atoms {
        let node = self.node(variable);
        self.nodes[node as usize].set
    }

    /// The atoms of the first `count` variables.
    pub(super) fn snapshot(&mut self, count: usize) -> Vec<Atoms> {
        (0..to_id(count)).map(|index| self.atoms(Variable::from_index(index))).collect()
    }

    #[inline]
    pub(super) fn add_atoms(&mut self, to: Variable, set: Atoms) {
        self.make_room(to);
        self.make_leader(to.index());
        let to = self.find(to.index());
        self.offer(to, set);
    }

    /// Adds `to <- from`. `expect_more` is a hint that it will not be the last edge into `to`.
    #[inline]
    pub(super) fn add_edge(&mut self, to: Variable, from: Variable, expect_more: bool) {
        self.make_room(to.max(from));
        let to = to.index();
        let from = from.index();
        if expect_more || !self.may_follow(to, from) {
            self.make_leader(to);
            self.connect(to, from);
        }
        self.followers.note_edge(to, from);
    }

    #[inline]
    fn connect(&mut self, to: u32, from: u32) {
        let to = self.find(to);
        let from = self.find(from);
        let source = &mut self.nodes[from as usize];
        if to != from && self.edges.iter(source.edges).next() != Some(to) {
            self.edges.push(&mut source.edges, to);
        }
        let set = source.set;
        self.offer(to, set);
    }

    /// Registers `watcher`, so that every wave in which `variable` grows reports it.
    pub(super) fn watch(&mut self, variable: Variable, watcher: u32) {
        let node = self.node(variable);
        self.watchers.push(&mut self.nodes[node as usize].watchers, watcher);
        self.followers.note_watcher(variable.index(), watcher);
    }

    pub(super) fn forget_watchers(&mut self) {
        self.watchers.0.clear();
        self.followers.forget_watchers();
        self.nodes.iter_mut().for_each(|node| node.watchers = NONE);
    }

    /// Whether a wave would change nothing.
    pub(super) fn is_at_fixpoint(&self) -> bool {
        self.worklist.is_empty() && self.followers.is_at_fixpoint()
    }

    /// Propagates all that has been added, and appends the watchers of what grew to `due`.
    pub(super) fn wave(&mut self, due: &mut Vec<u32>) {
        self.adopt_followers(due);
        let mut roots = std::mem::take(&mut self.worklist);
        roots.retain(|&node| self.absorb(node));
        let mut components = std::mem::take(&mut self.components);
        components.search(roots, |node, successors| self.dedup_edges(node, successors));
        for members in components.iter().rev() {
            let node = members[0];
            members[1..].iter().for_each(|&member| self.merge(node, member));
            if self.absorb(node) {
                self.nodes[node as usize].grown = false;
                self.propagate(node, self.nodes[node as usize].set, due);
            }
        }
        self.components = components;
        self.worklist.clear();
        self.offers.0.clear();
    }

    /// Frees the sets that no variable has and that are not `kept`. Call it right after a wave.
    pub(super) fn collect(&mut self, kept: impl Iterator<Item = Atoms>) {
        self.pool.collect(self.nodes.iter().map(|node| node.set).chain(kept));
    }

    #[inline]
    fn node(&mut self, variable: Variable) -> u32 {
        self.make_room(variable);
        self.find(variable.index())
    }

    #[inline]
    fn make_room(&mut self, variable: Variable) {
        if variable.index() as usize >= self.nodes.len() {
            let count = variable.index() + 1 + variable.index() / 64;
            self.parents.extend(to_id(self.parents.len())..count);
            self.nodes.resize(count as usize, Node::UNUSED);
            self.followers.resize(self.nodes.len());
        }
    }

    /// The representative of `node`: that of its SCC, or its leader. It halves the path on the way.
    #[inline]
    fn find(&mut self, mut node: u32) -> u32 {
        loop {
            let parent = self.parents[node as usize];
            if parent == node {
                return node;
            }
            let grandparent = self.parents[parent as usize];
            self.parents[node as usize] = grandparent;
            node = grandparent;
        }
    }

    #[inline]
    fn offer(&mut self, to: u32, set: Atoms) {
        let node = &mut self.nodes[to as usize];
        if set == Atoms::EMPTY || set == node.set {
            return;
        }
        match self.offers.iter(node.offers).next() {
            Some(latest) if latest == set => return,
            Some(_) => {}
            None => self.worklist.push(to),
        }
        self.offers.push(&mut node.offers, set);
    }

    /// Unites a node's set with its offers, and tells whether it has grown.
    #[inline]
    fn absorb(&mut self, node: u32) -> bool {
        let node = &mut self.nodes[node as usize];
        if node.offers != NONE {
            self.parts.clear();
            self.parts.extend(Some(node.set).filter(|&set| set != Atoms::EMPTY));
            self.parts.extend(self.offers.iter(std::mem::replace(&mut node.offers, NONE)));
            let union = self.pool.union(&mut self.parts);
            node.grown |= std::mem::replace(&mut node.set, union) != union;
        }
        node.grown
    }

    /// Offers `set` to the successors of `node`, and appends its watchers to `due`.
    fn propagate(&mut self, node: u32, set: Atoms, due: &mut Vec<u32>) {
        let Node { edges: mut link, watchers, .. } = self.nodes[node as usize];
        due.extend(self.watchers.iter(watchers));
        while let Some(target) = self.edges.next(&mut link) {
            let target = self.find(target);
            self.offer(target, set);
        }
    }

    /// Drops the edges of `node` that merging has turned into self-loops or duplicates, and appends
    /// the targets of the others to `successors`.
    fn dedup_edges(&mut self, node: u32, successors: &mut Vec<u32>) {
        let start = successors.len();
        let mut previous = NONE;
        let mut link = self.nodes[node as usize].edges;
        while let Some(&(target, next)) = self.edges.0.get(link as usize) {
            let target = self.find(target);
            if target != node
                && !std::mem::replace(&mut self.nodes[target as usize].is_listed, true)
            {
                self.edges.0[link as usize].0 = target;
                successors.push(target);
                previous = link;
            } else if let Some(kept) = self.edges.0.get_mut(previous as usize) {
                kept.1 = next;
            } else {
                self.nodes[node as usize].edges = next;
            }
            link = next;
        }
        for &target in &successors[start..] {
            self.nodes[target as usize].is_listed = false;
        }
        self.work += (1 + successors.len() - start) as u64;
    }

    /// Merges `member` of an SCC into its representative, `kept`.
    fn merge(&mut self, kept: u32, member: u32) {
        let merged = self.nodes[member as usize];
        self.parents[member as usize] = kept;
        self.nodes[member as usize] = Node::UNUSED;
        self.offer(kept, merged.set);
        let node = &mut self.nodes[kept as usize];
        self.edges.prepend(&mut node.edges, merged.edges);
        self.watchers.prepend(&mut node.watchers, merged.watchers);
        self.offers.prepend(&mut node.offers, merged.offers);
        node.grown = true;
    }
}
