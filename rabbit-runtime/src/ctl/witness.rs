//! Finds a shortest path of the kind that a search has shown to exist.

use std::collections::hash_map::Entry;
use std::iter::successors;

use rustc_hash::FxHashMap;

use super::graph::Point;
use super::search::{PathKind, Role};
use crate::Result;

/// A path that ends, or that runs into a loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path<P = Point> {
    /// The points in order. There is at least one.
    pub points: Vec<P>,
    /// The position in `points` that the last one leads back to, if the path never ends.
    pub loops_to: Option<usize>,
}

impl Path {
    pub(super) fn through(points: Vec<Point>) -> Self {
        Self { points, loops_to: None }
    }

    pub(super) fn end(&self) -> Point {
        *self.points.last().expect("a path has a point")
    }

    /// Continues with `rest`, which starts where this path ends.
    pub(super) fn append(&mut self, rest: &Self) {
        self.points.pop();
        self.loops_to = rest.loops_to.map(|position| position + self.points.len());
        self.points.extend(&rest.points);
    }
}

/// The path with the fewest points that `wanted` accepts from `start`, if it accepts any.
pub(super) fn shortest(wanted: PathKind<'_>, start: Point) -> Result<Option<Path>> {
    let mut tree = Tree::default();
    let mut best = tree.grow(wanted, start)?.map(|goal| Path::through(tree.stem(goal)));
    if !wanted.endless {
        return Ok(best);
    }
    // A shortest lasso enters its loop at the point of the loop that was found first.
    for (entry, node) in tree.nodes.iter().enumerate() {
        let room = best.as_ref().map_or(usize::MAX, |best| best.points.len() - 1);
        if let Some(cycle) = tree.cycle(entry, room.saturating_sub(node.depth)) {
            let mut points = tree.stem(entry);
            points.extend(cycle);
            best = Some(Path { points, loops_to: Some(node.depth) });
        }
    }
    Ok(best)
}

/// The points that a breadth-first search has found, in that order.
#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
}

struct Node {
    point: Point,
    depth: usize,
    /// The nodes that a path can come from. The first is the parent, except at the root.
    before: Vec<usize>,
}

impl Tree {
    /// Searches as far as the nearest goal, and returns it.
    fn grow(&mut self, wanted: PathKind<'_>, start: Point) -> Result<Option<usize>> {
        let mut found = FxHashMap::from_iter([(start, 0)]);
        self.nodes.push(Node { point: start, depth: 0, before: Vec::new() });
        let mut current = 0;
        while let Some(&Node { point, depth, .. }) = self.nodes.get(current) {
            let successors = match (wanted.role)(point)? {
                Role::Goal => return Ok(Some(current)),
                Role::Through => wanted.graph.successors(point),
                Role::Blocked => &[],
            };
            for &point in successors {
                let next = *found.entry(point).or_insert_with(|| {
                    self.nodes.push(Node { point, depth: depth + 1, before: Vec::new() });
                    self.nodes.len() - 1
                });
                self.nodes[next].before.push(current);
            }
            current += 1;
        }
        Ok(None)
    }

    /// The points from the root to `node`.
    fn stem(&self, node: usize) -> Vec<Point> {
        let parent = |&node: &usize| (node > 0).then(|| self.nodes[node].before[0]);
        let mut points: Vec<_> = successors(Some(node), parent).map(|n| self.point(n)).collect();
        points.reverse();
        points
    }

    /// The points after `entry` on a shortest cycle through it and later nodes, if that has at most
    /// `room` points. The search runs backwards, which in a structured program stays in one loop.
    fn cycle(&self, entry: usize, room: usize) -> Option<Vec<Point>> {
        let mut onward = FxHashMap::default();
        let mut layer = vec![entry];
        for _ in 0..room {
            for node in std::mem::take(&mut layer) {
                for &before in self.nodes[node].before.iter().filter(|&&before| before >= entry) {
                    if before == entry {
                        let rest = successors(Some(node), |node| onward.get(node).copied());
                        return Some(rest.filter(|&n| n != entry).map(|n| self.point(n)).collect());
                    }
                    if let Entry::Vacant(slot) = onward.entry(before) {
                        slot.insert(node);
                        layer.push(before);
                    }
                }
            }
            if layer.is_empty() {
                break;
            }
        }
        None
    }

    fn point(&self, node: usize) -> Point {
        self.nodes[node].point
    }
}
