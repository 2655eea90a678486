//! A persistent trie on the routes of its keys, three bits to a level, highest bits first.
//!
//! Every branch has at least two children, so a set of keys has exactly one shape and tries compare
//! by structure. Keys whose routes collide share a branch of span 0, in the keys' own order.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::Value;

const DIGIT_BITS: u8 = 3;

#[derive(Clone)]
pub(super) enum Node<K, V> {
    Leaf { route: u64, key: K, value: V },
    Branch(Branch<K, V>),
}

#[derive(Clone)]
pub(super) struct Branch<K, V> {
    /// The route of a key that is or was below it. Only the bits above `span` matter.
    route: u64,
    /// The number of low bits in which the routes below it may differ.
    span: u8,
    /// The digits that have a child.
    digits: u8,
    len: u32,
    weight: u32,
    children: Arc<[Node<K, V>]>,
}

/// The span of the lowest branch that holds both routes.
#[inline]
pub(super) fn span_between(a: u64, b: u64) -> u8 {
    ((u64::BITS - (a ^ b).leading_zeros()) as u8).next_multiple_of(DIGIT_BITS)
}

/// Which child of a branch of this span, which is not 0, a route belongs to.
#[inline]
pub(super) fn digit(route: u64, span: u8) -> u8 {
    (route >> (span - DIGIT_BITS)) as u8 % (1 << DIGIT_BITS)
}

impl<K: Value, V: Value> Branch<K, V> {
    /// Where the child for a key is, or else where it would go.
    #[inline]
    fn position(&self, route: u64, key: &K) -> Result<usize, usize> {
        if self.span == 0 {
            return self.children.binary_search_by_key(&Some(key), Node::key);
        }
        let bit = 1 << digit(route, self.span);
        let position = (self.digits & (bit - 1)).count_ones() as usize;
        if self.digits & bit == 0 { Err(position) } else { Ok(position) }
    }

    fn recount(&mut self) {
        let mut weight = 0u64;
        self.len = 0;
        for child in self.children.iter() {
            self.len += child.len();
            weight = weight.saturating_add(child.weight());
        }
        self.weight = u32::try_from(weight).unwrap_or(u32::MAX);
    }
}

impl<K: Value, V: Value> Node<K, V> {
    pub fn leaf(key: K, value: V) -> Self {
        Self::Leaf { route: key.route(), key, value }
    }

    /// Takes out the `children` from `start` on, which are in order and part at `span`, as one trie.
    pub fn from_children(span: u8, children: &mut Vec<Self>, start: usize) -> Option<Self> {
        match children.len() - start {
            0 => None,
            1 => children.pop(),
            _ => Some(Self::branch(span, children.drain(start..).collect())),
        }
    }

    fn branch(span: u8, children: Arc<[Self]>) -> Self {
        let bit = |child: &Self| if span == 0 { 0 } else { 1 << digit(child.route(), span) };
        let digits = children.iter().map(bit).sum();
        let route = children[0].route();
        let mut branch = Branch { route, span, digits, len: 0, weight: 0, children };
        branch.recount();
        Self::Branch(branch)
    }

    #[inline]
    pub fn route(&self) -> u64 {
        match self {
            Self::Leaf { route, .. } | Self::Branch(Branch { route, .. }) => *route,
        }
    }

    #[inline]
    pub fn span(&self) -> u8 {
        match self {
            Self::Leaf { .. } => 0,
            Self::Branch(branch) => branch.span,
        }
    }

    #[inline]
    pub fn entry(&self) -> Option<(&K, &V)> {
        match self {
            Self::Leaf { key, value, .. } => Some((key, value)),
            Self::Branch(_) => None,
        }
    }

    fn key(&self) -> Option<&K> {
        self.entry().map(|(key, _)| key)
    }

    pub fn len(&self) -> u32 {
        match self {
            Self::Leaf { .. } => 1,
            Self::Branch(branch) => branch.len,
        }
    }

    pub fn weight(&self) -> u64 {
        match self {
            Self::Leaf { key, value, .. } => key.weight().saturating_add(value.weight()),
            Self::Branch(branch) => branch.weight.into(),
        }
    }

    /// The children that it has when seen as a branch of `span`, which is at least its own.
    #[inline]
    pub fn children_at(&self, span: u8) -> &[Self] {
        match self {
            Self::Branch(branch) if branch.span == span => &branch.children,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether the two are equal, as far as can be seen without descending.
    #[inline]
    pub fn is_plainly(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Branch(a), Self::Branch(b)) => Arc::ptr_eq(&a.children, &b.children),
            _ => self.entry() == other.entry(),
        }
    }

