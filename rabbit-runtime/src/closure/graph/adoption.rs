//! Merges [followers](super::followers) into their leaders, and undoes that when one gets a second
//! source.

use super::followers::{Followers, Role};
use super::{Graph, Node};
use crate::closure::pool::Atoms;

/// How often a follower may get a new leader, which keeps the cost of all undoing linear.
const MOST_MOVES: u8 = if cfg!(test) { 1 } else { 4 };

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
