//! Walks two tries together, skipping the parts that they share.

use std::cmp::Ordering;

use super::trie::{Node, PAGE_SPAN, WIDTH, key_order};
use crate::{Result, Value};

/// The same part of two tries.
type Pair<'a, K, V> = (&'a Node<K, V>, &'a Node<K, V>);

/// What an operation does with a whole subtree, if that is known without looking inside.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Keep,
    Drop,
    Visit,
}

impl Action {
    pub fn new(keep: bool, drop: bool) -> Self {
        match (keep, drop) {
            (true, _) => Self::Keep,
            (false, true) => Self::Drop,
            (false, false) => Self::Visit,
        }
    }
}

/// What to do with the subtrees that are in one trie only, and with those that are the same in
/// both.
#[derive(Clone, Copy)]
pub(super) struct Shortcuts {
    pub left_only: Action,
    pub right_only: Action,
    pub shared: Action,
}

impl Shortcuts {
    /// The result for a subtree or an entry, if it follows from which sides have one and whether
    /// they are the same. `nothing` stands for an empty subtree or a missing entry.
    #[inline]
    fn decide<T>(self, present: (bool, bool), are_same: bool, nothing: T) -> Option<Merged<T>> {
        let (action, kept, dropped) = match present {
            (false, false) => return Some(Merged::Both),
            (true, false) => (self.left_only, Merged::Left, Merged::Right),
            (false, true) => (self.right_only, Merged::Right, Merged::Left),
            (true, true) if are_same => (self.shared, Merged::Both, Merged::New(nothing)),
            (true, true) => return None,
        };
        match action {
            Action::Keep => Some(kept),
            Action::Drop => Some(dropped),
            Action::Visit => None,
        }
    }
}

/// The result of a merge, named by the operand that it equals if it equals one.
pub(super) enum Merged<T> {
    Both,
    Left,
    Right,
    New(T),
}

impl<T> Merged<T> {
    pub fn is_left(&self) -> bool {
        matches!(self, Self::Both | Self::Left)
    }

    fn is_right(&self) -> bool {
        matches!(self, Self::Both | Self::Right)
    }

    fn of(is_left: bool, is_right: bool, new: impl FnOnce() -> T) -> Self {
        match (is_left, is_right) {
            (true, true) => Self::Both,
            (true, false) => Self::Left,
            (false, true) => Self::Right,
            (false, false) => Self::New(new()),
        }
    }

    /// The merged value. If it equals both operands, it shares the right one's storage: later right
    /// operands are likely to share that too, so later merges can skip it.
    pub fn resolve<R>(self, (left, right): (R, R), own: impl FnOnce(R) -> T) -> T {
        match self {
            Self::Left => own(left),
            Self::Both | Self::Right => own(right),
            Self::New(new) => new,
        }
    }
}

/// Gives a key its new value from its old ones. `None` is no entry.
type Combine<'a, V> = dyn FnMut(Option<&V>, Option<&V>) -> Result<Option<V>> + 'a;

/// A predicate on a key's values in the two tries. `None` is no entry.
type Test<'a, V> = dyn Fn(Option<&V>, Option<&V>) -> Result<bool> + 'a;

/// Combines two tries key by key.
#[inline]
pub(super) fn merge<K: Value, V: Value>(
    (left, right): Pair<'_, K, V>,
    shortcuts: Shortcuts,
    combine: &mut Combine<'_, V>,
) -> Result<Merged<Node<K, V>>> {
    let present = (!left.is_empty(), !right.is_empty());
    match shortcuts.decide(present, left.is(right), Node::EMPTY) {
        Some(merged) => Ok(merged),
        None => merge_inside((left, right), shortcuts, combine),
    }
}

