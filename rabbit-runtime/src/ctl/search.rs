//! Decides whether a path of some kind starts at a point.
//!
//! `EF`, `EG` and `EU`, and the negations of `AG`, `AF` and `AU`, all ask for a path that runs
//! through some points until it meets a goal, or perhaps for ever. One depth-first search answers
//! them all. It labels every point that it visits, and never visits a labelled one, so all the
//! searches for one formula together take linear time.

use super::graph::{Graph, Point};
use super::labels::{Label, Labels};
use crate::Result;

/// The role of a point in the path that is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Goal,
    Through,
    Blocked,
}

/// The kind of path that is sought.
#[derive(Clone, Copy)]
pub(super) struct PathKind<'q> {
    pub graph: &'q Graph,
    pub role: &'q dyn Fn(Point) -> Result<Role>,
    /// Whether a path that never meets a goal, and never ends, will do.
    pub endless: bool,
}

/// The stacks of Gabow's path-based algorithm for SCCs. They are empty between
/// searches, and kept for their storage.
#[derive(Default)]
pub(super) struct Search {
    /// The current path: each point, and how many of its successors have been tried.
    path: Vec<(Point, usize)>,
    /// Visited points whose SCC is not finished. Each of them can reach the current path.
    open: Vec<Point>,
    /// The positions in `open` at which an SCC starts.
    roots: Vec<usize>,
    /// For each open point, its position in `open`.
    positions: Vec<u32>,
}

impl Search {
    pub fn run(&mut self, wanted: PathKind<'_>, labels: &mut Labels, start: Point) -> Result<bool> {
        let points = wanted.graph.points().len();
        if self.positions.is_empty() {
            self.positions = vec![0; points];
        }
        let mut found = self.visit(wanted, labels, start)?;
        while !found && let Some((point, tried)) = self.path.last_mut() {
            if let Some(&next) = wanted.graph.successors(*point).get(*tried) {
                *tried += 1;
                found = self.visit(wanted, labels, next)?;
                continue;
            }
            let position = self.positions[*point as usize] as usize;
            self.path.pop();
            if self.roots.pop_if(|root| *root == position).is_some() {
                for point in self.open.drain(position..) {
                    labels.set(point, Label::NotFound, points);
                }
            }
        }
        for point in self.open.drain(..) {
            labels.set(point, Label::Found, points);
        }
        self.path.clear();
        self.roots.clear();
        Ok(found)
    }

    /// Steps to `point`, and tells whether that completes a path.
    fn visit(&mut self, wanted: PathKind<'_>, labels: &mut Labels, point: Point) -> Result<bool> {
        match labels.get(point) {
            Label::Found => Ok(true),
            Label::NotFound => Ok(false),
            Label::Unseen => {
                let role = (wanted.role)(point)?;
                let label = match role {
                    Role::Through => self.enter(point),
                    Role::Goal | Role::Blocked => Label::decided(role == Role::Goal),
                };
                labels.set(point, label, wanted.graph.points().len());
                Ok(role == Role::Goal)
            }
            Label::Open => {
                let position = self.positions[point as usize] as usize;
                while self.roots.pop_if(|root| *root > position).is_some() {}
                Ok(wanted.endless)
            }
        }
    }

    fn enter(&mut self, point: Point) -> Label {
        let position = self.open.len();
        self.path.push((point, 0));
        self.open.push(point);
        self.roots.push(position);
        self.positions[point as usize] = position as u32;
        Label::Open
    }
}
