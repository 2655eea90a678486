//! Dense ids for the host's nodes and values, given in the order that they are met.

use std::borrow::Borrow;
use std::cell::{Cell, OnceCell, RefCell};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Id;

/// How a node was reached: by which escape, and from what.
///
/// This identifies an empty slice or a zero-sized node, which has no address of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Via {
    escape: u32,
    steps: u64,
    origin: Option<u32>,
}

impl Via {
    /// A node that the escape with this number gave.
    #[inline]
    pub fn escape(escape: u32) -> Self {
        Self { escape, ..Self::default() }
    }

    /// Adds to the identity a value that the escape read, or the part of its result that the node
    /// is.
    #[must_use]
    #[inline]
    pub fn and(self, step: impl Hash) -> Self {
        Self { steps: FxBuildHasher.hash_one((self.steps, step)), ..self }
    }

    /// Records that the escape started from a node of the same type. An empty node that leads to
    /// itself then keeps its id, instead of getting a new one on each iteration.
    #[must_use]
    #[inline]
    pub fn starting_at(self, origin: impl Id) -> Self {
        Self { origin: Some(origin.index()), ..self.and(origin) }
    }
}

/// Borrowed nodes of type `T`, compared by identity, under ids of type `I`.
pub struct Nodes<'a, I, T: ?Sized> {
    met: RefCell<Met<'a, T>>,
    id: PhantomData<I>,
}

struct Met<'a, T: ?Sized> {
    nodes: Vec<&'a T>,
    by_address: HashTable<u32>,
    by_way: HashTable<(Via, u32)>,
}

/// An address alone does not tell a node from its first field, but the type or the size does.
fn identity<T: ?Sized>(node: &T) -> (usize, usize) {
    (std::ptr::from_ref(node).addr(), size_of_val(node))
}

/// A hash that sends neighbours in memory to neighbouring buckets. A tree is mostly walked in the
/// order it was allocated in, so a large table then misses the cache once for a run of nodes.
#[inline]
fn hash_identity((address, size): (usize, usize)) -> u64 {
    const RUN: usize = 32;
    // The table takes the bucket from the low bits, and tells entries apart by the highest.
    const HIGH: u64 = u64::MAX << 48;
    let place = address >> size.max(1).ilog2();
    let start = FxBuildHasher.hash_one((place / RUN, size));
    start.wrapping_add((place % RUN) as u64) ^ (FxBuildHasher.hash_one(place) & HIGH)
}

/// Rebuilds the hash table of `nodes` with a much larger capacity. It reads the nodes in order of
/// id, which misses the cache less than the table's own rehashing.
#[cold]
fn index_by_address<T: ?Sized>(nodes: &[&T]) -> HashTable<u32> {
    let mut table = HashTable::with_capacity(4 * nodes.len());
    let hash = |&index: &u32| hash_identity(identity(nodes[index as usize]));
    for (index, _) in (0..).zip(nodes).filter(|(_, node)| size_of_val(**node) > 0) {
        table.insert_unique(hash(&index), index, hash);
    }
    table
}

fn next_index(len: usize) -> u32 {
    u32::try_from(len).expect("memory ends before a table has 2^32 entries")
}

impl<'a, I: Id, T: ?Sized> Nodes<'a, I, T> {
    /// The id of `node`.
    pub fn id(&self, node: &'a T, via: Via) -> I {
        let Met { nodes, by_address, by_way } = &mut *self.met.borrow_mut();
        let key = identity(node);
        let next = next_index(nodes.len());
        let index = if key.1 == 0 {
            if let Some(origin) = via.origin.filter(|&it| identity(nodes[it as usize]) == key) {
                return I::from_index(origin);
            }
            let hash = |via: &Via| FxBuildHasher.hash_one(via);
            let entry = by_way.entry(hash(&via), |met| met.0 == via, |met| hash(&met.0));
            entry.or_insert((via, next)).get().1
        } else {
            let of = |&index: &u32| identity(nodes[index as usize]);
            if by_address.len() == by_address.capacity() {
                *by_address = index_by_address(nodes);
            }
            let is_it = |met: &u32| of(met) == key;
            let entry = by_address.entry(hash_identity(key), is_it, |met| hash_identity(of(met)));
            *entry.or_insert(next).get()
        };
        if index == next {
            nodes.push(node);
        }
        I::from_index(index)
    }

    /// The node with this id.
    pub fn get(&self, id: I) -> &'a T {
        self.met.borrow().nodes[id.index() as usize]
    }

    /// How many nodes have been met.
    pub fn count(&self) -> usize {
        self.met.borrow().nodes.len()
    }
}

