//! Sets of ids, as the non-zero words of a bit vector.
//!
//! Memory is proportional to the number of elements, not to the largest id. An operation on a dense
//! set handles 64 elements at a time.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;

use super::cells::Cells;
use super::merge::{Cell, Rest};
use super::power::Set;
use super::store::{Store, algebra_of_cells};
use crate::Id;

/// A set of ids or of an enumeration's elements.
pub type BitSet<T> = Set<BitStore<T>>;

/// The store of a [`BitSet`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BitStore<T>(pub(super) Bits, PhantomData<T>);

/// A set of numbers. It is not generic, so its operations are compiled once for all id types.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bits(Cells<Block>);

/// The elements from `64 * index` to `64 * index + 63`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Block {
    index: u32,
    word: NonZeroU64,
}

impl Block {
    #[inline]
    fn of(number: u32) -> Self {
        let word = NonZeroU64::new(1 << (number % 64)).expect("one bit is set");
        Self { index: number / 64, word }
    }

    #[inline]
    fn new(index: u32, word: u64) -> Option<Self> {
        NonZeroU64::new(word).map(|word| Self { index, word })
    }
}

impl Cell for Block {
    type Key = u32;

    #[inline]
    fn key(&self) -> &u32 {
        &self.index
    }

    #[inline]
    fn covers(&self, other: &Self) -> bool {
        self.word | other.word == self.word
    }

    #[inline]
    fn absorb(&mut self, other: &Self) -> bool {
        let changed = !self.covers(other);
        self.word |= other.word;
        changed
    }

    #[inline]
    fn common(&self, other: &Self) -> Option<Self> {
        Self::new(self.index, self.word.get() & other.word.get())
    }

    #[inline]
    fn without(&self, other: &Self) -> Rest<Self> {
        match Self::new(self.index, self.word.get() & !other.word.get()) {
            Some(rest) if rest == *self => Rest::All,
            Some(rest) => Rest::Part(rest),
            None => Rest::Nothing,
        }
    }
}

impl Bits {
    #[inline]
    pub fn of(number: u32) -> Self {
        Self(Cells::One(Block::of(number)))
    }

    /// The set of numbers that come in increasing order, perhaps with repeats.
    pub fn from_sorted(numbers: impl Iterator<Item = u32>) -> Self {
        let mut blocks = numbers.map(Block::of).peekable();
        Self(Cells::gather(std::iter::from_fn(|| {
            let mut block = blocks.next()?;
            while let Some(next) = blocks.next_if(|next| next.index == block.index) {
                block.word |= next.word;
            }
            Some(block)
        })))
    }

    fn from_numbers(mut numbers: Vec<u32>) -> Self {
        let words = numbers.iter().max().map_or(0, |greatest| *greatest as usize / 64);
        if numbers.len() < 64 || words > 8 * numbers.len() {
            numbers.sort_unstable();
            return Self::from_sorted(numbers.into_iter());
        }
        let mut dense = Dense::default();
        dense.make_room(words);
        numbers.into_iter().for_each(|number| dense.add_block(Block::of(number)));
        dense.take()
    }

    /// Transposes a bit matrix: gives, for each column below `width`, the numbers of the rows that
    /// contain it. `rows` must be sorted by number.
    pub fn transpose(rows: &[(u32, &Self)], width: usize) -> Vec<Self> {
        let mut columns = vec![Self::default(); width];
        let mut classes = Vec::<(Block, &Self)>::new();
        for neighbours in rows.chunk_by(|a, b| a.0 / 64 == b.0 / 64) {
            // Of these 64 rows, those that share one allocation are added to each column as one
            // block.
            for &(number, set) in neighbours {
                let may_share = if set.weight() > 1 { &mut classes[..] } else { &mut [] };
                match may_share.iter_mut().find(|class| class.1.0.shares(&set.0)) {
                    Some(class) => _ = class.0.absorb(&Block::of(number)),
                    None => classes.push((Block::of(number), set)),
                }
            }
            for (block, set) in classes.drain(..) {
                set.iter().for_each(|column| columns[column as usize].append(block));
            }
        }
        columns
    }

    /// Adds a block whose index is at least that of the set's last block.
    #[inline]
    fn append(&mut self, block: Block) {
        let Some(blocks) = self.0.unique() else {
            self.union(&Self(Cells::One(block)));
            return;
        };
        match blocks.last_mut() {
            Some(last) if last.index == block.index => last.word |= block.word,
            _ => blocks.push(block),
        }
    }

