//! Solves states before outputs, in components with [tail calls](crate::solve::Info::tail_calls).
//!
//! Where each node calls its successors, the rest of the program lies inside a loop head's body,
//! and would be solved again at each of the loop's steps. So here a node with a new state always
//! goes to the worklist, a loop head takes only the nodes of its own loop from there, and outputs
//! are dropped. When all states are stable, the nodes are evaluated once more, callees first, for
//! their outputs.

use std::cmp::Reverse;

use super::graph::General;
use super::point::{Solving, Start, Step};
use super::status::{Kind, Reads};
use crate::Result;

impl Solving<'_> {
    /// Iterates the node's `pre` to a local fixpoint, and postpones its `post`.
    pub fn iterate_state(&self, start: Start) -> Result<()> {
        let mut step = self.enter(start)?;
        while step != Step::Stable {
            if step == Step::NewState || self.status().is_dirty() {
                self.evaluate(step)?;
                self.run.graph().postpone(self.node);
            }
            step = self.propagate_through_loop()?;
        }
        self.leave()
    }

    /// Passes the node's state round its loop, if it has one, and widens or narrows by the result.
    #[inline(never)]
    fn propagate_through_loop(&self) -> Result<Step> {
        if self.status().is_loop_head() {
            let members = self.run.graph().loop_of(self.node);
            while self.solve_new_inputs(&members)? {}
        }
        if self.widen_state()? {
            return Ok(Step::NewState);
        }
        let status = self.status();
        if status.is_dirty() {
            Ok(Step::Iterating)
        } else if status.is_loop_head() {
            self.narrow_state()
        } else {
            Ok(Step::Stable)
        }
    }

    /// Solves those of `nodes` that are queued with a new state, and tells whether there were any.
    fn solve_new_inputs(&self, nodes: &[u32]) -> Result<bool> {
        let mut any = false;
        for &node in nodes {
            let status = self.run.graph().status(node);
            if status.is_queued() && status.has_new_input() {
                self.run.solve(node, Start::Resume)?;
                any = true;
            }
        }
        Ok(any)
    }
}

impl General {
    /// The nodes that were discovered after `head` and lead back to it, in reverse postorder.
    fn loop_of(&mut self, head: u32) -> Vec<u32> {
        let mut members = Vec::new();
        self.add_callers(head, head, &mut members);
        let mut visited = 0;
        while let Some(&member) = members.get(visited) {
            self.add_callers(member, head, &mut members);
            visited += 1;
        }
        for &member in &members {
            self.node(member).is_visited = false;
        }
        members.sort_unstable_by_key(|&member| Reverse(self.nodes[member as usize].postorder));
        members
    }

    fn add_callers(&mut self, node: u32, head: u32, members: &mut Vec<u32>) {
        let mut cursor = self.node(node).first_in;
        while let Some(site) = self.next_site_to(&mut cursor) {
            let counts =
                if node == head { site.kind == Kind::Back } else { site.kind != Kind::Watch };
            if let Some(caller) = site.caller.filter(|&caller| counts && caller > head)
                && self.info(caller).component == self.info(head).component
                && !std::mem::replace(&mut self.node(caller).is_visited, true)
            {
                members.push(caller);
            }
        }
    }

    fn postpone(&mut self, node: u32) {
        if !std::mem::replace(&mut self.node(node).is_postponed, true) {
            let component = self.info(node).component;
            self.postponed[component as usize].push(node);
        }
    }

    /// Queues the component's postponed nodes for their outputs. Tells whether it had any.
    pub(super) fn release_postponed(&mut self, component: u32) -> bool {
        let nodes = std::mem::take(&mut self.postponed[component as usize]);
        for &node in &nodes {
            self.node(node).is_postponed = false;
            self.make_dirty(node, Reads::Risen);
        }
        !nodes.is_empty()
    }
}