impl<I, T: ?Sized> Default for Nodes<'_, I, T> {
    fn default() -> Self {
        let met = Met { nodes: Vec::new(), by_address: HashTable::new(), by_way: HashTable::new() };
        Self { met: RefCell::new(met), id: PhantomData }
    }
}

/// Values of type `T`, compared by `Eq`, under ids of type `I`.
pub struct Values<I, T> {
    /// Grows without moving its items. Boxed, since it is large even when empty.
    values: OnceCell<Box<boxcar::Vec<T>>>,
    ids: RefCell<HashTable<(u64, u32)>>,
    /// The literals that are still to get the first ids, and how to give one an id.
    waiting: Cell<Option<Literals<Self, I>>>,
    id: PhantomData<I>,
}

type Literals<Table, I> = (&'static [&'static str], fn(&Table, &str) -> I);

impl<I: Id, T> Values<I, T> {
    /// The id of `value`.
    pub fn id(&self, value: &T) -> I
    where
        T: Clone + Eq + Hash,
    {
        self.intern(value, T::clone)
    }

    fn intern<B: Eq + Hash + ?Sized>(&self, value: &B, own: impl FnOnce(&B) -> T) -> I
    where
        T: Borrow<B>,
    {
        let values = self.values();
        let hash = FxBuildHasher.hash_one(value);
        let is_it = |met: &(u64, u32)| met.0 == hash && values[met.1 as usize].borrow() == value;
        let mut ids = self.ids.borrow_mut();
        let entry = ids.entry(hash, is_it, |met| met.0);
        I::from_index(entry.or_insert_with(|| (hash, next_index(values.push(own(value))))).get().1)
    }

    /// The value with this id.
    pub fn get(&self, id: I) -> &T {
        &self.values()[id.index() as usize]
    }

    /// How many values have been met.
    pub fn count(&self) -> usize {
        self.values().count()
    }

    fn values(&self) -> &boxcar::Vec<T> {
        self.values.get().map_or_else(|| self.start(), Box::as_ref)
    }

    #[cold]
    fn start(&self) -> &boxcar::Vec<T> {
        let values = self.values.get_or_init(Box::default);
        if let Some((literals, add)) = self.waiting.take() {
            literals.iter().for_each(|literal| _ = add(self, literal));
        }
        values
    }
}

impl<I: Id> Values<I, String> {
    /// Gives the first ids of a new table to `literals`. This costs nothing until it is used.
    pub fn start_with(&self, literals: &'static [&'static str]) {
        self.waiting.set(Some((literals, Self::text)));
    }

    /// The id of the string `text`.
    pub fn text(&self, text: &str) -> I {
        self.intern(text, str::to_owned)
    }
}

impl<I, T> Default for Values<I, T> {
    fn default() -> Self {
        Self {
            values: OnceCell::new(),
            ids: RefCell::default(),
            waiting: Cell::new(None),
            id: PhantomData,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::id! {
        struct Key;
    }

    #[test]
    fn slices_that_start_together_differ() {
        let items = [1, 2, 3];
        let table = Nodes::<Key, [u8]>::default();
        let whole = table.id(&items, Via::default());
        assert_ne!(whole, table.id(&items[..2], Via::default()));
        assert_eq!(whole, table.id(&items[..], Via::escape(7)));
        assert_eq!(table.get(whole), items);
    }

    #[test]
    fn empty_slices_differ_by_the_way_to_them() {
        let table = Nodes::<Key, [u8]>::default();
        assert_ne!(table.id(&[], Via::escape(1)), table.id(&[], Via::escape(1).and(1)));
        assert_eq!(table.id(&[], Via::escape(1)), Key::from_index(0));
    }

    #[test]
    fn literals_come_first_however_the_table_is_first_used() {
        let table = || {
            let table = Values::<Key, String>::default();
            table.start_with(&["a", "b"]);
            table
        };
        assert_eq!(table().text("c"), Key::from_index(2));
        assert_eq!(table().get(Key::from_index(1)), "b");
        assert_eq!(table().count(), 2);
    }

    #[test]
    fn equal_values_share_an_id() {
        let table = Values::<Key, String>::default();
        let first = table.text("a");
        assert_ne!(first, table.text("b"));
        assert_eq!(first, table.id(&"a".to_owned()));
        assert_eq!((table.get(first).as_str(), table.count()), ("a", 2));
    }
}
