//! A persistent Patricia trie on the [routes](crate::Value::route) of its keys, three bits to a
//! level, highest bits first.
//!
//! The keys whose routes differ only in the last three bits share a leaf, which is called a *page*.
//! Every branch has at least two children, so a set of keys has exactly one shape and tries compare
//! by structure. An update copies one page and the branches above it, which hold only pointers
//! however large a value is.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::slice;
use std::sync::Arc;

use crate::Value;

const DIGIT_BITS: u8 = 3;
pub(super) const WIDTH: usize = 1 << DIGIT_BITS;
/// The number of low bits in which the routes of a page may differ.
pub(super) const PAGE_SPAN: u8 = DIGIT_BITS;

#[derive(Clone)]
pub(super) enum Node<K, V> {
    /// At least one entry, in [`key_order`].
    Page(Arc<[(K, V)]>),
    /// `None` is the empty trie. As a variant of its own it would make every node half as large
    /// again.
    Branch(Option<Arc<Branch<K, V>>>),
}

#[derive(Clone)]
pub(super) struct Branch<K, V> {
    /// The route of a key that is or was below it. Only the bits above `span` matter.
    route: u64,
    /// The number of low bits in which the routes below it may differ.
    span: u8,
    len: u32,
    weight: u64,
    children: [Node<K, V>; WIDTH],
}

/// The span of the lowest node that holds both routes.
#[inline]
pub(super) fn span_between(a: u64, b: u64) -> u8 {
    ((u64::BITS - ((a ^ b) | 1).leading_zeros()) as u8).next_multiple_of(DIGIT_BITS)
}

/// Which child of a branch of this span a route belongs to.
#[inline]
pub(super) fn digit(route: u64, span: u8) -> usize {
    (route >> (span - DIGIT_BITS)) as usize % WIDTH
}

/// By route, and where routes collide, by the keys' own order.
#[inline]
pub(super) fn key_order<K: Value>(a: &K, b: &K) -> Ordering {
    if a == b { Ordering::Equal } else { (a.route(), a).cmp(&(b.route(), b)) }
}

/// What an entry adds to the weight of a map. It is capped so that sums never overflow, and a
/// removal can subtract it again.
#[inline]
pub(super) fn weight_of<K: Value, V: Value>((key, value): &(K, V)) -> u64 {
    key.weight().saturating_add(value.weight()).min(u32::MAX.into())
}

impl<K: Value, V: Value> Node<K, V> {
    pub const EMPTY: Self = Self::Branch(None);

    /// The trie of entries that belong to one page, and are in order.
    pub fn page(entries: Arc<[(K, V)]>) -> Self {
        if entries.is_empty() { Self::EMPTY } else { Self::Page(entries) }
    }

    /// The trie with these `children`, whose routes first differ in the digit that `span` selects.
    pub fn branch(span: u8, children: [Self; WIDTH]) -> Self {
        let mut len = 0;
        let mut weight = 0;
        let mut last = &children[0];
        for child in &children {
            if !child.is_empty() {
                len += child.len();
                weight += child.weight();
                last = child;
            }
        }
        if len == last.len() {
            return last.clone();
        }
        let route = last.route();
        Self::Branch(Some(Arc::new(Branch { route, span, len, weight, children })))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Branch(None))
    }

    #[inline]
    fn route(&self) -> u64 {
        match self {
            Self::Page(entries) => entries[0].0.route(),
            Self::Branch(branch) => branch.as_ref().map_or(0, |branch| branch.route),
        }
    }

    #[inline]
    fn span(&self) -> u8 {
        if let Self::Branch(Some(branch)) = self { branch.span } else { PAGE_SPAN }
    }

    /// The span of the lowest node that holds both tries.
    #[inline]
    pub fn span_with(&self, other: &Self) -> u8 {
        let own = self.span().max(other.span());
        let are_filled = !self.is_empty() && !other.is_empty();
        if are_filled { own.max(span_between(self.route(), other.route())) } else { own }
    }

    #[inline]
    pub fn len(&self) -> u32 {
        match self {
            Self::Page(entries) => entries.len() as u32,
            Self::Branch(branch) => branch.as_ref().map_or(0, |branch| branch.len),
        }
    }

    #[inline]
    pub fn weight(&self) -> u64 {
        match self {
            Self::Page(entries) => entries.iter().map(weight_of).sum(),
            Self::Branch(branch) => branch.as_ref().map_or(0, |branch| branch.weight),
        }
    }

    /// The entries of a page, or none.
    #[inline]
    pub fn entries(&self) -> &[(K, V)] {
        if let Self::Page(entries) = self { entries } else { &[] }
    }

    /// The children that it has when seen as a branch of `span`, which is at least its own.
    #[inline]
    pub fn children_at(&self, span: u8) -> [&Self; WIDTH] {
        match self {
            Self::Branch(Some(branch)) if branch.span == span => branch.children.each_ref(),
            _ => {
                let mut children = [const { &Self::EMPTY }; WIDTH];
                children[digit(self.route(), span)] = self;
                children
            }
        }
    }

    /// Whether the two are one and the same in memory.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Page(a), Self::Page(b)) => Arc::ptr_eq(a, b),
            (Self::Branch(Some(a)), Self::Branch(Some(b))) => Arc::ptr_eq(a, b),
            _ => self.is_empty() && other.is_empty(),
        }
    }

    #[inline]
    pub fn get(&self, wanted: &K) -> Option<&V> {
        let route = wanted.route();
        let mut node = self;
        while let Self::Branch(branch) = node {
            let branch = branch.as_ref()?;
            node = &branch.children[digit(route, branch.span)];
        }
        let entries = node.entries();
        position(entries, route, wanted).map(|position| &entries[position].1)
    }

    /// Adds or replaces an entry, copying only the nodes on its path that are shared. Gives the
    /// weight of the entry that it replaced.
    pub fn insert(&mut self, route: u64, entry: (K, V)) -> Option<u64> {
        let span = span_between(self.route(), route);
        match self {
            Self::Branch(None) => *self = Self::Page([entry].into()),
            Self::Branch(Some(branch)) if span <= branch.span => {
                let branch = Arc::make_mut(branch);
                let added = weight_of(&entry);
                let replaced = branch.children[digit(route, branch.span)].insert(route, entry);
                branch.len += u32::from(replaced.is_none());
                branch.weight = branch.weight + added - replaced.unwrap_or(0);
                return replaced;
            }
            Self::Page(entries) if span == PAGE_SPAN => {
                if let Some(position) = position(entries, route, &entry.0) {
                    let old = std::mem::replace(&mut Arc::make_mut(entries)[position], entry);
                    return Some(weight_of(&old));
                }
                let earlier = entries.partition_point(|it| key_order(&it.0, &entry.0).is_lt());
                let (before, after) = entries.split_at(earlier);
                *entries =
                    before.iter().cloned().chain([entry]).chain(after.iter().cloned()).collect();
            }
            _ => {
                let mut children = self.children_at(span).map(Self::clone);
                children[digit(route, span)] = Self::Page([entry].into());
                *self = Self::branch(span, children);
            }
        }
        None
    }

    /// Removes a key that it has, and gives the weight of its entry.
    pub fn remove(&mut self, route: u64, key: &K) -> u64 {
        let Self::Branch(Some(branch)) = self else {
            let entries = self.entries();
            let position = position(entries, route, key).expect("the trie has the key");
            let removed = weight_of(&entries[position]);
            let rest = entries[..position].iter().chain(&entries[position + 1..]);
            *self = Self::page(rest.cloned().collect());
            return removed;
        };
        let branch = Arc::make_mut(branch);
        let removed = branch.children[digit(route, branch.span)].remove(route, key);
        branch.len -= 1;
        branch.weight -= removed;
        let mut filled = branch.children.iter().filter(|child| !child.is_empty());
        if let (Some(only), None) = (filled.next(), filled.next()) {
            *self = only.clone();
        }
        removed
    }

    /// The entries, in [`key_order`].
    pub fn iter(&self) -> Entries<'_, K, V> {
        Entries { page: [].iter(), nodes: slice::from_ref(self).iter(), above: Vec::new() }
    }
}

