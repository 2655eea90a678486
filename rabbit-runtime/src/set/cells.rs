//! The storage of every store: a copy-on-write array that holds a single item without allocating.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// A copy-on-write array of cells. An array on the heap also has a cache `X` for data derived from
/// it, which any change resets.
pub(super) enum Cells<E, X = ()> {
    One(E),
    /// No cells, or at least two. With one variant for both cases, the enum's tag fits into a niche
    /// of `E`.
    Other(Option<Arc<Shared<E, X>>>),
}

pub(super) struct Shared<E, X> {
    cells: Vec<E>,
    cache: X,
}

impl<E: Clone, X: Default> Cells<E, X> {
    pub fn from_vec(mut cells: Vec<E>) -> Self {
        if cells.len() < 2 {
            return cells.pop().map_or_else(Self::default, Self::One);
        }
        if cells.capacity() > 2 * cells.len() + 4 {
            cells.shrink_to_fit();
        }
        Self::Other(Some(Arc::new(Shared { cells, cache: X::default() })))
    }

    /// The cells, if they are on the heap and not shared. The caller must leave at least two in the
    /// vector.
    #[inline]
    pub fn unique(&mut self) -> Option<&mut Vec<E>> {
        let Self::Other(Some(shared)) = self else { return None };
        let shared = Arc::get_mut(shared)?;
        shared.cache = X::default();
        Some(&mut shared.cells)
    }

    /// Changes the cells: in place if they are not shared, else in a copy with `room` for more.
    pub fn edit(&mut self, room: usize, change: impl FnOnce(&mut Vec<E>)) {
        let cells = if let Some(cells) = self.unique() {
            change(cells);
            if cells.len() >= 2 {
                return;
            }
            std::mem::take(cells)
        } else {
            let mut cells = Vec::with_capacity(self.len() + room);
            cells.extend_from_slice(self);
            change(&mut cells);
            cells
        };
        *self = Self::from_vec(cells);
    }
}

impl<E, X> Cells<E, X> {
    pub fn cache(&self) -> Option<&X> {
        match self {
            Self::Other(Some(shared)) => Some(&shared.cache),
            _ => None,
        }
    }

    /// Whether both are the same allocation, and so equal.
    #[inline]
    pub fn shares(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Other(Some(a)), Self::Other(Some(b))) if Arc::ptr_eq(a, b))
    }
}

impl<E, X> Deref for Cells<E, X> {
    type Target = [E];

    #[inline]
    fn deref(&self) -> &[E] {
        match self {
            Self::One(cell) => std::slice::from_ref(cell),
            Self::Other(None) => &[],
            Self::Other(Some(shared)) => &shared.cells,
        }
    }
}

impl<E, X> Default for Cells<E, X> {
    #[inline]
    fn default() -> Self {
        Self::Other(None)
    }
}

impl<E: Clone, X> Clone for Cells<E, X> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::One(cell) => Self::One(cell.clone()),
            Self::Other(shared) => Self::Other(shared.clone()),
        }
    }
}

impl<E: Eq, X> PartialEq for Cells<E, X> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.shares(other) || **self == **other
    }
}

impl<E: Eq, X> Eq for Cells<E, X> {}

impl<E: Ord, X> PartialOrd for Cells<E, X> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E: Ord, X> Ord for Cells<E, X> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.shares(other) { Ordering::Equal } else { (**self).cmp(other) }
    }
}

impl<E: Hash, X> Hash for Cells<E, X> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
