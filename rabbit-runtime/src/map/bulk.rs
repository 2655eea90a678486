//! Sorts items by key, and builds a trie of them in one pass that makes each branch once.

use super::trie::{Node, PAGE_SPAN, WIDTH, digit, span_between};
use crate::Value;

/// An item's route, and its position among the items.
type Slot = (u64, usize);

/// The items that have one key, in the order in which they were given.
pub struct Group<'a, K, T> {
    items: &'a [(K, T)],
    slots: std::slice::Iter<'a, Slot>,
}

impl<'a, K, T> Iterator for Group<'a, K, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        self.slots.next().map(|&(_, position)| &self.items[position].1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.slots.size_hint()
    }
}

/// Makes the value of a key from its items, if it is to have one.
pub(super) type Fold<'f, K, T, V, E> =
    &'f mut dyn FnMut(&K, Group<'_, K, T>) -> Result<Option<V>, E>;

/// Fewer items than this make a trie that is shallow anyway.
const FEWEST_DENSE: usize = 64;

/// Routes count as dense if their range is at most this many times the number of items.
const MOST_ROUTES_PER_ITEM: u64 = 16;

/// Items, and their order by route.
pub(super) struct Sorted<'a, K, T> {
    items: &'a [(K, T)],
    slots: Vec<Slot>,
}

impl<'a, K: Value, T> Sorted<'a, K, T> {
    pub fn new(items: &'a [(K, T)]) -> Self {
        let slots = items.iter().map(|(key, _)| key.route()).zip(0..).collect();
        Self { items, slots: sort_by_route(slots) }
    }

    /// The least route and the length of the range of routes, if they are dense and no two keys
    /// collide.
    pub fn dense_routes(&self) -> Option<(u64, usize)> {
        let least = self.slots.first()?.0;
        let greatest = self.slots.last()?.0;
        let collide = |a: &Slot, b: &Slot| a.0 == b.0 && self.items[a.1].0 != self.items[b.1].0;
        let routes = dense_count(least, greatest, self.slots.len())?;
        self.slots.is_sorted_by(|a, b| !collide(a, b)).then_some((least, routes))
    }

    /// Each route, with the key of its first item and all its items.
    pub fn groups(&self) -> impl Iterator<Item = (u64, &K, Group<'_, K, T>)> {
        let items = self.items;
        let groups = self.slots.chunk_by(|a, b| a.0 == b.0);
        groups.map(move |slots| {
            (slots[0].0, &items[slots[0].1].0, Group { items, slots: slots.iter() })
        })
    }

    /// The trie that has, for each key, the value that `fold` makes of its items, if it makes one.
    pub fn into_trie<L: Value + From<K>, V: Value, E>(
        self,
        fold: Fold<'_, K, T, V, E>,
    ) -> Result<Node<L, V>, E> {
        let Self { items, mut slots } = self;
        let key_of = |&(_, position): &Slot| &items[position].0;
        let mut entries = Vec::new();
        subtree(&mut slots, &mut |slots| {
            for collision in slots.chunk_by_mut(|a, b| a.0 == b.0) {
                if !collision.is_sorted_by_key(key_of) {
                    sort_collision(collision, &|a, b| key_of(a).cmp(key_of(b)));
                }
            }
            for slots in slots.chunk_by(|a, b| key_of(a) == key_of(b)) {
                let key = key_of(&slots[0]);
                let value = fold(key, Group { items, slots: slots.iter() })?;
                entries.extend(value.map(|value| (key.clone().into(), value)));
            }
            Ok(Node::page(entries.drain(..).collect()))
        })
    }
}

/// Makes a page of the trie from the slots whose routes fall in that page.
type MakePage<'a, K, V, E> = dyn FnMut(&mut [Slot]) -> Result<Node<K, V>, E> + 'a;

fn subtree<K: Value, V: Value, E>(
    slots: &mut [Slot],
    page: &mut MakePage<'_, K, V, E>,
) -> Result<Node<K, V>, E> {
    let (Some(first), Some(last)) = (slots.first(), slots.last()) else { return Ok(Node::EMPTY) };
    let span = span_between(first.0, last.0);
    if span == PAGE_SPAN {
        return page(slots);
    }
    let mut children = [Node::EMPTY; WIDTH];
    for part in slots.chunk_by_mut(|a, b| digit(a.0, span) == digit(b.0, span)) {
        children[digit(part[0].0, span)] = subtree(part, page)?;
    }
    Ok(Node::branch(span, children))
}

// The sorts are not generic, so that they are not compiled again for each type of map.

fn sort_by_route(mut slots: Vec<Slot>) -> Vec<Slot> {
    if slots.is_sorted() {
        return slots;
    }
    let bounds =
        |(least, greatest): (u64, u64), &(route, _): &Slot| (least.min(route), greatest.max(route));
    let (least, greatest) = slots.iter().fold((u64::MAX, 0), bounds);
    let Some(routes) = dense_count(least, greatest, slots.len()) else {
        slots.sort_unstable();
        return slots;
    };
    let mut starts = vec![0u32; routes];
    slots.iter().for_each(|slot| starts[(slot.0 - least) as usize] += 1);
    starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut sorted = vec![(0, 0); slots.len()];
    for slot in slots {
        let next = &mut starts[(slot.0 - least) as usize];
        sorted[*next as usize] = slot;
        *next += 1;
    }
    sorted
}

/// How many routes there are from `least` to `greatest`, if that is dense for so many `items`.
fn dense_count(least: u64, greatest: u64, items: usize) -> Option<usize> {
    let is_dense = (FEWEST_DENSE..u32::MAX as usize).contains(&items)
        && greatest - least < items as u64 * MOST_ROUTES_PER_ITEM;
    is_dense.then(|| (greatest - least) as usize + 1)
}

fn sort_collision(slots: &mut [Slot], order: &dyn Fn(&Slot, &Slot) -> std::cmp::Ordering) {
    slots.sort_by(order);
}
