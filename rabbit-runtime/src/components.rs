//! Strongly connected components of the part of a graph that some roots reach.

use crate::numbers::{NONE, slot, to_id};

/// Tarjan's algorithm with explicit stacks. A search costs only as much as what it reaches.
#[derive(Default)]
pub(crate) struct Components {
    /// For each node, its position in `open`, or `NONE` before it is seen and `DONE` after.
    marks: Vec<u32>,
    open: Vec<u32>,
    path: Vec<Frame>,
    /// The successors that the nodes on the path have yet to try.
    untried: Vec<u32>,
    members: Vec<u32>,
    starts: Vec<u32>,
}

struct Frame {
    position: u32,
    /// The lowest position in `open` that this node reaches.
    low: u32,
    /// Where its successors start in `untried`.
    base: u32,
}

const DONE: u32 = NONE - 1;

impl Components {
    /// Finds the components. `successors` appends those of a node, and is called once for each.
    pub(crate) fn search(
        &mut self,
        roots: impl IntoIterator<Item = u32>,
        mut successors: impl FnMut(u32, &mut Vec<u32>),
    ) {
        self.members.drain(..).for_each(|node| self.marks[node as usize] = NONE);
        self.starts.clear();
        self.starts.push(0);
        for root in roots {
            if *slot(&mut self.marks, root, NONE) == NONE {
                self.enter(root, &mut successors);
                self.explore(&mut successors);
            }
        }
    }

    /// The components found, each after all those that it reaches.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.members[ends[0] as usize..ends[1] as usize])
    }

    fn enter(&mut self, node: u32, successors: &mut impl FnMut(u32, &mut Vec<u32>)) {
        let position = to_id(self.open.len());
        self.marks[node as usize] = position;
        self.open.push(node);
        self.path.push(Frame { position, low: position, base: to_id(self.untried.len()) });
        successors(node, &mut self.untried);
    }

    fn explore(&mut self, successors: &mut impl FnMut(u32, &mut Vec<u32>)) {
        while let Some(frame) = self.path.last_mut() {
            if self.untried.len() > frame.base as usize
                && let Some(next) = self.untried.pop()
            {
                match *slot(&mut self.marks, next, NONE) {
                    NONE => self.enter(next, successors),
                    mark => frame.low = frame.low.min(mark),
                }
                continue;
            }
            let position = frame.position;
            let low = frame.low;
            self.path.pop();
            if low == position {
                for node in self.open.drain(position as usize..) {
                    self.marks[node as usize] = DONE;
                    self.members.push(node);
                }
                self.starts.push(to_id(self.members.len()));
            } else if let Some(parent) = self.path.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
    }
}
