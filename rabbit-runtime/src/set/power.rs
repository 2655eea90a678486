//! The lattice of sets over any store, with complements and printing.

use std::fmt;

use either::Either;

use self::Holds::{Complement, Elements};
use super::store::Store;
use crate::listing::{Feed, in_printing_order, unlistable};
use crate::report::Form;
use crate::{
    Bounded, Error, ErrorKind, Lattice, Ordered, Place, Pointed, Result, Show, Value, View,
};

/// Sets over a type with at most this many values always list their elements.
pub const MOST_EXPLICIT: u64 = 1 << 16;

/// The most elements whose subsets are listed.
pub const MOST_FOR_SUBSETS: usize = 22;

/// A set, ordered by inclusion. Clones share their storage until one changes.
///
/// ```
/// use rabbit_runtime::{IntSet, prelude::*};
///
/// let all_but_digits = IntSet::top().minus(&IntSet::range(0, 9), &())?;
/// assert_eq!(all_but_digits.times(&IntSet::of([7, 42]), &())?, IntSet::of([42]));
/// # Ok::<(), rabbit_runtime::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<S> {
    pub(super) holds: Holds,
    pub(super) store: S,
}

/// What a set's store holds.
// It fills a word, because a set with a one-byte field is moved in unaligned pieces, which stalls.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(usize)]
pub(super) enum Holds {
    #[default]
    Elements,
    Complement,
}

impl Holds {
    #[inline]
    fn opposite(self) -> Self {
        if self == Elements { Complement } else { Elements }
    }
}

impl<S: Store> Set<S> {
    /// The set of these elements.
    pub fn of(elements: impl IntoIterator<Item = S::Element>) -> Self {
        elements.into_iter().collect()
    }

    /// The set of what `store` holds.
    pub fn from_store(store: S) -> Self {
        Self::new(store, Elements)
    }

    /// What holds the elements, unless the set is kept as a complement.
    pub fn as_store(&self) -> Option<&S> {
        self.is_finite().then_some(&self.store)
    }

    /// Every value of the element type; of a symbol or host set, those made so far.
    pub fn universe<C>(cx: &C, at: &Place) -> Result<Self>
    where
        S::Element: Show<C>,
    {
        Self::top().spelled_out(cx, at)
    }

    /// The same elements, listed in the store if they were not.
    pub fn spelled_out<C>(&self, cx: &C, at: &Place) -> Result<Self>
    where
        S::Element: Show<C>,
    {
        if self.is_finite() {
            return Ok(self.clone());
        }
        Ok(Self::from_store(S::from_elements(self.each(cx, at)?.collect())))
    }

    /// Adds an element, and tells whether it is new.
    pub fn insert(&mut self, element: S::Element) -> bool {
        let changed = if self.holds == Complement {
            self.store.subtract(&S::from_elements(vec![element]))
        } else {
            self.store.insert(element)
        };
        self.normalize();
        changed
    }

    /// Whether it has this element.
    #[inline]
    pub fn contains(&self, element: &S::Element) -> bool {
        self.store.contains(element) == self.is_finite()
    }

    /// Whether it lists its elements, rather than those it lacks.
    #[inline]
    pub fn is_finite(&self) -> bool {
        self.holds == Elements
    }

