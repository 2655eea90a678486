//! `l1 -> l2`: maps from a lattice, which are stored by their values at its atoms.

use super::pointwise::Map;
use crate::listing::unlistable;
use crate::report::Form;
use crate::{
    Bounded, Error, Flat, Lattice, Ordered, Place, Pointed, Result, Set, Show, Store, Value, View,
};

/// A lattice that can be the left side of an [`AtomMap`]: a set or a [`Flat`].
pub trait Atomic: Value {
    /// Identifies an atom, which is a value just above bottom.
    type Atom: Value;

    /// The value just above bottom that `atom` stands for.
    fn from_atom(atom: Self::Atom) -> Self;

    /// Whether the atoms below it are all but the listed ones.
    fn is_complement(&self) -> bool;

    /// The atoms below it, or for a complement the others. `None` if there are too many.
    fn listed_atoms(&self) -> Option<impl Iterator<Item = Self::Atom>>;

    /// Whether `atom` is below it.
    fn has_atom(&self, atom: &Self::Atom) -> bool;
}

impl<S: Store> Atomic for Set<S> {
    type Atom = S::Element;

    fn from_atom(atom: S::Element) -> Self {
        Self::of([atom])
    }

    fn is_complement(&self) -> bool {
        !self.is_finite()
    }

    fn listed_atoms(&self) -> Option<impl Iterator<Item = S::Element>> {
        self.listed().is_listable().then(|| self.listed().iter())
    }

    fn has_atom(&self, atom: &S::Element) -> bool {
        self.contains(atom)
    }
}

impl<T: Value> Atomic for Flat<T> {
    type Atom = T;

    fn from_atom(atom: T) -> Self {
        Self::Value(atom)
    }

    fn is_complement(&self) -> bool {
        self.is_top()
    }

    fn listed_atoms(&self) -> Option<impl Iterator<Item = T>> {
        Some(if let Self::Value(atom) = self { Some(atom.clone()) } else { None }.into_iter())
    }

    fn has_atom(&self, atom: &T) -> bool {
        self.is_top() || matches!(self, Self::Value(own) if own == atom)
    }
}

fn listed_atoms<'l, L: Atomic>(
    key: &'l L,
    at: &Place,
) -> Result<impl Iterator<Item = L::Atom> + use<'l, L>> {
    key.listed_atoms().ok_or_else(|| too_many_keys(at))
}

/// The error for a key of a map that has too many atoms below it.
#[cold]
pub fn too_many_keys(at: &Place) -> Error {
    unlistable("set of keys").at(at)
}

/// A map from a lattice, determined by its values at the atoms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomMap<L: Atomic, V: Value>(Map<L::Atom, V>);

impl<L: Atomic, V: Pointed> AtomMap<L, V> {
    /// The map that gives every atom this value.
    pub fn constant(value: V) -> Self {
        Self(Map::constant(value))
    }

    /// The map that gives each atom the join of the values of the keys above it.
    pub fn collect<C>(entries: Vec<(L, V)>, cx: &C, at: &Place) -> Result<Self>
    where
        V: Lattice<C>,
    {
        let mut wide = Self::default();
        let mut by_atom = Vec::with_capacity(entries.len());
        for (key, value) in entries {
            if key.is_complement() {
                wide.join(&Self::default().with(key, value, cx, at)?, cx)?;
            } else {
                by_atom.extend(listed_atoms(&key, at)?.map(|atom| (atom, value.clone())));
            }
        }
        Self(Map::collect(by_atom, cx, at)?).plus(&wide, cx)
    }

    /// The join of the values at the atoms below `key`.
    pub fn at<C>(&self, key: &L, cx: &C, at: &Place) -> Result<V>
    where
        V: Lattice<C>,
    {
        if key.is_complement() {
            let mut below = self.0.stored().filter(|(atom, _)| key.has_atom(atom));
            below.try_fold(self.0.otherwise().clone(), |joined, (_, value)| joined.plus(value, cx))
        } else {
            listed_atoms(key, at)?
                .try_fold(V::bottom(), |joined, atom| joined.plus(self.0.get(&atom), cx))
        }
    }

