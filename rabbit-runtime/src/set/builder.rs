//! Gathers a set from elements and sets that come in any order.

use super::power::Set;
use super::store::Store;

/// Up to this [weight](Store::weight), updating a set in place is quicker than batching the
/// updates.
const LIGHT: u64 = 16;

/// A set is merged at once into one that is at most this many times heavier.
const MOST_IMBALANCE: u64 = 8;

/// Single elements are sorted and merged in batches of at least this many.
const SMALLEST_BATCH: usize = 1 << 16;

/// Gathers a set, for a comprehension or a fold. [`Set::builder`] makes one.
///
/// A small result needs no working memory, and a large one takes time `n log n` at worst.
pub struct SetBuilder<S: Store> {
    main: Set<S>,
    /// Sets too light to be merged into `main` yet, each much lighter than the one before.
    waiting: Vec<Set<S>>,
    /// Single elements that wait to be sorted, since `main` is too large to insert them one by one.
    loose: Vec<S::Element>,
    pub(super) scratch: S::Scratch,
}

impl<S: Store> Set<S> {
    /// Gathers a set from elements and other sets.
    pub fn builder() -> SetBuilder<S> {
        SetBuilder::default()
    }
}

impl<S: Store> Default for SetBuilder<S> {
    #[inline]
    fn default() -> Self {
        Self {
            main: Set::default(),
            waiting: Vec::new(),
            loose: Vec::new(),
            scratch: S::Scratch::default(),
        }
    }
}

impl<S: Store> SetBuilder<S> {
    /// Adds an element.
    #[inline]
    pub fn push(&mut self, element: S::Element) {
        if self.loose.is_empty() && self.main.store.weight() <= LIGHT {
            self.main.insert(element);
            return;
        }
        self.loose.push(element);
        // Repeats are dropped from time to time, so that memory follows the size of the result.
        if self.loose.len().is_multiple_of(SMALLEST_BATCH)
            && self.loose.len() as u64 / 4 >= self.main.store.weight()
        {
            self.merge_loose();
        }
    }

    /// Adds the elements of a set.
    #[inline]
    pub fn add(&mut self, set: &Set<S>) {
        if is_worth_merging(set, &self.main) {
            self.main.union(set);
        } else {
            self.enqueue(set);
        }
    }

    /// The set of all that was added.
    #[inline]
    pub fn finish(mut self) -> Set<S> {
        self.take()
    }

    /// The same, for a builder that stays where it is.
    #[inline(always)]
    pub fn take(&mut self) -> Set<S> {
        if !self.loose.is_empty() {
            self.merge_loose();
        }
        while let Some(set) = self.waiting.pop() {
            self.waiting.last_mut().unwrap_or(&mut self.main).union(&set);
        }
        let scratch = S::from_scratch(std::mem::take(&mut self.scratch));
        if !scratch.is_empty() {
            self.main.union(&Set::from_store(scratch));
        }
        std::mem::take(&mut self.main)
    }

    fn merge_loose(&mut self) {
        self.main.union(&Set::from_store(S::from_elements(std::mem::take(&mut self.loose))));
    }

    /// Queues a set, and merges queued sets of similar size, as a binary counter carries. So each
    /// element takes part in logarithmically many merges.
    fn enqueue(&mut self, set: &Set<S>) {
        let mut carried = set.clone();
        while let Some(mut heavier) = self.waiting.pop_if(|last| is_worth_merging(&carried, last)) {
            heavier.union(&carried);
            carried = heavier;
        }
        if is_worth_merging(&carried, &self.main) {
            self.main.union(&carried);
        } else {
            self.waiting.push(carried);
        }
    }
}

#[inline]
fn is_worth_merging<S: Store>(set: &Set<S>, into: &Set<S>) -> bool {
    into.store.weight() <= set.store.weight().saturating_mul(MOST_IMBALANCE).max(LIGHT)
}
