//! Keeps variables that only copy another out of the waves.
//!
//! Most variables have one constraint, `X <- Y`, and so the same atoms as `Y`. Such a *follower* is
//! merged into its *leader*, the nearest source that is no follower, which takes over its edges and
//! watchers. Unlike merging a cycle, this must be undone if a rule gives the follower a second
//! source. The edges that the old leader keeps are then redundant, but still true.

use super::lists::Lists;
use crate::numbers::NONE;

#[derive(Default)]
pub(super) struct Followers {
    /// By variable.
    pub(super) roles: Vec<Role>,
    pub(super) own: Vec<Own>,
    pub(super) lists: Lists<u32>,
    /// The first edges, `(to, from)`, of variables that had no source before this round.
    pub(super) candidates: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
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
pub(super) struct Own {
    pub(super) edges: u32,
    pub(super) watchers: u32,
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
