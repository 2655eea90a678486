//! The stored entries of a map: a trie, or for a large map with dense keys, an array.
//!
//! A graph that is read from facts is looked up millions of times and never changed. As an array it
//! is quicker to build, and a look-up is two loads. Whatever else is asked of it goes to a trie
//! that is made on first use.

use std::cmp::Ordering;
use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::bulk::{Fold, Sorted};
use super::trie::{Entries, Node, weight_of};
use crate::Value;

#[derive(Clone)]
pub(super) enum Root<K, V> {
    Trie(Node<K, V>),
    /// Never empty.
    Array(Arc<Array<K, V>>),
}

pub(super) struct Array<K, V> {
    /// In order of route. No two have one route.
    entries: Vec<(K, V)>,
    /// For each route from `least` on, its position in `entries`, or `u32::MAX` if it has no entry.
    positions: Vec<u32>,
    least: u64,
    weight: u64,
    trie: OnceLock<Node<K, V>>,
}

impl<K: Value, V: Value> Root<K, V> {
    /// For each key of `items`, the value that `fold` makes of them, if it makes one.
    pub fn build<J: Value, T, E>(items: &[(J, T)], fold: Fold<'_, J, T, V, E>) -> Result<Self, E>
    where
        K: From<J>,
    {
        let sorted = Sorted::new(items);
        let Some((least, routes)) = sorted.dense_routes() else {
            return sorted.into_trie(fold).map(Self::Trie);
        };
        let mut entries = Vec::with_capacity(routes.min(items.len()));
        let mut positions = vec![u32::MAX; routes];
        for (route, key, group) in sorted.groups() {
            if let Some(value) = fold(key, group)? {
                positions[(route - least) as usize] = entries.len() as u32;
                entries.push((key.clone().into(), value));
            }
        }
        if entries.is_empty() {
            return Ok(Self::Trie(Node::EMPTY));
        }
        entries.shrink_to_fit();
        let weight = entries.iter().map(weight_of).sum();
        let array = Array { entries, positions, least, weight, trie: OnceLock::new() };
        Ok(Self::Array(Arc::new(array)))
    }

    #[inline]
    pub fn get(&self, wanted: &K) -> Option<&V> {
        match self {
            Self::Trie(trie) => trie.get(wanted),
            Self::Array(array) => {
                let offset = usize::try_from(wanted.route().wrapping_sub(array.least)).ok()?;
                let (key, value) = array.entries.get(*array.positions.get(offset)? as usize)?;
                (key == wanted).then_some(value)
            }
        }
    }

    #[inline]
    pub fn trie(&self) -> &Node<K, V> {
        match self {
            Self::Trie(trie) => trie,
            Self::Array(array) => array.trie(),
        }
    }

    #[inline]
    pub fn trie_mut(&mut self) -> &mut Node<K, V> {
        if let Self::Array(array) = self {
            *self = Self::Trie(array.trie().clone());
        }
        match self {
            Self::Trie(trie) => trie,
            Self::Array(_) => unreachable!("it has just become a trie"),
        }
    }

    /// In order of route.
    pub fn iter(&self) -> Entries<'_, K, V> {
        match self {
            Self::Trie(trie) => trie.iter(),
            Self::Array(array) => Entries::of(&array.entries),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Trie(trie) if trie.is_empty())
    }

    pub fn len(&self) -> u32 {
        match self {
            Self::Trie(trie) => trie.len(),
            Self::Array(array) => array.entries.len() as u32,
        }
    }

    pub fn weight(&self) -> u64 {
        match self {
            Self::Trie(trie) => trie.weight(),
            Self::Array(array) => array.weight,
        }
    }
}

impl<K: Value, V: Value> Array<K, V> {
    #[inline(never)]
    fn trie(&self) -> &Node<K, V> {
        let build = || {
            let Ok(trie) = Sorted::new(&self.entries)
                .into_trie(&mut |_, mut value| Ok::<_, Infallible>(value.next().cloned()));
            trie
        };
        self.trie.get_or_init(build)
    }
}

impl<K: Value, V: Value> PartialEq for Root<K, V> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is_empty() == other.is_empty() && self.trie() == other.trie()
    }
}

impl<K: Value, V: Value> Eq for Root<K, V> {}

impl<K: Value, V: Value> PartialOrd for Root<K, V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: Value, V: Value> Ord for Root<K, V> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.trie().cmp(other.trie())
    }
}

impl<K: Value, V: Value> Hash for Root<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.trie().hash(state);
    }
}