    /// The order of two nodes as children of a branch of `span`.
    #[inline]
    pub fn order_at(&self, other: &Self, span: u8) -> Ordering {
        match span {
            0 => self.key().cmp(&other.key()),
            _ => digit(self.route(), span).cmp(&digit(other.route(), span)),
        }
    }

    #[inline]
    pub fn get(&self, wanted: &K) -> Option<&V> {
        let (route, mut node) = (wanted.route(), self);
        loop {
            match node {
                Self::Leaf { key, value, .. } => return (key == wanted).then_some(value),
                Self::Branch(branch) => {
                    node = &branch.children[branch.position(route, wanted).ok()?]
                }
            }
        }
    }

    /// Adds or replaces an entry, copying only the branches on its path that are shared.
    pub fn insert(&mut self, route: u64, key: K, value: V) {
        let span = span_between(self.route(), route);
        match self {
            Self::Leaf { key: own, value: old, .. } if *own == key => *old = value,
            Self::Branch(branch) if span <= branch.span => match branch.position(route, &key) {
                Ok(position) => {
                    Arc::make_mut(&mut branch.children)[position].insert(route, key, value);
                    branch.recount();
                }
                Err(position) => {
                    let (before, after) = branch.children.split_at(position);
                    let with_leaf =
                        before.iter().cloned().chain([Self::Leaf { route, key, value }]);
                    *self = Self::branch(branch.span, with_leaf.chain(after.to_vec()).collect());
                }
            },
            _ => {
                let mut children = [self.clone(), Self::Leaf { route, key, value }];
                if children[0].order_at(&children[1], span).is_gt() {
                    children.reverse();
                }
                *self = Self::branch(span, children.into());
            }
        }
    }

    /// Removes a key that it has. If that is its only one, it returns `false` instead.
    pub fn remove(&mut self, route: u64, key: &K) -> bool {
        let Self::Branch(branch) = self else { return false };
        let position = branch.position(route, key).expect("the trie has the key");
        if let Self::Branch(_) = branch.children[position] {
            Arc::make_mut(&mut branch.children)[position].remove(route, key);
            branch.recount();
        } else if let [first, second] = &*branch.children {
            *self = if position == 0 { second } else { first }.clone();
        } else {
            let rest = branch.children[..position].iter().chain(&branch.children[position + 1..]);
            *self = Self::branch(branch.span, rest.cloned().collect());
        }
        true
    }
}

/// The entries of some tries, in order of route.
pub(super) struct Entries<'a, K, V> {
    current: std::slice::Iter<'a, Node<K, V>>,
    /// The unfinished levels above `current`.
    above: Vec<std::slice::Iter<'a, Node<K, V>>>,
}

impl<'a, K, V> Entries<'a, K, V> {
    pub fn new(nodes: &'a [Node<K, V>]) -> Self {
        Self { current: nodes.iter(), above: Vec::new() }
    }
}

impl<'a, K, V> Iterator for Entries<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.current.next() {
                Some(Node::Leaf { key, value, .. }) => return Some((key, value)),
                Some(Node::Branch(branch)) => {
                    let rest = std::mem::replace(&mut self.current, branch.children.iter());
                    if rest.len() > 0 {
                        self.above.push(rest);
                    }
                }
                None => self.current = self.above.pop()?,
            }
        }
    }
}

impl<K: Value, V: Value> PartialEq for Node<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.is_plainly(other)
            || matches!((self, other), (Self::Branch(a), Self::Branch(b))
                if a.len == b.len && *a.children == *b.children)
    }
}

impl<K: Value, V: Value> Eq for Node<K, V> {}

impl<K: Value, V: Value> PartialOrd for Node<K, V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K: Value, V: Value> Ord for Node<K, V> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Branch(_), Self::Branch(_)) if self.is_plainly(other) => Ordering::Equal,
            (Self::Branch(a), Self::Branch(b)) => a.children.cmp(&b.children),
            _ => self.entry().cmp(&other.entry()),
        }
    }
}

impl<K: Value, V: Value> Hash for Node<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Leaf { route, value, .. } => (route, value).hash(state),
            Self::Branch(branch) => branch.children.hash(state),
        }
    }
}