    /// The elements, in an order that depends only on them. Fails at `at` if they cannot be listed.
    #[inline]
    pub fn each<'s, C>(
        &'s self,
        cx: &C,
        at: &Place,
    ) -> Result<impl Iterator<Item = S::Element> + use<'s, S, C>>
    where
        S::Element: Show<C>,
    {
        self.elements(cx).ok_or_else(|| unlistable("set").at(at))
    }

    /// The elements, in printing order.
    pub fn in_order<C>(&self, cx: &C, at: &Place) -> Result<Vec<S::Element>>
    where
        S::Element: Show<C>,
    {
        let elements = self.each(cx, at)?.collect();
        in_printing_order(elements, |element| element, cx).map_err(|error| error.or_at(at))
    }

    /// The number of elements.
    pub fn size<C>(&self, cx: &C, at: &Place) -> Result<i64>
    where
        S::Element: Show<C>,
    {
        let count = self.count(cx).ok_or_else(|| unlistable("set").at(at))?;
        i64::try_from(count).map_err(|_| too_many(at))
    }

    /// What the store holds: the elements, or if the set is not finite, those it lacks.
    pub fn listed(&self) -> &S {
        &self.store
    }

    #[inline]
    pub(super) fn new(store: S, holds: Holds) -> Self {
        let mut set = Self { holds, store };
        set.normalize();
        set
    }

    /// Restores the one representation of a set whose element type the context describes. Any
    /// operation may have upset it, if that type has more than [`MOST_EXPLICIT`] values.
    pub fn normalize_in<C>(&mut self, cx: &C)
    where
        S::Element: Show<C>,
    {
        let nth = |position| <S::Element>::nth_in(position, cx);
        self.normalize_among(<S::Element>::count_in(cx), nth);
    }

    #[inline]
    fn normalize(&mut self) {
        self.normalize_among(<S::Element>::COUNT, <S::Element>::nth);
    }

    /// Over a finite type, a set could store its elements or its complement. This picks the
    /// canonical form, so that `==` works: the elements if the type is small, else whichever of the
    /// set and its complement is smaller.
    #[inline]
    fn normalize_among(&mut self, count: Option<u64>, nth: impl Fn(u64) -> Option<S::Element>) {
        let Some(count) = count else { return };
        let flip = match (count <= MOST_EXPLICIT, self.holds) {
            (true, holds) => holds == Complement,
            (false, Complement) => self.store.len() >= count.div_ceil(2),
            (false, Elements) => self.store.len() > count / 2,
        };
        if flip {
            let all = (0..count).filter_map(nth);
            self.store = S::from_elements(all.filter(|one| !self.store.contains(one)).collect());
            self.holds = self.holds.opposite();
        }
    }

    #[inline]
    fn elements<'s, C>(&'s self, cx: &C) -> Option<impl Iterator<Item = S::Element> + use<'s, S, C>>
    where
        S::Element: Show<C>,
    {
        if self.holds == Complement {
            let mut all = <S::Element>::all(cx)?;
            all.retain(|element| !self.store.contains(element));
            return Some(Either::Right(all.into_iter()));
        }
        self.store.is_listable().then(|| Either::Left(self.store.iter()))
    }

    fn count<C>(&self, cx: &C) -> Option<u64>
    where
        S::Element: Show<C>,
    {
        match (self.holds, <S::Element>::count_in(cx)) {
            (Elements, _) => Some(self.store.len()),
            (Complement, Some(count)) => Some(count - self.store.len()),
            (Complement, None) => Some(self.elements(cx)?.count() as u64),
        }
    }

    #[inline]
    pub(super) fn union(&mut self, other: &Self) -> bool {
        let changed = match (self.holds, other.holds) {
            (Elements, Elements) => self.store.union(&other.store),
            (Complement, Elements) => self.store.subtract(&other.store),
            (Complement, Complement) => self.store.intersect(&other.store),
            (Elements, Complement) => self.flip_within(&other.store),
        };
        self.normalize();
        changed
    }

    /// Intersects with the set that `holds` and `store` make.
    #[inline]
    fn keep(&mut self, holds: Holds, store: &S) -> bool {
        let changed = match (self.holds, holds) {
            (Elements, Elements) => self.store.intersect(store),
            (Elements, Complement) => self.store.subtract(store),
            (Complement, Complement) => self.store.union(store),
            (Complement, Elements) => self.flip_within(store),
        };
        self.normalize();
        changed
    }

    /// Lists instead what `store` has beyond the present list, with the opposite meaning.
    fn flip_within(&mut self, store: &S) -> bool {
        let listed = std::mem::replace(&mut self.store, store.clone());
        self.store.subtract(&listed);
        self.holds = self.holds.opposite();
        true
    }

    /// The subset of `elements` that has the one at each position set in `mask`.
    fn chosen(elements: impl Iterator<Item = S::Element>, mask: u64) -> Self {
        elements
            .zip(0..u64::BITS)
            .filter(|(_, bit)| mask >> bit & 1 == 1)
            .map(|(one, _)| one)
            .collect()
    }
}

