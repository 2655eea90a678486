//! Walks two tries together, skipping the parts that they share.

use std::cmp::Ordering;

use super::trie::{Node, span_between};
use crate::{Result, Value};

/// The same part of two tries. Either may have nothing there.
type Pair<'a, K, V> = (Option<&'a Node<K, V>>, Option<&'a Node<K, V>>);

/// What an operation does with a whole subtree, if that is known without looking inside.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    Keep,
    Drop,
    Visit,
}

impl Fate {
    pub fn new(keep: bool, drop: bool) -> Self {
        match (keep, drop) {
            (true, _) => Self::Keep,
            (false, true) => Self::Drop,
            (false, false) => Self::Visit,
        }
    }
}

/// The fates of the subtrees that are in one trie only, and of those that are the same in both.
#[derive(Clone, Copy)]
pub(super) struct Shortcuts {
    pub left_only: Fate,
    pub right_only: Fate,
    pub shared: Fate,
}

/// The result of a merge, named by the operand that it equals if it equals one.
pub(super) enum Merged<K, V> {
    Both,
    Left,
    Right,
    New(Option<Node<K, V>>),
}

impl<K: Value, V: Value> Merged<K, V> {
    pub fn is_left(&self) -> bool {
        matches!(self, Self::Both | Self::Left)
    }

    fn is_right(&self) -> bool {
        matches!(self, Self::Both | Self::Right)
    }

    fn matching(left: bool, right: bool) -> Option<Self> {
        match (left, right) {
            (true, true) => Some(Self::Both),
            (true, false) => Some(Self::Left),
            (false, true) => Some(Self::Right),
            (false, false) => None,
        }
    }

    /// Of equal parts the right one is taken: more values derived from it are likely to arrive.
    pub fn resolve(self, (left, right): Pair<'_, K, V>) -> Option<Node<K, V>> {
        match self {
            Self::Left => left.cloned(),
            Self::Both | Self::Right => right.cloned(),
            Self::New(node) => node,
        }
    }
}

/// Gives a key its new value from its old ones. `None` is no entry.
type Combine<'a, V> = dyn FnMut(Option<&V>, Option<&V>) -> Result<Option<V>> + 'a;

/// Tells whether a key's values are as they should be.
type Test<'a, V> = dyn Fn(Option<&V>, Option<&V>) -> Result<bool> + 'a;

/// Combines two tries key by key.
pub(super) fn merge<K: Value, V: Value>(
    pair: Pair<'_, K, V>,
    shortcuts: Shortcuts,
    combine: &mut Combine<'_, V>,
) -> Result<Merged<K, V>> {
    let (fate, kept, dropped) = match pair {
        (None, None) => return Ok(Merged::Both),
        (Some(_), None) => (shortcuts.left_only, Merged::Left, Merged::Right),
        (None, Some(_)) => (shortcuts.right_only, Merged::Right, Merged::Left),
        (Some(a), Some(b)) if a.is_plainly(b) => {
            (shortcuts.shared, Merged::Both, Merged::New(None))
        }
        (Some(_), Some(_)) => (Fate::Visit, Merged::Both, Merged::Both),
    };
    match (fate, single_key(pair)) {
        (Fate::Keep, _) => Ok(kept),
        (Fate::Drop, _) => Ok(dropped),
        (Fate::Visit, Some((key, left, right))) => {
            let value = combine(left, right)?;
            Ok(Merged::matching(value.as_ref() == left, value.as_ref() == right)
                .unwrap_or_else(|| Merged::New(value.map(|value| Node::leaf(key.clone(), value)))))
        }
        (Fate::Visit, None) => merge_children(Children::of(pair), shortcuts, combine),
    }
}

/// Allocates only once the result is known to differ from both operands.
fn merge_children<K: Value, V: Value>(
    children: Children<'_, K, V>,
    shortcuts: Shortcuts,
    combine: &mut Combine<'_, V>,
) -> Result<Merged<K, V>> {
    let (mut is_left, mut is_right) = (true, true);
    let mut fresh = Vec::new();
    for (position, pair) in children.clone().enumerate() {
        let merged = merge(pair, shortcuts, combine)?;
        let (was_left, was_right) = (is_left, is_right);
        (is_left, is_right) = (was_left && merged.is_left(), was_right && merged.is_right());
        if is_left || is_right {
            continue;
        }
        if was_left || was_right {
            fresh.reserve(children.left.len().max(children.right.len()));
            let earlier = children.clone().take(position);
            fresh.extend(earlier.filter_map(|(a, b)| if was_right { b } else { a }).cloned());
        }
        fresh.extend(merged.resolve(pair));
    }
    Ok(Merged::matching(is_left, is_right)
        .unwrap_or_else(|| Merged::New(Node::from_children(children.span, &mut fresh, 0))))
}

/// Whether `test` holds at every key where the tries differ. `settled` tells whether it is known to
/// hold at those that only the left has, and at those that only the right has.
pub(super) fn all<K: Value, V: Value>(
    pair: Pair<'_, K, V>,
    settled: (bool, bool),
    test: &Test<'_, V>,
) -> Result<bool> {
    let holds = match pair {
        (None, None) => true,
        (Some(_), None) => settled.0,
        (None, Some(_)) => settled.1,
        (Some(a), Some(b)) => a.is_plainly(b),
    };
    if holds {
        return Ok(true);
    }
    if let Some((_, left, right)) = single_key(pair) {
        return test(left, right);
    }
    for pair in Children::of(pair) {
        if !all(pair, settled, test)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The key and its two values, if the pair has just one key.
#[inline]
fn single_key<K: Value, V: Value>(pair: Pair<'_, K, V>) -> Option<(&K, Option<&V>, Option<&V>)> {
    match (pair.0.map(Node::entry), pair.1.map(Node::entry)) {
        (Some(Some((key, a))), Some(Some((same, b)))) if key == same => {
            Some((key, Some(a), Some(b)))
        }
        (Some(Some((key, a))), None) => Some((key, Some(a), None)),
        (None, Some(Some((key, b)))) => Some((key, None, Some(b))),
        _ => None,
    }
}

/// The pairs one level below a pair, in order.
#[derive(Clone)]
struct Children<'a, K, V> {
    span: u8,
    left: &'a [Node<K, V>],
    right: &'a [Node<K, V>],
}

impl<'a, K: Value, V: Value> Children<'a, K, V> {
    fn of((left, right): Pair<'a, K, V>) -> Self {
        let span = match (left, right) {
            (Some(a), Some(b)) => span_between(a.route(), b.route()).max(a.span()).max(b.span()),
            _ => left.or(right).map_or(0, Node::span),
        };
        let children = |node: Option<&'a Node<K, V>>| node.map_or(&[][..], |n| n.children_at(span));
        Self { span, left: children(left), right: children(right) }
    }
}

impl<'a, K: Value, V: Value> Iterator for Children<'a, K, V> {
    type Item = Pair<'a, K, V>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let order = match (self.left.first(), self.right.first()) {
            (None, None) => return None,
            (Some(a), Some(b)) => a.order_at(b, self.span),
            _ => Ordering::Equal,
        };
        let left = if order.is_le() { self.left.split_off_first() } else { None };
        let right = if order.is_ge() { self.right.split_off_first() } else { None };
        Some((left, right))
    }
}
