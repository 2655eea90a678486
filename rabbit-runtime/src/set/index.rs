//! A hash index, which turns a generator with an equality guard into a hash join.

use std::cell::RefCell;
use std::sync::Arc;

use either::Either;
use rustc_hash::FxHashMap;

use super::power::Set;
use super::store::Store;
use crate::{Place, Result, Show, Value};

/// A set with no more elements than this is scanned.
const MOST_SCANNED: usize = 8;

/// How many sets one index remembers. A generator may alternate between a few.
const REMEMBERED: usize = 4;

/// Finds the elements of a set that have a given key, for one generator of a spec.
///
/// It groups a set by key when it meets the set a second time, so a set that is used once costs
/// only a scan.
pub struct Index<T: Stored, K> {
    /// The last one used comes first.
    grouped: RefCell<Vec<Grouped<T::Store, K>>>,
    /// Fingerprints of the sets last scanned. A clone of such a set would share its storage, and
    /// force a copy at its next update.
    scanned: RefCell<Vec<Fingerprint>>,
}

/// Tells the store of a set type, so that an index can be named by its set.
pub trait Stored {
    type Store: Store;
}

impl<S: Store> Stored for Set<S> {
    type Store = S;
}

struct Grouped<S: Store, K> {
    set: Set<S>,
    groups: FxHashMap<K, Arc<[S::Element]>>,
}

/// A set's weight, and the route of one element. A collision is harmless: a set is then indexed at
/// its first use instead of its second.
type Fingerprint = (u64, u64);

impl<S: Store, K> Default for Index<Set<S>, K> {
    fn default() -> Self {
        Self { grouped: RefCell::default(), scanned: RefCell::default() }
    }
}

impl<S: Store, K: Value> Index<Set<S>, K> {
    /// The elements of `set` for which `key_of` gives `key`, in the order of [`Set::each`].
    ///
    /// `key_of` must be the same function of the element on every call.
    pub fn select<C, F>(
        &self,
        set: &Set<S>,
        key: &K,
        key_of: F,
        cx: &C,
        at: &Place,
    ) -> Result<impl Iterator<Item = S::Element> + use<S, K, C, F>>
    where
        S::Element: Show<C>,
        F: Fn(&S::Element) -> Result<Option<K>>,
    {
        if !self.bring_forward(set) {
            let elements = set.each(cx, at)?;
            if !self.is_worth_grouping(set) {
                let mut found = Vec::new();
                for element in elements {
                    if key_of(&element)?.as_ref() == Some(key) {
                        found.push(element);
                    }
                }
                return Ok(Either::Left(found.into_iter()));
            }
            let mut groups = FxHashMap::<K, Vec<_>>::default();
            for element in elements {
                if let Some(key) = key_of(&element)? {
                    groups.entry(key).or_default().push(element);
                }
            }
            let groups = groups.into_iter().map(|(key, group)| (key, group.into())).collect();
            remember(&mut self.grouped.borrow_mut(), Grouped { set: set.clone(), groups });
        }
        let group = self.grouped.borrow()[0].groups.get(key).cloned();
        let positions = 0..group.as_ref().map_or(0, |group| group.len());
        Ok(Either::Right(
            positions.filter_map(move |position| group.as_ref()?.get(position).cloned()),
        ))
    }

    /// Moves the index of `set` to the front of the cache, and tells whether there is one.
    fn bring_forward(&self, set: &Set<S>) -> bool {
        let mut grouped = self.grouped.borrow_mut();
        let Some(position) = grouped.iter().position(|known| known.set == *set) else {
            return false;
        };
        grouped[..=position].rotate_right(1);
        // Sharing the caller's storage lets the next look-up compare pointers instead of elements.
        grouped[0].set = set.clone();
        true
    }

    fn is_worth_grouping(&self, set: &Set<S>) -> bool {
        // The elements of a complement depend on the symbols made so far, so they are never kept.
        let Some(element) = set.as_store().and_then(|store| store.iter().nth(MOST_SCANNED)) else {
            return false;
        };
        let fingerprint = (set.weight(), element.route());
        let mut scanned = self.scanned.borrow_mut();
        if let Some(position) = scanned.iter().position(|seen| *seen == fingerprint) {
            scanned.remove(position);
            return true;
        }
        remember(&mut scanned, fingerprint);
        false
    }
}

fn remember<T>(recent: &mut Vec<T>, item: T) {
    recent.truncate(REMEMBERED - 1);
    recent.insert(0, item);
}
