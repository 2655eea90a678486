//! What is known of one formula at each point.

use rustc_hash::FxHashMap;

use super::graph::Point;

/// What a search knows of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Unseen,
    NotFound,
    Found,
    /// The search has visited it, and does not know yet.
    Open,
}

impl Label {
    pub fn decided(found: bool) -> Self {
        if found { Self::Found } else { Self::NotFound }
    }
}

const PER_WORD: usize = 32;

/// Labels move from a hash map to a bit vector once one point in this many has a label.
const SPARSEST: usize = 128;

/// A label for each point. They start sparse, since most values of an outer variable need few.
pub(super) enum Labels {
    Sparse(FxHashMap<Point, Label>),
    /// Two bits for each point.
    Dense(Vec<u64>),
}

impl Default for Labels {
    fn default() -> Self {
        Self::Sparse(FxHashMap::default())
    }
}

/// The word that has the label of `point`, and its lowest bit there.
fn locate(point: Point) -> (usize, usize) {
    (point as usize / PER_WORD, point as usize % PER_WORD * 2)
}

impl Labels {
    #[inline]
    pub fn get(&self, point: Point) -> Label {
        use Label::{Found, NotFound, Open, Unseen};
        let (word, bit) = locate(point);
        match self {
            Self::Sparse(labels) => labels.get(&point).copied().unwrap_or(Unseen),
            Self::Dense(words) => {
                [Unseen, NotFound, Found, Open][(words[word] >> bit) as usize % 4]
            }
        }
    }

    /// Labels one of a graph's `points`.
    #[inline]
    pub fn set(&mut self, point: Point, label: Label, points: usize) {
        let (word, bit) = locate(point);
        match self {
            Self::Dense(words) => words[word] = words[word] & !(3 << bit) | (label as u64) << bit,
            Self::Sparse(labels) if (labels.len() + 4) * SPARSEST < points => {
                labels.insert(point, label);
            }
            Self::Sparse(_) => self.make_dense(point, label, points),
        }
    }

    fn make_dense(&mut self, point: Point, label: Label, points: usize) {
        let dense = Self::Dense(vec![0; points.div_ceil(PER_WORD)]);
        if let Self::Sparse(labels) = std::mem::replace(self, dense) {
            labels.into_iter().for_each(|(point, label)| self.set(point, label, points));
        }
        self.set(point, label, points);
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Sparse(labels) => labels.capacity() * size_of::<(Point, Label)>(),
            Self::Dense(words) => size_of_val(words.as_slice()),
        }
    }
}