#[inline(never)]
fn merge_inside<K: Value, V: Value>(
    (left, right): Pair<'_, K, V>,
    shortcuts: Shortcuts,
    combine: &mut Combine<'_, V>,
) -> Result<Merged<Node<K, V>>> {
    let span = left.span_with(right);
    if span == PAGE_SPAN {
        return merge_pages(Keys(left.entries(), right.entries()), shortcuts, combine);
    }
    let lefts = left.children_at(span);
    let rights = right.children_at(span);
    let mut merged = [const { Merged::Both }; WIDTH];
    let mut is_left = true;
    let mut is_right = true;
    for (digit, merged) in merged.iter_mut().enumerate() {
        if !(matches!(shortcuts.shared, Action::Keep) && lefts[digit].is(rights[digit])) {
            *merged = merge((lefts[digit], rights[digit]), shortcuts, combine)?;
            is_left = is_left && merged.is_left();
            is_right = is_right && merged.is_right();
        }
    }
    Ok(Merged::of(is_left, is_right, || {
        let children = std::array::from_fn(|digit| {
            let merged = std::mem::replace(&mut merged[digit], Merged::Both);
            merged.resolve((lefts[digit], rights[digit]), Node::clone)
        });
        Node::branch(span, children)
    }))
}

/// Allocates only once the result is known to differ from both operands.
fn merge_pages<K: Value, V: Value>(
    keys: Keys<'_, K, V>,
    shortcuts: Shortcuts,
    combine: &mut Combine<'_, V>,
) -> Result<Merged<Node<K, V>>> {
    let mut is_left = true;
    let mut is_right = true;
    let mut rest = keys.clone();
    let mut fresh = Vec::new();
    loop {
        if (is_left || is_right) && matches!(shortcuts.shared, Action::Keep) {
            rest.skip_equal();
        }
        let done = (keys.0.len() - rest.0.len(), keys.1.len() - rest.1.len());
        let Some((key, left, right)) = rest.next() else {
            return Ok(Merged::of(is_left, is_right, || Node::page(fresh.into())));
        };
        let merged = match shortcuts.decide((left.is_some(), right.is_some()), left == right, None)
        {
            Some(merged) => merged,
            None => {
                let value = combine(left, right)?;
                Merged::of(value.as_ref() == left, value.as_ref() == right, || value)
            }
        };
        let was_left = is_left;
        let was_right = is_right;
        is_left = was_left && merged.is_left();
        is_right = was_right && merged.is_right();
        if is_left || is_right {
            continue;
        }
        if was_left || was_right {
            fresh.reserve(WIDTH);
            fresh.extend_from_slice(if was_right { &keys.1[..done.1] } else { &keys.0[..done.0] });
        }
        let value = merged.resolve((left, right), Option::<&V>::cloned);
        fresh.extend(value.map(|value| (key.clone(), value)));
    }
}

/// Whether `test` holds at every key where the tries differ. `settled` tells whether it is known to
/// hold at those that only the left has, and at those that only the right has.
pub(super) fn all<K: Value, V: Value>(
    (left, right): Pair<'_, K, V>,
    settled: (bool, bool),
    test: &Test<'_, V>,
) -> Result<bool> {
    if left.is(right) || (settled.0 && right.is_empty()) || (settled.1 && left.is_empty()) {
        return Ok(true);
    }
    let span = left.span_with(right);
    if span == PAGE_SPAN {
        for (_, left, right) in Keys(left.entries(), right.entries()) {
            if left != right && !test(left, right)? {
                return Ok(false);
            }
        }
    } else {
        for (left, right) in left.children_at(span).into_iter().zip(right.children_at(span)) {
            if !left.is(right) && !all((left, right), settled, test)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The keys of two pages in order, each with its value in either.
#[derive(Clone)]
struct Keys<'a, K, V>(&'a [(K, V)], &'a [(K, V)]);

impl<K: Value, V: Value> Keys<'_, K, V> {
    /// Passes over the entries that both pages have next, which are most of them.
    #[inline]
    fn skip_equal(&mut self) {
        let equal = self.0.iter().zip(self.1).take_while(|(a, b)| a == b).count();
        *self = Self(&self.0[equal..], &self.1[equal..]);
    }
}

impl<'a, K: Value, V> Iterator for Keys<'a, K, V> {
    type Item = (&'a K, Option<&'a V>, Option<&'a V>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let order = match (self.0.first(), self.1.first()) {
            (Some(a), Some(b)) => key_order(&a.0, &b.0),
            _ => Ordering::Equal,
        };
        let left = if order.is_le() { self.0.split_off_first() } else { None };
        let right = if order.is_ge() { self.1.split_off_first() } else { None };
        Some((&left.or(right)?.0, left.map(|entry| &entry.1), right.map(|entry| &entry.1)))
    }
}
