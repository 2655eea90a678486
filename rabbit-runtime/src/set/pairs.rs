//! Relations on ids, as rows of bits.
//!
//! Each row is a set of its own, so taking one out copies nothing, equal rows can be shared, and
//! adding to a large relation touches only the rows concerned.

use std::fmt;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::bits::{BitSet, BitStore, Bits, Dense};
use super::builder::SetBuilder;
use super::cells::Cells;
use super::merge::{Cell, Rest};
use super::power::Set;
use super::store::{Store, algebra_of_cells};
use crate::{Id, Place, Result, Show};

/// This many look-ups of a column scan the rows. The next one builds the transposed relation.
const SCANS_BEFORE_TRANSPOSING: usize = 8;

/// The directory of the rows is built after one binary search for every this many rows.
const ROWS_PER_SEARCH: usize = 16;

/// A directory takes no more entries than this for each row.
const MOST_ENTRIES_PER_ROW: usize = 16;

/// This many sets are merged into a row directly. Later ones are gathered in a dense bit vector.
const MERGES_BEFORE_DENSE: u64 = 4;

/// A set of pairs of ids.
pub type PairSet<A, B> = Set<PairStore<A, B>>;

/// The store of a [`PairSet`].
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PairStore<A, B>(pub(super) Rows, PhantomData<(A, B)>);

/// A set of pairs of numbers. It is not generic, so its operations are compiled once.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Rows(Cells<Row, Indexes>);

/// The pairs with one first part. There is at least one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Row {
    first: u32,
    seconds: Bits,
}

#[derive(Default)]
struct Indexes {
    transposed: LazyIndex<Rows>,
    /// For each number from the least first part on, the position of its row, if it has one.
    directory: LazyIndex<Box<[u32]>>,
}

/// An index that is built only after enough look-ups have missed it to justify the cost.
#[derive(Default)]
struct LazyIndex<T> {
    misses: AtomicUsize,
    built: OnceLock<T>,
}

impl<T> LazyIndex<T> {
    #[inline]
    fn get(&self, most_misses: usize, build: impl FnOnce() -> T) -> Option<&T> {
        self.built.get().or_else(|| {
            let pays = self.misses.fetch_add(1, Ordering::Relaxed) >= most_misses;
            pays.then(|| self.built.get_or_init(build))
        })
    }
}

impl Cell for Row {
    type Key = u32;

    fn key(&self) -> &u32 {
        &self.first
    }

    fn covers(&self, other: &Self) -> bool {
        other.seconds.is_subset(&self.seconds)
    }

    fn absorb(&mut self, other: &Self) -> bool {
        self.seconds.union(&other.seconds)
    }

    fn common(&self, other: &Self) -> Option<Self> {
        let mut row = self.clone();
        row.seconds.intersect(&other.seconds);
        (!row.seconds.is_empty()).then_some(row)
    }

    fn without(&self, other: &Self) -> Rest<Self> {
        let mut row = self.clone();
        match (row.seconds.subtract(&other.seconds), row.seconds.is_empty()) {
            (false, _) => Rest::All,
            (true, false) => Rest::Part(row),
            (true, true) => Rest::Nothing,
        }
    }
}