    /// `self[key => value]`, which sets each atom below `key`.
    pub fn with<C>(mut self, key: L, value: V, _cx: &C, at: &Place) -> Result<Self> {
        let atoms = listed_atoms(&key, at)?;
        if key.is_complement() {
            let old = std::mem::replace(&mut self, Self::constant(value));
            atoms.for_each(|atom| self.0.set(atom.clone(), old.0.get(&atom).clone()));
        } else {
            atoms.for_each(|atom| self.0.set(atom, value.clone()));
        }
        Ok(self)
    }

    /// Whether it has no default over infinitely many atoms.
    pub fn is_finite(&self) -> bool {
        self.0.is_finite()
    }

    /// The atoms whose value is not bottom, with it. Fails at `at` if they cannot be listed.
    pub fn entries<'m, C>(
        &'m self,
        cx: &C,
        at: &Place,
    ) -> Result<impl Iterator<Item = (L, V)> + use<'m, L, V, C>>
    where
        L::Atom: Show<C>,
    {
        Ok(self.0.entries(cx, at)?.map(Self::entry))
    }

    /// The entries, in printing order.
    pub fn in_order<C>(&self, cx: &C, at: &Place) -> Result<Vec<(L, V)>>
    where
        L::Atom: Show<C>,
    {
        Ok(self.0.in_order(cx, at)?.into_iter().map(Self::entry).collect())
    }

    /// The number of entries.
    pub fn size<C>(&self, cx: &C, at: &Place) -> Result<i64>
    where
        L::Atom: Show<C>,
    {
        self.0.size(cx, at)
    }

    /// As [`Map::combine`], at each atom.
    pub fn combine(&self, other: &Self, f: impl FnMut(&V, &V) -> Result<V>) -> Result<Self> {
        self.0.combine(&other.0, f).map(Self)
    }

    fn entry((atom, value): (L::Atom, V)) -> (L, V) {
        (L::from_atom(atom), value)
    }
}

impl<L: Atomic, V: Pointed> Default for AtomMap<L, V> {
    fn default() -> Self {
        Self(Map::default())
    }
}

impl<L: Atomic, V: Pointed> Value for AtomMap<L, V> {
    const COUNT: Option<u64> = Map::<L::Atom, V>::COUNT;

    fn nth(position: u64) -> Option<Self> {
        Map::nth(position).map(Self)
    }

    fn route(&self) -> u64 {
        self.0.route()
    }

    fn weight(&self) -> u64 {
        self.0.weight()
    }
}

impl<L: Atomic, V: Pointed> Pointed for AtomMap<L, V> {
    fn bottom() -> Self {
        Self::default()
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn is_top(&self) -> bool {
        self.0.is_top()
    }
}

impl<L: Atomic, V: Bounded> Bounded for AtomMap<L, V> {
    fn top() -> Self {
        Self(Map::top())
    }
}

impl<C, L: Atomic, V: Pointed + Ordered<C>> Ordered<C> for AtomMap<L, V> {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        self.0.leq(&other.0, cx)
    }
}

impl<C, L: Atomic, V: Lattice<C>> Lattice<C> for AtomMap<L, V> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        self.0.join(&other.0, cx)
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        self.0.meet(&other.0, cx)
    }

    fn subtract(&mut self, other: &Self, cx: &C) -> Result<()> {
        self.0.subtract(&other.0, cx)
    }
}

impl<C, L: Atomic<Atom: Show<C>> + Show<C>, V: Pointed + Show<C>> Show<C> for AtomMap<L, V> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        self.0.view_with_keys(&|atom| L::from_atom(atom).view(form, cx), form, cx)
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        self.0.rows(cx)
    }
}
