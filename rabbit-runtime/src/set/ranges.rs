//! Sets of integers, as sorted ranges.

use std::fmt;

use super::cells::Cells;
use super::power::Set;
use super::store::Store;
use crate::value::MOST_LISTED;

/// The most spans that a union splices in one by one, which spares it a pass over the whole set.
const MOST_SPLICED: usize = 8;

/// A set of integers. A run of them takes no more memory than one.
pub type IntSet = Set<IntStore>;

/// The store of an [`IntSet`]: spans in order, with a gap between each and the next.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntStore(Cells<Span>);

/// The integers from `low` to `high`, both included. It is not empty.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Span {
    low: i64,
    high: i64,
}

impl Span {
    fn new(low: i64, high: i64) -> Option<Self> {
        (low <= high).then_some(Self { low, high })
    }

    fn of(number: i64) -> Self {
        Self { low: number, high: number }
    }

    /// Whether it ends before `other` starts, with a gap between them.
    fn precedes(self, other: Self) -> bool {
        self.high.saturating_add(1) < other.low
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl IntSet {
    /// The integers from `low` to `high`, both included.
    pub fn range(low: i64, high: i64) -> Self {
        Self::from_store(IntStore(Span::new(low, high).map_or_else(Cells::default, Cells::One)))
    }

    /// The least and the greatest element, if the set is one unbroken run.
    pub fn as_range(&self) -> Option<(i64, i64)> {
        match *self.as_store()?.0 {
            [span] => Some((span.low, span.high)),
            _ => None,
        }
    }
}

impl IntStore {
    /// The union of spans that are sorted by where they start.
    fn coalesced(mut spans: Vec<Span>) -> Self {
        spans.dedup_by(|next, last| {
            let touches = !last.precedes(*next);
            if touches {
                *last = last.hull(*next);
            }
            touches
        });
        Self(Cells::from_vec(spans))
    }

    /// The spans that have an element in common with `span`.
    fn overlapping(&self, span: Span) -> impl Iterator<Item = Span> {
        let start = self.0.partition_point(|own| own.high < span.low);
        self.0[start..].iter().copied().take_while(move |own| own.low <= span.high)
    }

    fn covers(&self, span: Span) -> bool {
        self.overlapping(span).next().is_some_and(|own| own.hull(span) == own)
    }

    /// The spans of the intersection, found from the side that has fewer.
    fn common<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Span> {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        few.0.iter().flat_map(|&span| {
            let clip =
                move |found: Span| Span::new(found.low.max(span.low), found.high.min(span.high));
            many.overlapping(span).filter_map(clip)
        })
    }

    fn splice(&mut self, span: Span) {
        let start = self.0.partition_point(|own| own.precedes(span));
        let end = self.0.partition_point(|own| !span.precedes(*own));
        let merged = self.0[start..end].iter().copied().fold(span, Span::hull);
        if end - start == self.0.len() {
            self.0 = Cells::One(merged);
        } else {
            self.0.edit(1, |spans| _ = spans.splice(start..end, [merged]));
        }
    }
}

impl fmt::Debug for IntStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.iter().map(|span| span.low..=span.high)).finish()
    }
}

impl Store for IntStore {
    type Element = i64;
    type Scratch = ();

    fn from_elements(mut elements: Vec<i64>) -> Self {
        elements.sort_unstable();
        Self::coalesced(elements.into_iter().map(Span::of).collect())
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = i64> {
        self.0.iter().flat_map(|span| span.low..=span.high)
    }

    fn len(&self) -> u64 {
        let lengths = self.0.iter().map(|span| span.high.abs_diff(span.low).saturating_add(1));
        lengths.fold(0, u64::saturating_add)
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn is_listable(&self) -> bool {
        self.len() <= MOST_LISTED
    }

    #[inline]
    fn weight(&self) -> u64 {
        // The middle span stands for the time that building the set element by element takes. A
        // span longer than this cannot have been built so within the limit on growth, and must come
        // from a range expression.
        const LONGEST_MADE: u64 = 1 << 28;
        let run = self.0.get(self.0.len() / 2).map_or(0, |span| span.high.abs_diff(span.low));
        self.0.len() as u64 + if run < LONGEST_MADE { run } else { 0 }
    }

    fn contains(&self, element: &i64) -> bool {
        self.covers(Span::of(*element))
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0.shares(&other.0) || self.0.iter().all(|&span| other.covers(span))
    }

    fn insert(&mut self, element: i64) -> bool {
        let is_new = !self.contains(&element);
        if is_new {
            self.splice(Span::of(element));
        }
        is_new
    }

    fn union(&mut self, other: &Self) -> bool {
        if other.is_subset(self) {
            return false;
        }
        if self.is_subset(other) {
            *self = other.clone();
        } else if other.0.len() <= MOST_SPLICED {
            other.0.iter().for_each(|&span| self.splice(span));
        } else {
            // A stable sort finds the two runs, and merges them in linear time.
            let mut spans = [&*self.0, &*other.0].concat();
            spans.sort();
            *self = Self::coalesced(spans);
        }
        true
    }

    fn intersect(&mut self, other: &Self) -> bool {
        if self.is_subset(other) {
            return false;
        }
        *self = if other.is_subset(self) {
            other.clone()
        } else {
            Self(Cells::from_vec(self.common(other).collect()))
        };
        true
    }

    fn subtract(&mut self, other: &Self) -> bool {
        if self.common(other).next().is_none() {
            return false;
        }
        let mut spans = Vec::with_capacity(self.0.len() + 1);
        for &span in self.0.iter() {
            let mut low = Some(span.low);
            for hole in other.overlapping(span) {
                spans.extend(low.zip(hole.low.checked_sub(1)).and_then(|(a, b)| Span::new(a, b)));
                low = hole.high.checked_add(1);
            }
            spans.extend(low.and_then(|low| Span::new(low, span.high)));
        }
        self.0 = Cells::from_vec(spans);
        true
    }
}
