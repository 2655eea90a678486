//! Solving states before outputs, for components with [tail calls](crate::solve::Info::tail_calls).
//!
//! Where each node calls its successors, the rest of the program lies inside a loop head's body, and
//! would be solved again at each of the loop's steps. So here a new state is always queued, a head
//! takes from the queue only the nodes of its own loop, and outputs are dropped. When all states
//! have settled, the nodes are evaluated once more, callees first, for their outputs.

use std::cmp::Reverse;

use super::General;
use super::graph::Kind;
use super::point::{Solving, Start, Step};
use crate::Result;

impl Solving<'_> {
    /// Brings the node's `pre` to rest, and postpones its `post`.
    pub fn advance(&self, start: Start) -> Result<()> {
        let mut step = self.enter(start)?;
        while step != Step::Rested {
            if step == Step::Moved || self.is().dirty {
                self.evaluate(step)?;
                self.run.graph().postpone(self.node);
            }
            step = self.go_round()?;
        }
        self.leave()
    }

    /// Passes the node's state round its loop, if it has one, and widens or narrows by the result.
    #[inline(never)]
    fn go_round(&self) -> Result<Step> {
        if self.is().head {
            let members = self.run.graph().loop_of(self.node);
            while self.advance_queued(&members)? {}
        }
        match (self.widen_state()?, self.is()) {
            (true, _) => Ok(Step::Moved),
            (_, is) if is.dirty => Ok(Step::Continued),
            (_, is) if is.head => self.narrow_state(),
            _ => Ok(Step::Rested),
        }
    }

    /// Solves those of `nodes` that wait with a new state, and tells whether there were any.
    fn advance_queued(&self, nodes: &[u32]) -> Result<bool> {
        let mut any = false;
        for &node in nodes {
            let is = self.run.graph().is(node);
            if is.queued && is.new_input && !is.solving {
                self.run.solve(node, Start::Resume)?;
                any = true;
            }
        }
        Ok(any)
    }
}

impl General {
    /// The nodes that were discovered after `head` and lead back to it, callers first.
    fn loop_of(&mut self, head: u32) -> Vec<u32> {
        let mut members = Vec::new();
        self.add_callers(head, head, &mut members);
        let mut visited = 0;
        while let Some(&member) = members.get(visited) {
            self.add_callers(member, head, &mut members);
            visited += 1;
        }
        for &member in &members {
            self.node(member).is.in_loop = false;
        }
        members.sort_unstable_by_key(|&member| Reverse(self.nodes[member as usize].ended));
        members
    }

    fn add_callers(&mut self, node: u32, head: u32, members: &mut Vec<u32>) {
        let mut cursor = self.node(node).first_in;
        while let Some(site) = self.next_site_to(&mut cursor) {
            let counts =
                if node == head { site.kind == Kind::Back } else { site.kind != Kind::Watch };
            if let Some(caller) = site.caller.filter(|&caller| counts && caller > head)
                && self.info(caller).component == self.info(head).component
                && !std::mem::replace(&mut self.node(caller).is.in_loop, true)
            {
                members.push(caller);
            }
        }
    }

    fn postpone(&mut self, node: u32) {
        if !std::mem::replace(&mut self.node(node).is.postponed, true) {
            let component = self.info(node).component;
            self.postponed[component as usize].push(node);
        }
    }

    /// Queues the component's postponed nodes for their outputs. Tells whether it had any.
    pub(super) fn release_postponed(&mut self, component: u32) -> bool {
        let nodes = std::mem::take(&mut self.postponed[component as usize]);
        for &node in &nodes {
            self.node(node).is.postponed = false;
            self.make_dirty(node, false);
        }
        !nodes.is_empty()
    }
}
