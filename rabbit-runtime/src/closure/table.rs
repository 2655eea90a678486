//! Interning for values of one type.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Value;
use crate::numbers::{NONE, to_id};

/// Distinct values, numbered from 0 in order of arrival.
///
/// The first value to arrive with a small [`Value::route`] is found by indexing. The others are
/// hashed, so ids cost no hashing and nothing costs much space.
pub(super) struct Table<T> {
    values: Vec<T>,
    direct: Vec<u32>,
    hashed: HashTable<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), direct: Vec::new(), hashed: HashTable::new() }
    }
}

impl<T: Value> Table<T> {
    pub(super) fn values(&self) -> &[T] {
        &self.values
    }

    #[inline]
    pub(super) fn find(&self, value: &T) -> Option<u32> {
        let is_value = |&position: &u32| self.values.get(position as usize) == Some(value);
        let slot = usize::try_from(value.route()).ok().and_then(|route| self.direct.get(route));
        match slot.filter(|&&position| position != NONE) {
            Some(position) if T::HAS_OWN_ROUTE || is_value(position) => Some(*position),
            _ if self.hashed.is_empty() => None,
            _ => self.hashed.find(FxBuildHasher.hash_one(value), is_value).copied(),
        }
    }

    /// Adds a value that [`Table::find`] does not find.
    #[inline]
    pub(super) fn push(&mut self, value: T) -> u32 {
        let position = to_id(self.values.len());
        if let Some(slot) = self.free_slot(value.route()) {
            *slot = position;
        } else {
            let rehash = |&other: &u32| FxBuildHasher.hash_one(&self.values[other as usize]);
            self.hashed.insert_unique(FxBuildHasher.hash_one(&value), position, rehash);
        }
        self.values.push(value);
        position
    }

    #[inline]
    fn free_slot(&mut self, route: u64) -> Option<&mut u32> {
        let reach = 64 * self.values.len() + 1024;
        let route = usize::try_from(route).ok().filter(|&route| route < reach)?;
        if route >= self.direct.len() {
            self.direct.resize(route + route / 8 + 1, NONE);
        }
        Some(&mut self.direct[route]).filter(|slot| **slot == NONE)
    }
}