/// Iterates over a trie. It holds the rest of the current page, and the unvisited siblings of that
/// page and of each of its ancestors.
pub(super) struct Entries<'t, K, V> {
    page: slice::Iter<'t, (K, V)>,
    nodes: slice::Iter<'t, Node<K, V>>,
    above: Vec<slice::Iter<'t, Node<K, V>>>,
}

impl<'t, K, V> Entries<'t, K, V> {
    /// Iterates over a plain slice of entries.
    pub fn of(entries: &'t [(K, V)]) -> Self {
        Self { page: entries.iter(), nodes: [].iter(), above: Vec::new() }
    }

    #[inline(never)]
    fn next_page(&mut self) -> Option<&'t [(K, V)]> {
        loop {
            match self.nodes.next() {
                Some(Node::Page(entries)) => return Some(entries),
                Some(Node::Branch(None)) => {}
                Some(Node::Branch(Some(branch))) => {
                    let rest = std::mem::replace(&mut self.nodes, branch.children.iter());
                    if rest.len() > 0 {
                        self.above.push(rest);
                    }
                }
                None => self.nodes = self.above.pop()?,
            }
        }
    }
}

impl<'t, K, V> Iterator for Entries<'t, K, V> {
    type Item = (&'t K, &'t V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.page.len() == 0 {
            self.page = self.next_page()?.iter();
        }
        self.page.next().map(|(key, value)| (key, value))
    }
}

/// The position of a key in a page. In a full page it follows from the route, without a search.
#[inline]
fn position<K: Value, V>(entries: &[(K, V)], route: u64, key: &K) -> Option<usize> {
    let guess = digit(route, PAGE_SPAN);
    if entries.get(guess).is_some_and(|entry| entry.0 == *key) {
        return Some(guess);
    }
    if entries.len() <= WIDTH {
        return entries.iter().position(|entry| entry.0 == *key);
    }
    entries.binary_search_by(|entry| key_order(&entry.0, key)).ok()
}

impl<K: Value, V: Value> PartialEq for Node<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
            || match (self, other) {
                (Self::Page(a), Self::Page(b)) => **a == **b,
                (Self::Branch(Some(a)), Self::Branch(Some(b))) => {
                    (a.len, a.weight) == (b.len, b.weight) && a.children == b.children
                }
                _ => false,
            }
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
            _ if self.is(other) => Ordering::Equal,
            (Self::Branch(Some(a)), Self::Branch(Some(b))) => a.children.cmp(&b.children),
            _ => (self.span(), self.entries()).cmp(&(other.span(), other.entries())),
        }
    }
}

impl<K: Value, V: Value> Hash for Node<K, V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Branch(Some(branch)) => Self::hash_slice(&branch.children, state),
            _ => self.entries().iter().for_each(|entry| entry.hash(state)),
        }
    }
}
