//! Sets of constraints, in which a union shares the structure of its operands.
//!
//! An equation that collects constraints over a tree keeps the set of every node. As plain sets
//! those would take space quadratic in the depth of the tree. Here they are big-endian Patricia
//! trees with 64 constraints to a leaf. Constraints are numbered as they are made, so those of a
//! subtree are mostly one run, and uniting runs copies only the paths to their ends.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bits::ones;
use super::store::Constraint;
use crate::listing::unlistable;
use crate::numbers::slot;
use crate::set::{Set, Store};
use crate::{Id, Place, Result};

/// A set of constraints.
pub type Constraints = Set<Trie>;

/// The store of [`Constraints`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trie(Tree);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tree {
    /// The constraints from `64 * key` on. No bit is set only in the empty tree.
    Leaf {
        key: u32,
        bits: u64,
    },
    Branch(Arc<Branch>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Branch {
    len: u32,
    /// Its keys differ only in the lowest `height` bits, which are clear here.
    key: u32,
    height: u32,
    /// By the highest of those bits. Neither is empty.
    halves: [Tree; 2],
}

const EMPTY: Tree = Tree::Leaf { key: 0, bits: 0 };

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Union,
    Intersection,
    Difference,
}

impl Tree {
    fn leaf(key: u32, bits: u64) -> Self {
        if bits == 0 { EMPTY } else { Self::Leaf { key, bits } }
    }

    fn of(constraint: Constraint) -> Self {
        Self::leaf(constraint.index() / 64, 1 << (constraint.index() % 64))
    }

    /// All the keys of `low` are in a range below that of `high`.
    fn branch(low: Self, high: Self) -> Self {
        match (low.len(), high.len()) {
            (_, 0) => low,
            (0, _) => high,
            (lows, highs) => {
                let (key, height) = low.range_with(&high);
                Self::Branch(Arc::new(Branch {
                    len: lows + highs,
                    key,
                    height,
                    halves: [low, high],
                }))
            }
        }
    }

    /// The tree of leaves that are in order of their keys.
    fn from_leaves(leaves: &[Self]) -> Self {
        let [first, .., last] = leaves else { return leaves.first().cloned().unwrap_or(EMPTY) };
        let (_, height) = first.range_with(last);
        let (low, high) = leaves.split_at(leaves.partition_point(|leaf| leaf.half(height) == 0));
        Self::branch(Self::from_leaves(low), Self::from_leaves(high))
    }

    fn len(&self) -> u32 {
        match self {
            Self::Leaf { bits, .. } => bits.count_ones(),
            Self::Branch(branch) => branch.len,
        }
    }

    /// The `key` and `height` of the smallest aligned range that has its keys.
    fn range(&self) -> (u32, u32) {
        match self {
            Self::Leaf { key, .. } => (*key, 0),
            Self::Branch(branch) => (branch.key, branch.height),
        }
    }

    fn range_with(&self, other: &Self) -> (u32, u32) {
        let (key, height) = self.range();
        let (other_key, other_height) = other.range();
        let height = (u32::BITS - (key ^ other_key).leading_zeros()).max(height).max(other_height);
        (key >> height << height, height)
    }

    /// The half of an enclosing range of this height that the tree starts in.
    fn half(&self, height: u32) -> usize {
        (self.range().0 >> (height - 1) & 1) as usize
    }

    /// Its parts in the two halves of an enclosing range.
    fn split(&self, height: u32) -> [&Self; 2] {
        match self {
            Self::Branch(branch) if branch.height == height => branch.halves.each_ref(),
            _ if self.half(height) == 0 => [self, &EMPTY],
            _ => [&EMPTY, self],
        }
    }

    fn combine(&self, other: &Self, operation: Operation) -> Self {
        use Operation::{Difference, Intersection, Union};
        let is_same =
            matches!((self, other), (Self::Branch(a), Self::Branch(b)) if Arc::ptr_eq(a, b));
        match (self.len(), other.len(), operation) {
            (0, _, Union) => return other.clone(),
            (0, ..) | (_, 0, Intersection) => return EMPTY,
            (_, _, Difference) if is_same => return EMPTY,
            (_, others, _) if is_same || others == 0 => return self.clone(),
            _ => {}
        }
        let (key, height) = self.range_with(other);
        if let (&Self::Leaf { bits: a, .. }, &Self::Leaf { bits: b, .. }, 0) = (self, other, height)
        {
            let bits = match operation {
                Union => a | b,
                Intersection => a & b,
                Difference => a & !b,
            };
            return Self::leaf(key, bits);
        }
        let ours = self.split(height);
        let theirs = other.split(height);
        let [low, high] = [0, 1].map(|half| ours[half].combine(theirs[half], operation));
        // The result is a subset or a superset of each operand, so if their sizes are equal they
        // are the same set, and the operand's tree is shared.
        match low.len() + high.len() {
            len if len == self.len() => self.clone(),
            len if len == other.len() && operation != Difference => other.clone(),
            _ => Self::branch(low, high),
        }
    }

    /// The keys and bits of the leaves in order, without the branches that `enters` refuses.
    fn leaves<'t>(
        &'t self,
        mut enters: impl FnMut(&'t Arc<Branch>) -> bool,
    ) -> impl Iterator<Item = (u32, u64)> {
        let mut next = Some(self);
        let mut later = Vec::new();
        std::iter::from_fn(move || {
            loop {
                match next.take().or_else(|| later.pop())? {
                    &Self::Leaf { key, bits } => return Some((key, bits)),
                    Self::Branch(branch) if enters(branch) => {
                        next = Some(&branch.halves[0]);
                        later.push(&branch.halves[1]);
                    }
                    Self::Branch(_) => {}
                }
            }
        })
    }
}

