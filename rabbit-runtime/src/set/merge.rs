//! Set algebra on cells sorted by key.
//!
//! A cell is a non-empty part of a set: a word of bits, a row of a relation, or one element. Every
//! search is a galloping (exponential) search, so an operation on a large and a small set costs
//! about the small one's size. A result that equals an operand shares that operand's storage.

use std::cmp::Ordering;

use super::cells::Cells;

/// The elements of a set that have one key. Binary operations take cells with equal keys.
pub(super) trait Cell: Clone {
    type Key: Ord;

    fn key(&self) -> &Self::Key;

    /// Whether it has every element of `other`.
    fn covers(&self, other: &Self) -> bool;

    /// Adds the elements of `other`, and tells whether any was new.
    fn absorb(&mut self, other: &Self) -> bool;

    /// The elements of both, if there are any.
    fn common(&self, other: &Self) -> Option<Self>;

    /// What is left without the elements of `other`.
    fn without(&self, other: &Self) -> Rest<Self>;
}

/// What a subtraction leaves of a cell.
pub(super) enum Rest<E> {
    All,
    Part(E),
    Nothing,
}

impl<E: Cell, X: Default> Cells<E, X> {
    #[inline]
    pub fn find(&self, key: &E::Key) -> Option<&E> {
        self.binary_search_by(|cell| cell.key().cmp(key)).ok().map(|position| &self[position])
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.shares(other) || is_subset(self, other)
    }

    #[inline]
    pub fn union(&mut self, other: &Self) -> bool {
        self.union_at_once(other).unwrap_or_else(|| self.merge(other))
    }

    /// The union, if it takes constant time: one side is empty, or both are one cell with the same
    /// key. Otherwise `None`, and the caller goes on to [`Cells::merge`].
    #[inline]
    pub fn union_at_once(&mut self, other: &Self) -> Option<bool> {
        match (&mut *self, other) {
            (_, Self::Other(None)) => Some(false),
            (Self::Other(None), _) => {
                *self = other.clone();
                Some(true)
            }
            (Self::One(a), Self::One(b)) if a.key() == b.key() => Some(a.absorb(b)),
            _ => None,
        }
    }

    /// The general case of a union. Tells whether `self` changed.
    pub fn merge(&mut self, other: &Self) -> bool {
        if other.is_subset(self) {
            return false;
        }
        if self.is_subset(other) {
            *self = other.clone();
        } else if let Some(cells) = self.unique() {
            unite_in_place(cells, other);
        } else {
            *self = Self::from_vec(united(self, other));
        }
        true
    }

    pub fn intersect(&mut self, other: &Self) -> bool {
        if self.is_subset(other) {
            return false;
        }
        *self = if other.is_subset(self) {
            other.clone()
        } else {
            Self::gather(matches(self, other).filter_map(|(i, j)| self[i].common(&other[j])))
        };
        true
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self) -> bool {
        !self.is_empty() && !other.is_empty() && self.remove(other)
    }

    fn remove(&mut self, other: &Self) -> bool {
        if self.shares(other) {
            *self = Self::default();
            return true;
        }
        let mut changes =
            matches(self, other).filter_map(|(i, j)| match self[i].without(&other[j]) {
                Rest::All => None,
                Rest::Part(cell) => Some((i, Some(cell))),
                Rest::Nothing => Some((i, None)),
            });
        let Some(first) = changes.next() else { return false };
        let result = match (self.len(), first) {
            (1, (_, rest)) => rest.map_or_else(Self::default, Self::One),
            (_, first) => Self::from_vec(patched(self, std::iter::once(first).chain(&mut changes))),
        };
        drop(changes);
        *self = result;
        true
    }

    /// Collects cells that come in order, without allocating for a single one.
    pub fn gather(mut cells: impl Iterator<Item = E>) -> Self {
        match (cells.next(), cells.next()) {
            (Some(first), Some(second)) => {
                Self::from_vec([first, second].into_iter().chain(cells).collect())
            }
            (first, _) => first.map_or_else(Self::default, Self::One),
        }
    }
}

/// The first position from `start` on whose key is not below `key`.
#[inline]
fn seek<E: Cell>(cells: &[E], start: usize, key: &E::Key) -> usize {
    let mut low = start;
    let mut step = 1;
    while cells.get(low + step - 1).is_some_and(|cell| cell.key() < key) {
        low += step;
        step *= 2;
    }
    let high = (low + step - 1).min(cells.len());
    low + cells[low..high].partition_point(|cell| cell.key() < key)
}

/// The positions in `a` and in `b` of each key that both have.
fn matches<E: Cell>(a: &[E], b: &[E]) -> impl Iterator<Item = (usize, usize)> {
    let mut i = 0;
    let mut j = 0;
    std::iter::from_fn(move || {
        loop {
            let left = a.get(i)?.key();
            let right = b.get(j)?.key();
            match left.cmp(right) {
                Ordering::Less => i = seek(a, i + 1, right),
                Ordering::Greater => j = seek(b, j + 1, left),
                Ordering::Equal => {
                    i += 1;
                    j += 1;
                    return Some((i - 1, j - 1));
                }
            }
        }
    })
}

fn is_subset<E: Cell>(small: &[E], large: &[E]) -> bool {
    let mut next = 0;
    small.len() <= large.len()
        && small.iter().all(|cell| {
            next = seek(large, next, cell.key()) + 1;
            large.get(next - 1).is_some_and(|found| found.key() == cell.key() && found.covers(cell))
        })
}

fn united<E: Cell>(a: &[E], b: &[E]) -> Vec<E> {
    let (large, small) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let shared_keys = matches(large, small).count();
    let mut cells = Vec::with_capacity(large.len() + small.len() - shared_keys);
    let mut done = 0;
    for cell in small {
        let next = seek(large, done, cell.key());
        cells.extend_from_slice(&large[done..next]);
        done = next;
        let same = large.get(next).filter(|found| found.key() == cell.key());
        let mut cell = cell.clone();
        if let Some(same) = same {
            cell.absorb(same);
            done += 1;
        }
        cells.push(cell);
    }
    cells.extend_from_slice(&large[done..]);
    cells
}

/// Touches only the cells that `other` has keys for, and moves only those after the first new key.
fn unite_in_place<E: Cell>(cells: &mut Vec<E>, other: &[E]) {
    let old = cells.len();
    let mut next = 0;
    let mut fresh = Vec::new();
    for cell in other {
        next = seek(&cells[..old], next, cell.key());
        match cells.get_mut(next) {
            Some(found) if found.key() == cell.key() => _ = found.absorb(cell),
            _ if other.len() == 1 => return cells.insert(next, cell.clone()),
            _ => fresh.push((next, cell)),
        }
    }
    // The new cells are appended only to make room. Working from the back, each old cell is swapped
    // straight to its place.
    cells.extend(fresh.iter().map(|&(_, cell)| cell.clone()));
    let mut end = old;
    for (earlier, &(position, cell)) in fresh.iter().enumerate().rev() {
        for moved in (position..end).rev() {
            cells.swap(moved, moved + earlier + 1);
        }
        cells[position + earlier] = cell.clone();
        end = position;
    }
}

/// A copy of `cells` with those at the given positions replaced or left out.
fn patched<E: Cell>(cells: &[E], changes: impl Iterator<Item = (usize, Option<E>)>) -> Vec<E> {
    let mut result = Vec::with_capacity(cells.len());
    let mut done = 0;
    for (position, replacement) in changes {
        result.extend_from_slice(&cells[done..position]);
        result.extend(replacement);
        done = position + 1;
    }
    result.extend_from_slice(&cells[done..]);
    result
}