#[inline]
fn pack(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

impl Rows {
    pub fn from_pairs(pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        Self::from_packed(pairs.map(|(first, second)| pack(first, second)).collect())
    }

    /// The relation of these rows, which come in order and may be empty.
    pub fn from_rows(rows: impl Iterator<Item = (u32, Bits)>) -> Self {
        let filled = rows.filter(|(_, seconds)| !seconds.is_empty());
        Self(Cells::gather(filled.map(|(first, seconds)| Row { first, seconds })))
    }

    pub fn rows(&self) -> impl Iterator<Item = (u32, &Bits)> {
        self.0.iter().map(|row| (row.first, &row.seconds))
    }

    pub fn transposed(&self) -> Self {
        let width = self.rows().map(|(_, seconds)| seconds.bound()).max().unwrap_or(0);
        let words: u64 = self.rows().map(|(_, seconds)| seconds.weight()).sum();
        // If most columns are empty, sorting the pairs is cheaper than making a set for each
        // column.
        if width as u64 > 2 * words {
            return Self::from_pairs(self.iter().map(|(first, second)| (second, first)));
        }
        Self::from_rows((0..).zip(Bits::transpose(&Vec::from_iter(self.rows()), width)))
    }

    fn from_packed(mut pairs: Vec<u64>) -> Self {
        pairs.sort_unstable();
        Self(Cells::gather(pairs.chunk_by(|a, b| a >> 32 == b >> 32).map(|row| Row {
            first: (row[0] >> 32) as u32,
            seconds: Bits::from_sorted(row.iter().map(|&pair| pair as u32)),
        })))
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        self.0.iter().flat_map(|row| row.seconds.iter().map(|second| (row.first, second)))
    }

    fn row(&self, first: u32) -> Option<&Bits> {
        let offset = first.checked_sub(self.0.first()?.first)? as usize;
        let at = |position: usize| self.0.get(position).filter(|row| row.first == first);
        // Where no id has been skipped, a row's position follows from its id.
        let row = at(offset).or_else(|| match self.directory() {
            Some(directory) => at(*directory.get(offset)? as usize),
            None => self.0.find(&first),
        })?;
        Some(&row.seconds)
    }

    fn directory(&self) -> Option<&[u32]> {
        let [least, .., greatest] = &*self.0 else { return None };
        let rows = self.0.len();
        let entries = (greatest.first - least.first) as usize + 1;
        if rows < ROWS_PER_SEARCH || entries / MOST_ENTRIES_PER_ROW > rows {
            return None;
        }
        let build = || {
            let mut directory = vec![u32::MAX; entries];
            for (position, row) in (0..).zip(self.0.iter()) {
                directory[(row.first - least.first) as usize] = position;
            }
            directory.into()
        };
        Some(self.0.cache()?.directory.get(rows / ROWS_PER_SEARCH, build)?)
    }

    fn column(&self, second: u32) -> Bits {
        let transposed = self.0.cache().and_then(|indexes| {
            indexes.transposed.get(SCANS_BEFORE_TRANSPOSING, || self.transposed())
        });
        if let Some(transposed) = transposed {
            return transposed.row(second).cloned().unwrap_or_default();
        }
        let rows = self.0.iter().filter(|row| row.seconds.contains(second));
        Bits::from_sorted(rows.map(|row| row.first))
    }

    fn insert(&mut self, first: u32, second: u32) -> bool {
        self.0.union(&Cells::One(Row { first, seconds: Bits::of(second) }))
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    fn union(&mut self, other: &Self) -> bool {
        self.0.union(&other.0)
    }

    fn intersect(&mut self, other: &Self) -> bool {
        self.0.intersect(&other.0)
    }

    fn subtract(&mut self, other: &Self) -> bool {
        self.0.subtract(&other.0)
    }
}

/// The rows pushed to the builder of a [`PairSet`].
#[derive(Default)]
pub struct PendingRows {
    /// In the order of pushing. A first part may repeat, but not twice running.
    rows: Vec<Row>,
    /// How many rows there were when they were last sorted and merged.
    compacted: usize,
    /// How many sets have been added to the last row.
    merges: u64,
    /// Further elements of the last row.
    dense: Dense,
}

impl PendingRows {
    #[inline]
    fn push(&mut self, first: u32, seconds: &Bits) {
        match self.rows.last_mut() {
            _ if seconds.is_empty() => {}
            Some(last) if last.first == first => {
                self.merges += 1;
                if self.merges <= MERGES_BEFORE_DENSE || !self.dense.try_add(seconds) {
                    last.seconds.union(seconds);
                }
            }
            _ => self.start_row(Row { first, seconds: seconds.clone() }),
        }
    }

    fn start_row(&mut self, row: Row) {
        self.end_row();
        self.rows.push(row);
        if self.rows.len() >= 4 * self.compacted.max(1024) {
            self.compact();
        }
    }

    fn end_row(&mut self) {
        if let Some(last) = self.rows.last_mut().filter(|_| self.merges > MERGES_BEFORE_DENSE) {
            last.seconds.union(&self.dense.take());
        }
        self.merges = 0;
    }

    /// Sorts the rows, and merges those with one first part.
    fn compact(&mut self) {
        if !self.rows.is_sorted_by_key(|row| row.first) {
            let mut rows = std::mem::take(&mut self.rows);
            rows.sort_unstable_by_key(|row| row.first);
            // There are no more rows than this, so pushing them does not compact again.
            self.compacted = rows.len();
            rows.iter().for_each(|row| self.push(row.first, &row.seconds));
            self.end_row();
        }
        self.compacted = self.rows.len();
    }

    fn finish(mut self) -> Rows {
        self.end_row();
        self.compact();
        Rows(Cells::from_vec(self.rows))
    }
}

impl<A: Id, B: Id> PairSet<A, B> {
    /// The second parts of the pairs whose first part is `first`.
    #[inline]
    pub fn row(&self, first: A) -> BitSet<B> {
        let seconds = self.store.0.row(first.index()).cloned().unwrap_or_default();
        Set::new(BitStore::new(seconds), self.holds)
    }

    /// The first parts of all its pairs.
    pub fn firsts<C>(&self, cx: &C, at: &Place) -> Result<BitSet<A>>
    where
        (A, B): Show<C>,
    {
        let Some(store) = self.as_store() else {
            return Ok(self.each(cx, at)?.map(|(first, _)| first).collect());
        };
        let firsts = Bits::from_sorted(store.0.rows().map(|(first, _)| first));
        Ok(Set::from_store(BitStore::new(firsts)))
    }

    /// The first parts of the pairs whose second part is `second`.
    #[inline]
    pub fn column(&self, second: B) -> BitSet<A> {
        Set::new(BitStore::new(self.store.0.column(second.index())), self.holds)
    }
}

impl<A: Id, B: Id> SetBuilder<PairStore<A, B>> {
    /// Adds `(first, second)` for each of `seconds`. This is quickest when the pushes for one
    /// `first` come together.
    ///
    /// # Panics
    ///
    /// If `seconds` is infinite: see [`Set::spelled_out`].
    #[inline]
    pub fn push_row(&mut self, first: A, seconds: &BitSet<B>) {
        match seconds.as_store() {
            Some(seconds) => self.scratch.push(first.index(), &seconds.0),
            None => members(seconds).for_each(|second| self.push((first, second))),
        }
    }

    /// Adds `(first, second)` for each of `firsts`.
    ///
    /// # Panics
    ///
    /// If `firsts` is infinite: see [`Set::spelled_out`].
    pub fn push_column(&mut self, firsts: &BitSet<A>, second: B) {
        match firsts.as_store() {
            Some(firsts) => firsts.iter().for_each(|first| self.push((first, second))),
            None => members(firsts).for_each(|first| self.push((first, second))),
        }
    }
}

/// The elements of a set over a finite type that is kept as a complement.
fn members<T: Id>(set: &BitSet<T>) -> impl Iterator<Item = T> {
    let count = T::COUNT.expect("a row or column is spelled out before it is pushed");
    (0..count).filter_map(T::nth).filter(|element| set.contains(element))
}

impl<A, B> PairStore<A, B> {
    pub(super) fn new(rows: Rows) -> Self {
        Self(rows, PhantomData)
    }
}

impl<A, B> Default for PairStore<A, B> {
    fn default() -> Self {
        Self::new(Rows::default())
    }
}

impl<A: Id, B: Id> fmt::Debug for PairStore<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl<A: Id, B: Id> Store for PairStore<A, B> {
    type Element = (A, B);
    type Scratch = PendingRows;

    fn from_elements(pairs: Vec<(A, B)>) -> Self {
        Self::new(Rows::from_pairs(pairs.into_iter().map(|(a, b)| (a.index(), b.index()))))
    }

    fn from_scratch(rows: PendingRows) -> Self {
        Self::new(rows.finish())
    }

    fn iter(&self) -> impl Iterator<Item = (A, B)> {
        self.0.iter().map(|(a, b)| (A::from_index(a), B::from_index(b)))
    }

    fn len(&self) -> u64 {
        self.0.0.iter().map(|row| row.seconds.len()).sum()
    }

    /// Estimates from the middle row, so as to take constant time.
    fn weight(&self) -> u64 {
        let rows = &self.0.0;
        rows.get(rows.len() / 2).map_or(0, |row| rows.len() as u64 * row.seconds.weight())
    }

    fn contains(&self, (a, b): &(A, B)) -> bool {
        self.0.row(a.index()).is_some_and(|seconds| seconds.contains(b.index()))
    }

    fn insert(&mut self, (a, b): (A, B)) -> bool {
        self.0.insert(a.index(), b.index())
    }

    algebra_of_cells!();
}
