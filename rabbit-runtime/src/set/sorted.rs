//! Sets of any values, as sorted arrays.

use std::fmt;

use super::cells::Cells;
use super::merge::{Cell, Rest};
use super::power::Set;
use super::store::{Store, algebra_of_cells};
use crate::Value;
use crate::value::extend_route;

/// A set of values of any type.
pub type SortedSet<T> = Set<SortedStore<T>>;

/// The store of a [`SortedSet`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedStore<T>(Cells<Single<T>>)
where
    T: Ord;

/// A cell of one element, which is its key.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Single<T>(T);

impl<T: Value> Cell for Single<T> {
    type Key = T;

    fn key(&self) -> &T {
        &self.0
    }

    fn covers(&self, _: &Self) -> bool {
        true
    }

    fn absorb(&mut self, _: &Self) -> bool {
        false
    }

    fn common(&self, _: &Self) -> Option<Self> {
        Some(self.clone())
    }

    fn without(&self, _: &Self) -> Rest<Self> {
        Rest::Nothing
    }
}

impl<T: Value> Default for SortedStore<T> {
    fn default() -> Self {
        Self(Cells::default())
    }
}

impl<T: Value> fmt::Debug for SortedStore<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl<T: Value> Store for SortedStore<T> {
    type Element = T;
    type Scratch = ();

    fn from_elements(mut elements: Vec<T>) -> Self {
        elements.sort_unstable();
        elements.dedup();
        Self(Cells::from_vec(elements.into_iter().map(Single).collect()))
    }

    fn iter(&self) -> impl Iterator<Item = T> {
        self.0.iter().map(|cell| cell.0.clone())
    }

    fn len(&self) -> u64 {
        self.0.len() as u64
    }

    /// Estimates from the middle element, so as to take constant time.
    fn weight(&self) -> u64 {
        self.0.get(self.0.len() / 2).map_or(0, |cell| self.len().saturating_mul(cell.0.weight()))
    }

    fn route(&self) -> u64 {
        self.0.iter().map(|cell| cell.0.route()).fold(1, extend_route)
    }

    fn contains(&self, element: &T) -> bool {
        self.0.find(element).is_some()
    }

    fn insert(&mut self, element: T) -> bool {
        self.0.union(&Cells::One(Single(element)))
    }

    algebra_of_cells!();
}
