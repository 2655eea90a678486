//! The interface between a set and its representation.

use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::Value;

/// A finite set in canonical form: stores with the same elements are `==` and hash alike.
///
/// The default is empty, and cloning is cheap. Each operation that changes the store tells whether
/// it did; one that does not should leave shared storage shared.
pub trait Store: Clone + Default + Ord + Hash + Debug + Send + Sync + 'static {
    /// What it holds.
    type Element: Value;

    /// Working space for the store's own additions to [`SetBuilder`](super::SetBuilder), else `()`.
    type Scratch: Default;

    /// The store of these elements, which may repeat and come in any order.
    fn from_elements(elements: Vec<Self::Element>) -> Self;

    /// The store of what a builder left in its working space.
    fn from_scratch(_scratch: Self::Scratch) -> Self {
        Self::default()
    }

    /// Each element once, in an order that depends only on the elements.
    fn iter(&self) -> impl Iterator<Item = Self::Element>;

    /// The number of elements, or `u64::MAX` if there are more.
    fn len(&self) -> u64;

    /// Whether it has no elements.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the elements are few enough to go through. A store that spends memory on each is.
    fn is_listable(&self) -> bool {
        true
    }

    /// About how many words it takes, found in constant time. A union costs about this much.
    fn weight(&self) -> u64;

    /// Its part in the [route](Value::route) of a set.
    fn route(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    /// Whether it has this element.
    fn contains(&self, element: &Self::Element) -> bool;

    /// Whether `other` has all of its elements.
    fn is_subset(&self, other: &Self) -> bool;

    /// Adds an element.
    fn insert(&mut self, element: Self::Element) -> bool;

    /// Adds the elements of `other`.
    fn union(&mut self, other: &Self) -> bool;

    /// Removes the elements that `other` lacks.
    fn intersect(&mut self, other: &Self) -> bool;

    /// Removes the elements of `other`.
    fn subtract(&mut self, other: &Self) -> bool;
}

/// Implements the set algebra of a [`Store`] whose first field is its
/// [`Cells`](super::cells::Cells).
macro_rules! algebra_of_cells {
    () => {
        #[inline]
        fn is_empty(&self) -> bool {
            self.0.is_empty()
        }

        #[inline]
        fn is_subset(&self, other: &Self) -> bool {
            self.0.is_subset(&other.0)
        }

        #[inline]
        fn union(&mut self, other: &Self) -> bool {
            self.0.union(&other.0)
        }

        #[inline]
        fn intersect(&mut self, other: &Self) -> bool {
            self.0.intersect(&other.0)
        }

        #[inline]
        fn subtract(&mut self, other: &Self) -> bool {
            self.0.subtract(&other.0)
        }
    };
}
pub(super) use algebra_of_cells;
