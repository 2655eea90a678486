//! The graph that paths run through.

/// A point's position in its graph.
pub type Point = u32;

/// Points, their successors, and where a path may end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// Where each point's successors end in `targets`.
    ends: Vec<usize>,
    targets: Vec<Point>,
    last: Vec<bool>,
}

impl Graph {
    /// The graph of `points` points with these edges. A point without a successor is last.
    pub fn new(points: usize, edges: impl IntoIterator<Item = (Point, Point)>) -> Self {
        let mut edges: Vec<_> = edges.into_iter().collect();
        edges.sort_unstable();
        edges.dedup();
        let mut edges = edges.into_iter().peekable();
        let mut graph = Self::default();
        for point in (0..).take(points) {
            let row = std::iter::from_fn(|| edges.next_if(|edge| edge.0 == point));
            graph.push(row.map(|edge| edge.1), false);
        }
        graph
    }

    /// Adds the next point. It is last if it has no successor, or if a path `may_end` there anyway.
    pub fn push(&mut self, successors: impl IntoIterator<Item = Point>, may_end: bool) {
        let start = self.targets.len();
        self.targets.extend(successors);
        self.targets[start..].sort_unstable();
        self.ends.push(self.targets.len());
        self.last.push(may_end || self.targets.len() == start);
    }

    /// Every point, in order.
    pub fn points(&self) -> std::ops::Range<Point> {
        0..self.ends.len() as Point
    }

    /// The successors of `point`, in order.
    pub fn successors(&self, point: Point) -> &[Point] {
        let point = point as usize;
        let start = point.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.targets[start..self.ends[point]]
    }

    /// Whether a path may end at `point`.
    pub fn is_last(&self, point: Point) -> bool {
        self.last[point as usize]
    }
}
