//! Builds a trie from unsorted items in one pass after a sort, making each branch once.

use super::trie::{Node, digit, span_between};
use crate::Value;

/// An item's route, and its position among the items.
type Slot = (u64, usize);

/// The items that have one key, in the order in which they were given.
pub(super) struct Group<'a, K, T> {
    items: &'a [(K, T)],
    slots: std::slice::Iter<'a, Slot>,
}

impl<'a, K, T> Iterator for Group<'a, K, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        self.slots.next().map(|&(_, position)| &self.items[position].1)
    }
}

/// The trie that has, for each key of `items`, the value that `fold` makes of them, if it makes one.
pub(super) fn build<K: Value, V: Value, T, E>(
    items: &[(K, T)],
    mut fold: impl FnMut(&K, Group<'_, K, T>) -> Result<Option<V>, E>,
) -> Result<Option<Node<K, V>>, E> {
    let mut slots: Vec<Slot> = items.iter().map(|(key, _)| key.route()).zip(0..).collect();
    sort_by_route(&mut slots);
    let key_of = |&(_, position): &Slot| &items[position].0;
    let mut leaves = |slots: &mut [Slot], nodes: &mut Vec<Node<K, V>>| {
        if !slots.is_sorted_by_key(key_of) {
            sort_collision(slots, &|a, b| key_of(a).cmp(key_of(b)));
        }
        for slots in slots.chunk_by(|a, b| key_of(a) == key_of(b)) {
            let (route, key) = (slots[0].0, key_of(&slots[0]));
            let value = fold(key, Group { items, slots: slots.iter() })?;
            nodes.extend(value.map(|value| Node::Leaf { route, key: key.clone(), value }));
        }
        Ok(())
    };
    let mut nodes = Vec::new();
    push_subtree(&mut slots, &mut nodes, &mut leaves)?;
    Ok(nodes.pop())
}

/// Pushes the leaves for slots that all have one route.
type PushLeaves<'a, K, V, E> = dyn FnMut(&mut [Slot], &mut Vec<Node<K, V>>) -> Result<(), E> + 'a;

fn push_subtree<K: Value, V: Value, E>(
    slots: &mut [Slot],
    nodes: &mut Vec<Node<K, V>>,
    leaves: &mut PushLeaves<'_, K, V, E>,
) -> Result<(), E> {
    let (Some(first), Some(last)) = (slots.first(), slots.last()) else { return Ok(()) };
    let (span, start) = (span_between(first.0, last.0), nodes.len());
    if span == 0 {
        leaves(slots, nodes)?;
    } else {
        for part in slots.chunk_by_mut(|a, b| digit(a.0, span) == digit(b.0, span)) {
            push_subtree(part, nodes, leaves)?;
        }
    }
    if nodes.len() > start + 1 {
        let subtree = Node::from_children(span, nodes, start);
        nodes.extend(subtree);
    }
    Ok(())
}

// The sorts are not generic, so that they are not compiled again for each type of map.

fn sort_by_route(slots: &mut [Slot]) {
    slots.sort_by_key(|&(route, _)| route);
}

fn sort_collision(slots: &mut [Slot], order: &dyn Fn(&Slot, &Slot) -> std::cmp::Ordering) {
    slots.sort_by(order);
}
