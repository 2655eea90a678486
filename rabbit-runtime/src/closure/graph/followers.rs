//! Keeps variables that only copy another out of the waves.
//!
//! Most variables have one constraint, `X <- Y`, and so the same atoms as `Y`. Such a *follower* is
//! merged into its *leader*, the nearest source that is no follower, which takes over its edges and
//! watchers. Unlike merging a cycle, this must be undone if a rule gives the follower a second
//! source. The edges that the old leader keeps are then redundant, but still true.

use super::lists::Lists;
use super::{Graph, Node};
use crate::closure::pool::Atoms;
use crate::numbers::NONE;

/// How often a follower may get a new leader, which keeps the cost of all undoing linear.
const MOST_MOVES: u8 = if cfg!(test) { 1 } else { 4 };

#[derive(Default)]
pub(super) struct Followers {
    /// By variable.
    roles: Vec<Role>,
    own: Vec<Own>,
    lists: Lists<u32>,
    /// The first edges, `(to, from)`, of variables that had no source before this round.
    candidates: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Nothing flows into it yet.
    Sourceless,
    /// It has one source, and the next wave merges it unless it gets another.
    Candidate,
    /// It is merged into its leader. `moves` counts how often that has changed.
    Follower { moves: u8 },
    /// It has a node of its own for good.
    Leader,
}

/// A variable's own outgoing edges and watchers, which undoing a merge needs. They are recorded
/// until it becomes a leader.
#[derive(Clone, Copy)]
struct Own {
    edges: u32,
    watchers: u32,
}

impl Followers {
    pub(super) fn resize(&mut self, variables: usize) {
        self.roles.resize(variables, Role::Sourceless);
        self.own.resize(variables, Own { edges: NONE, watchers: NONE });
    }

    pub(super) fn is_at_fixpoint(&self) -> bool {
        self.candidates.is_empty()
    }

    #[inline]
    pub(super) fn note_edge(&mut self, to: u32, from: u32) {
        if self.roles[from as usize] != Role::Leader {
            self.lists.push(&mut self.own[from as usize].edges, to);
        }
    }

    #[inline]
    pub(super) fn note_watcher(&mut self, variable: u32, watcher: u32) {
        if self.roles[variable as usize] != Role::Leader {
            self.lists.push(&mut self.own[variable as usize].watchers, watcher);
        }
    }

    pub(super) fn forget_watchers(&mut self) {
        self.own.iter_mut().for_each(|own| own.watchers = NONE);
    }
}

impl Graph {
    /// If this is the first source of `to`, puts the edge off until the next wave, and says so.
    #[inline]
    pub(super) fn may_follow(&mut self, to: u32, from: u32) -> bool {
        let is_first = self.followers.roles[to as usize] == Role::Sourceless;
        if is_first {
            self.followers.roles[to as usize] = Role::Candidate;
            self.followers.candidates.push((to, from));
        }
        is_first
    }

    /// Makes `variable` a leader for good, so that it can take any source.
    #[inline]
    pub(super) fn make_leader(&mut self, variable: u32) {
        let role = std::mem::replace(&mut self.followers.roles[variable as usize], Role::Leader);
        if matches!(role, Role::Follower { .. }) {
            self.unmerge(variable);
        }
    }

    /// Merges the candidates that still have one source, and connects the others.
    pub(super) fn adopt_followers(&mut self, due: &mut Vec<u32>) {
        let candidates = std::mem::take(&mut self.followers.candidates);
        for &(to, from) in &candidates {
            let leader = self.find(from);
            let role = &mut self.followers.roles[to as usize];
            if *role == Role::Candidate && leader != to {
                *role = Role::Follower { moves: 0 };
                self.parents[to as usize] = leader;
            } else {
                *role = Role::Leader;
            }
        }
        for &(to, from) in &candidates {
            if self.followers.roles[to as usize] == Role::Leader {
                self.connect(to, from);
                continue;
            }
            let leader = self.find(to);
            let set = self.nodes[leader as usize].set;
            if set != Atoms::EMPTY {
                self.propagate(to, set, due);
            }
            let follower = std::mem::replace(&mut self.nodes[to as usize], Node::UNUSED);
            let leader = &mut self.nodes[leader as usize];
            self.edges.prepend(&mut leader.edges, follower.edges);
            self.watchers.prepend(&mut leader.watchers, follower.watchers);
        }
    }

    /// Gives a former follower a node of its own again, and takes its followers along.
    fn unmerge(&mut self, variable: u32) {
        let old_leader = self.find(variable);
        let set = self.nodes[old_leader as usize].set;
        self.edges.push(&mut self.nodes[old_leader as usize].edges, variable);
        let mut pending = vec![(variable, variable)];
        while let Some((member, leader)) = pending.pop() {
            self.parents[member as usize] = leader;
            self.nodes[leader as usize].set = set;
            let Followers { roles, own, lists, .. } = &mut self.followers;
            let node = &mut self.nodes[leader as usize];
            for watcher in lists.iter(own[member as usize].watchers) {
                self.watchers.push(&mut node.watchers, watcher);
            }
            for target in lists.iter(own[member as usize].edges) {
                match &mut roles[target as usize] {
                    Role::Follower { moves } if *moves < MOST_MOVES => {
                        *moves += 1;
                        pending.push((target, leader));
                    }
                    role @ Role::Follower { .. } => {
                        *role = Role::Leader;
                        pending.push((target, target));
                        self.edges.push(&mut node.edges, target);
                    }
                    Role::Leader => self.edges.push(&mut node.edges, target),
                    // The next wave connects or adopts it.
                    Role::Sourceless | Role::Candidate => {}
                }
            }
        }
    }
}