    /// An exclusive upper bound on the elements, which is at most 64 above the greatest.
    pub fn bound(&self) -> usize {
        self.0.last().map_or(0, |block| (block.index as usize + 1) * 64)
    }

    #[inline]
    pub fn iter(&self) -> Numbers<'_> {
        Numbers { blocks: self.0.iter(), base: 0, word: 0 }
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|block| u64::from(block.word.get().count_ones())).sum()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn weight(&self) -> u64 {
        self.0.len() as u64
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        let wanted = Block::of(number);
        self.0.find(&wanted.index).is_some_and(|block| block.covers(&wanted))
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    #[inline]
    pub fn union(&mut self, other: &Self) -> bool {
        self.0.union_at_once(&other.0).unwrap_or_else(|| self.merge(other))
    }

    #[inline(never)]
    fn merge(&mut self, other: &Self) -> bool {
        self.0.merge(&other.0)
    }

    pub fn intersect(&mut self, other: &Self) -> bool {
        self.0.intersect(&other.0)
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self) -> bool {
        !other.is_empty() && self.remove(other)
    }

    #[inline(never)]
    fn remove(&mut self, other: &Self) -> bool {
        self.0.subtract(&other.0)
    }
}

/// The numbers of a [`Bits`], in increasing order.
pub(super) struct Numbers<'a> {
    blocks: std::slice::Iter<'a, Block>,
    base: u32,
    word: u64,
}

impl Iterator for Numbers<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.word == 0 {
            let block = self.blocks.next()?;
            self.base = block.index * 64;
            self.word = block.word.get();
        }
        let bit = self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some(self.base + bit)
    }
}

/// A full bit vector for gathering a union without searching. It can be used again and again.
#[derive(Default)]
pub(super) struct Dense {
    words: Vec<u64>,
    /// The positions of the words that are not zero.
    touched: Vec<u32>,
}

impl Dense {
    /// Clearing more words than this would cost more than the searches that it saves.
    const MOST_WORDS: usize = 1 << 16;

    /// Adds a set, unless its numbers are too large. Tells whether it did.
    #[inline]
    pub fn try_add(&mut self, bits: &Bits) -> bool {
        let last = bits.0.last().map_or(0, |block| block.index as usize);
        if last >= Self::MOST_WORDS {
            return false;
        }
        self.make_room(last);
        bits.0.iter().for_each(|&block| self.add_block(block));
        true
    }

    /// Returns the union so far, and leaves this vector empty.
    pub fn take(&mut self) -> Bits {
        self.touched.sort_unstable();
        let words = &mut self.words;
        let take = |index: u32| Block::new(index, std::mem::take(&mut words[index as usize]));
        Bits(Cells::gather(self.touched.drain(..).filter_map(take)))
    }

    #[inline]
    fn make_room(&mut self, last: usize) {
        if self.words.len() <= last {
            self.words.resize(last + 1, 0);
        }
    }

    #[inline]
    fn add_block(&mut self, block: Block) {
        let word = &mut self.words[block.index as usize];
        if *word == 0 {
            self.touched.push(block.index);
        }
        *word |= block.word.get();
    }
}

impl<T: Id> BitSet<T> {
    /// The set of the same numbers, as ids of another type.
    #[inline]
    pub fn relabelled<U: Id>(self) -> BitSet<U> {
        Set::new(BitStore::new(self.store.0), self.holds)
    }
}

impl<T> BitStore<T> {
    pub(super) fn new(bits: Bits) -> Self {
        Self(bits, PhantomData)
    }
}

impl<T> Default for BitStore<T> {
    fn default() -> Self {
        Self::new(Bits::default())
    }
}

impl<T: Id> fmt::Debug for BitStore<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl<T: Id> Store for BitStore<T> {
    type Element = T;
    type Scratch = ();

    fn from_elements(elements: Vec<T>) -> Self {
        Self::new(Bits::from_numbers(elements.into_iter().map(T::index).collect()))
    }

    fn iter(&self) -> impl Iterator<Item = T> {
        self.0.iter().map(T::from_index)
    }

    fn len(&self) -> u64 {
        self.0.len()
    }

    fn weight(&self) -> u64 {
        self.0.weight()
    }

    fn contains(&self, element: &T) -> bool {
        self.0.contains(element.index())
    }

    fn insert(&mut self, element: T) -> bool {
        self.0.union(&Bits::of(element.index()))
    }

    algebra_of_cells!();
}