impl<S: Store> FromIterator<S::Element> for Set<S> {
    fn from_iter<I: IntoIterator<Item = S::Element>>(elements: I) -> Self {
        let mut elements = elements.into_iter();
        // Most rows of most relations have one element, which needs no builder.
        if elements.size_hint().1 == Some(1) {
            let mut set = Self::default();
            if let Some(element) = elements.next() {
                set.insert(element);
            }
            return set;
        }
        let mut builder = Self::builder();
        for element in elements {
            builder.push(element);
        }
        builder.finish()
    }
}

impl<S: Store> fmt::Debug for Set<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", if self.is_finite() { "" } else { "top - " }, self.store)
    }
}

impl<S: Store> Value for Set<S> {
    const COUNT: Option<u64> = match <S::Element>::COUNT {
        Some(count @ ..64) => Some(1 << count),
        _ => None,
    };

    fn nth(position: u64) -> Option<Self> {
        let elements = (0..<S::Element>::COUNT?).filter_map(<S::Element>::nth);
        (position < Self::COUNT?).then(|| Self::chosen(elements, position))
    }

    fn route(&self) -> u64 {
        if self.is_bottom() { 0 } else { self.store.route() ^ self.holds as u64 }
    }

    #[inline]
    fn weight(&self) -> u64 {
        self.store.weight().max(1)
    }
}

impl<S: Store> Pointed for Set<S> {
    #[inline]
    fn bottom() -> Self {
        Self::default()
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        self.is_finite() && self.store.is_empty()
    }

    fn is_top(&self) -> bool {
        if self.holds == Complement {
            self.store.is_empty()
        } else {
            <S::Element>::COUNT.is_some_and(|count| self.store.len() == count)
        }
    }
}

impl<S: Store> Bounded for Set<S> {
    fn top() -> Self {
        Self::new(S::default(), Complement)
    }
}

impl<C, S: Store> Ordered<C> for Set<S> {
    #[inline]
    fn leq(&self, other: &Self, _: &C) -> Result<bool> {
        Ok(match (self.holds, other.holds) {
            (Elements, Elements) => self.store.is_subset(&other.store),
            (Complement, Complement) => other.store.is_subset(&self.store),
            (Elements, Complement) => !self.store.clone().subtract(&other.store),
            (Complement, Elements) => false,
        })
    }
}

impl<C, S: Store> Lattice<C> for Set<S> {
    #[inline]
    fn join(&mut self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.union(other))
    }

    #[inline]
    fn meet(&mut self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.keep(other.holds, &other.store))
    }

    #[inline]
    fn subtract(&mut self, other: &Self, _: &C) -> Result<()> {
        self.keep(other.holds.opposite(), &other.store);
        Ok(())
    }
}

impl<C, S: Store<Element: Show<C>>> Show<C> for Set<S> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        let spell_out =
            self.is_finite() || form == Form::Rows || <S::Element>::count_in(cx).is_some();
        let view = |element: S::Element| element.view(form, cx);
        match spell_out.then(|| self.elements(cx)).flatten() {
            Some(mut elements) => sorted_views(&mut || elements.next().map(view)).map(View::Set),
            None if self.store.is_listable() => {
                let mut missing = self.store.iter();
                sorted_views(&mut || missing.next().map(view)).map(View::AllBut)
            }
            None => Err(unlistable("set")),
        }
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        // A set that cannot be listed takes one row, in notation.
        Ok(self.count(cx).unwrap_or(1))
    }

    fn all(cx: &C) -> Option<Vec<Self>> {
        let elements = <S::Element>::all(cx).filter(|all| all.len() <= MOST_FOR_SUBSETS)?;
        let masks = 0..1 << elements.len();
        Some(masks.map(|mask| Self::chosen(elements.iter().cloned(), mask)).collect())
    }
}

fn sorted_views<'c>(next: Feed<'_, View<'c>>) -> Result<Vec<View<'c>>> {
    let mut views = std::iter::from_fn(next).collect::<Result<Vec<_>>>()?;
    views.sort_unstable();
    Ok(views)
}

#[cold]
fn too_many(at: &Place) -> Error {
    Error::new(ErrorKind::Overflow, "integer overflow: this set's size does not fit 64 bits").at(at)
}