fn constraints((key, bits): (u32, u64)) -> impl Iterator<Item = Constraint> {
    ones(bits).map(move |bit| Constraint::from_index(key * 64 + bit))
}

impl Trie {
    fn update(&mut self, other: &Tree, operation: Operation) -> bool {
        let before = self.0.len();
        self.0 = self.0.combine(other, operation);
        self.0.len() != before
    }
}

impl Default for Trie {
    fn default() -> Self {
        Self(EMPTY)
    }
}

impl fmt::Debug for Trie {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl Store for Trie {
    type Element = Constraint;
    type Scratch = ();

    fn from_elements(mut elements: Vec<Constraint>) -> Self {
        elements.sort_unstable();
        let runs = elements.chunk_by(|a, b| a.index() / 64 == b.index() / 64);
        let leaves = runs.map(|run| {
            let bits = run.iter().fold(0, |bits, one| bits | 1 << (one.index() % 64));
            Tree::leaf(run[0].index() / 64, bits)
        });
        Self(Tree::from_leaves(&leaves.collect::<Vec<_>>()))
    }

    fn iter(&self) -> impl Iterator<Item = Constraint> {
        self.0.leaves(|_| true).flat_map(constraints)
    }

    fn len(&self) -> u64 {
        self.0.len().into()
    }

    /// A large set shares all but a path of its tree.
    fn weight(&self) -> u64 {
        (self.len() / 8).min(32)
    }

    fn contains(&self, element: &Constraint) -> bool {
        Self(Tree::of(*element)).is_subset(self)
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0.combine(&other.0, Operation::Difference).len() == 0
    }

    fn insert(&mut self, element: Constraint) -> bool {
        self.update(&Tree::of(element), Operation::Union)
    }

    fn union(&mut self, other: &Self) -> bool {
        self.update(&other.0, Operation::Union)
    }

    fn intersect(&mut self, other: &Self) -> bool {
        self.update(&other.0, Operation::Intersection)
    }

    fn subtract(&mut self, other: &Self) -> bool {
        self.update(&other.0, Operation::Difference)
    }
}

/// The union of many sets, at the cost of their distinct branches.
#[derive(Default)]
pub struct Gathered {
    words: Vec<u64>,
    /// The addresses of the branches that have been read. `sets` keeps them from being reused.
    read: FxHashSet<*const Branch>,
    sets: Vec<Trie>,
}

impl Gathered {
    /// Adds a set, which the expression `at` gave.
    pub fn add(&mut self, set: &Constraints, at: &Place) -> Result<()> {
        let set = set.as_store().ok_or_else(|| unlistable("set").at(at))?;
        for (key, bits) in set.0.leaves(|branch| self.read.insert(Arc::as_ptr(branch))) {
            *slot(&mut self.words, key, 0) |= bits;
        }
        self.sets.push(set.clone());
        Ok(())
    }

    /// Adds one constraint.
    pub fn insert(&mut self, constraint: Constraint) {
        *slot(&mut self.words, constraint.index() / 64, 0) |= 1 << (constraint.index() % 64);
    }

    /// The set of all that was added.
    pub fn finish(self) -> Constraints {
        let leaves = (0..).zip(self.words).filter(|leaf| leaf.1 != 0);
        let leaves = Vec::from_iter(leaves.map(|(key, bits)| Tree::leaf(key, bits)));
        Set::from_store(Trie(Tree::from_leaves(&leaves)))
    }

    pub(super) fn into_vec(self) -> Vec<Constraint> {
        (0..).zip(self.words).flat_map(constraints).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn trie<'a>(ids: impl IntoIterator<Item = &'a u32>) -> Trie {
        Trie::from_elements(ids.into_iter().map(|&id| Constraint::from_index(id)).collect())
    }

    fn ids() -> impl Strategy<Value = BTreeSet<u32>> {
        prop::collection::btree_set(prop_oneof![0..4_u32, 60..200_u32, 0..100_000_u32], 0..12)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), ..Default::default() })]

        #[test]
        fn agrees_with_an_ordered_set(a in ids(), b in ids()) {
            type Update = fn(&mut Trie, &Trie) -> bool;
            let updates: [(Update, _); 3] =
                [(Trie::union, &a | &b), (Trie::intersect, &a & &b), (Trie::subtract, &a - &b)];
            for (update, expected) in updates {
                let mut set = trie(&a);
                prop_assert_eq!(update(&mut set, &trie(&b)), expected != a);
                prop_assert_eq!(&set, &trie(&expected));
                prop_assert!(set.iter().map(Id::index).eq(expected.iter().copied()));
                prop_assert_eq!(set.is_subset(&trie(&b)), expected.is_subset(&b));
                for id in &b {
                    prop_assert_eq!(set.contains(&Constraint::from_index(*id)), expected.contains(id));
                }
            }
        }
    }

    #[test]
    fn the_sets_along_a_deep_tree_share_their_branches() {
        const DEPTH: u32 = 20_000;
        let mut gathered = Gathered::default();
        let mut set = Constraints::default();
        for id in 0..DEPTH {
            set.insert(Constraint::from_index(id));
            gathered.add(&set, &Place::new("test", 1, 1)).unwrap();
        }
        assert!(gathered.read.len() < 8 * DEPTH as usize);
        assert_eq!(gathered.into_vec().len(), DEPTH as usize);
    }
}
