//! `s -> l`: maps into a lattice, ordered pointwise.

use std::convert::Infallible;
use std::fmt;
use std::iter::Cloned;

use either::Either;

use super::bulk::Group;
use super::root::Root;
use super::trie::Node;
use super::zip::{self, Action, Shortcuts};
use crate::listing::{Feed, in_printing_order, unlistable};
use crate::report::Form;
use crate::value::extend_route;
use crate::{
    Bounded, Lattice, Ordered, Place, Pointed, Result, Set, Show, Store, Value, View, count,
};

/// A map over a type with at most this many values has an entry for each key that is not bottom,
/// and no other default. Over a larger finite type, maps with different defaults are told apart
/// even if their entries cover every key between them.
const MOST_EXPLICIT: u64 = 1 << 20;

/// `s -> l`: a function that has one value at all but finitely many keys, ordered pointwise.
///
/// An update copies one path of a trie. Comparing or joining two maps costs about as much as the
/// parts that they do not share.
///
/// ```
/// use rabbit_runtime::{Flat, Map, prelude::*};
///
/// let mut before = Map::default();
/// before.set(1, Flat::Value(10));
/// before.set(2, Flat::Value(20));
/// let mut after = before.clone();
/// after.set(2, Flat::Value(21));
/// let either = before.plus(&after, &())?;
/// assert_eq!([1, 2, 3].map(|key| *either.get(&key)), [Flat::Value(10), Flat::Top, Flat::Bottom]);
/// # Ok::<(), rabbit_runtime::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Map<K: Value, V: Value> {
    otherwise: V,
    /// The keys that have another value.
    root: Root<K, V>,
}

impl<K: Value, V: Pointed> Map<K, V> {
    /// The map that gives every key this value.
    pub fn constant(value: V) -> Self {
        Self::constant_among(value, K::COUNT, K::nth)
    }

    /// Like [`Map::constant`], for a key type whose elements the context lists.
    pub fn constant_in<C>(value: V, cx: &C) -> Self
    where
        K: Show<C>,
    {
        Self::constant_among(value, K::count_in(cx), |position| K::nth_in(position, cx))
    }

    fn constant_among(value: V, count: Option<u64>, nth: impl Fn(u64) -> Option<K>) -> Self {
        match count {
            Some(count @ ..=MOST_EXPLICIT) if !value.is_bottom() => {
                let keys: Vec<_> = (0..count).filter_map(nth).map(|key| (key, ())).collect();
                let Ok(map) = Self::folded(&keys, |_, _| Ok::<_, Infallible>(value.clone()));
                map
            }
            _ => Self { otherwise: value, root: Root::Trie(Node::EMPTY) },
        }
    }

    /// The map of these entries. Values for one key are joined.
    pub fn collect<C>(entries: Vec<(K, V)>, cx: &C, _at: &Place) -> Result<Self>
    where
        V: Lattice<C>,
    {
        Self::folded(&entries, |_, mut values| {
            let first = values.next().map_or_else(V::bottom, V::clone);
            values.try_fold(first, |joined, value| joined.plus(value, cx))
        })
    }

    /// The value at a key.
    #[inline]
    pub fn get(&self, key: &K) -> &V {
        self.root.get(key).unwrap_or(&self.otherwise)
    }

    /// Changes the value at a key.
    pub fn set(&mut self, key: K, value: V) {
        if *self.get(&key) == value {
            return;
        }
        if value == self.otherwise {
            self.root.trie_mut().remove(key.route(), &key);
        } else {
            self.root.trie_mut().insert(key.route(), (key, value));
        }
    }

    /// [`Map::get`], with the signature that tables and maps from lattices have too.
    #[inline]
    pub fn at<C>(&self, key: &K, _cx: &C, _at: &Place) -> Result<V> {
        Ok(self.get(key).clone())
    }

    /// `self[key => value]`, with the signature that tables and maps from lattices have too.
    #[inline]
    pub fn with<C>(mut self, key: K, value: V, _cx: &C, _at: &Place) -> Result<Self> {
        self.set(key, value);
        Ok(self)
    }

    /// The entries whose value is not [`Map::otherwise`], in an order that depends only on the
    /// keys.
    pub fn stored(&self) -> impl Iterator<Item = (&K, &V)> {
        self.root.iter()
    }

    /// The value at every key that is not stored.
    pub fn otherwise(&self) -> &V {
        &self.otherwise
    }

    /// Whether every entry that is not bottom is stored.
    pub fn is_finite(&self) -> bool {
        self.otherwise.is_bottom()
    }

    /// The entries that are not bottom. Fails at `at` if they cannot be listed.
    pub fn entries<'m, C>(
        &'m self,
        cx: &C,
        at: &Place,
    ) -> Result<impl Iterator<Item = (K, V)> + use<'m, K, V, C>>
    where
        K: Show<C>,
    {
        let entries = self.listed(cx).ok_or_else(|| unlistable("map").at(at))?;
        Ok(entries.map(|(key, value)| (key, value.clone())))
    }

    /// The entries that are not bottom, in printing order.
    pub fn in_order<C>(&self, cx: &C, at: &Place) -> Result<Vec<(K, V)>>
    where
        K: Show<C>,
    {
        let entries = self.entries(cx, at)?.collect();
        in_printing_order(entries, |(key, _)| key, cx).map_err(|error| error.or_at(at))
    }

    /// The number of entries that are not bottom.
    pub fn size<C>(&self, cx: &C, at: &Place) -> Result<i64>
    where
        K: Show<C>,
    {
        Ok(if self.is_finite() { self.len().into() } else { self.entries(cx, at)?.count() as i64 })
    }

    /// The map that has `f(a, b)` at each key where the two have different values `a` and `b`, and
    /// their common value elsewhere.
    pub fn combine(&self, other: &Self, mut f: impl FnMut(&V, &V) -> Result<V>) -> Result<Self> {
        let mut result = self.clone();
        let mut f = |a: &V, b: &V| if a == b { Ok(a.clone()) } else { f(a, b) };
        result.merge_idempotently(other, |_| Action::Visit, &mut f)?;
        Ok(result)
    }

    /// The map from each key to what `gather` makes of the items that are paired with it. The
    /// rows may have their keys in a smaller form, with the same route and order.
    pub fn grouped<J: Value, T: Clone>(
        rows: &[(J, T)],
        gather: impl Fn(Cloned<Group<'_, J, T>>) -> V,
    ) -> Self
    where
        K: From<J>,
    {
        let Ok(map) = Self::folded(rows, |_, row| Ok::<_, Infallible>(gather(row.cloned())));
        map
    }

    fn len(&self) -> u32 {
        self.root.len()
    }

    /// The map whose value at each key is `fold` of the items that have that key.
    pub(super) fn folded<J: Value, T, E>(
        items: &[(J, T)],
        mut fold: impl FnMut(&J, Group<'_, J, T>) -> std::result::Result<V, E>,
    ) -> std::result::Result<Self, E>
    where
        K: From<J>,
    {
        let root = Root::build(items, &mut |key, group| {
            fold(key, group).map(|value| Some(value).filter(|value| !value.is_bottom()))
        })?;
        Ok(Self { otherwise: V::bottom(), root })
    }

    /// The map at `position`, read as a numeral with a digit in base `values` for each key.
    pub(super) fn from_numeral(
        mut position: u64,
        values: u64,
        value: fn(u64) -> Option<V>,
    ) -> Option<Self> {
        let mut map = Self::default();
        for key in (0..K::COUNT?).filter_map(K::nth) {
            map.set(key, value(position.checked_rem(values)?)?);
            position /= values;
        }
        (position == 0).then_some(map)
    }

    fn listed<'m, C>(
        &'m self,
        cx: &C,
    ) -> Option<impl Iterator<Item = (K, &'m V)> + use<'m, K, V, C>>
    where
        K: Show<C>,
    {
        if self.is_finite() {
            return Some(Either::Left(self.stored().map(|(key, value)| (key.clone(), value))));
        }
        Some(Either::Right(K::all(cx)?.into_iter().filter_map(|key| {
            let value = self.get(&key);
            (!value.is_bottom()).then_some((key, value))
        })))
    }

    /// Applies pointwise an operation with `f(x, x) = x`. Given one map's default, `against` tells
    /// what becomes of the entries that only the other map has.
    fn merge_idempotently(
        &mut self,
        other: &Self,
        against: fn(&V) -> Action,
        f: &mut dyn FnMut(&V, &V) -> Result<V>,
    ) -> Result<bool> {
        let otherwise = f(&self.otherwise, &other.otherwise)?;
        // A shared entry differs from both defaults, but might equal a third.
        let is_old_default = otherwise == self.otherwise || otherwise == other.otherwise;
        let shortcuts = Shortcuts {
            left_only: against(&other.otherwise),
            right_only: against(&self.otherwise),
            shared: Action::new(is_old_default, false),
        };
        self.merge(other, otherwise, shortcuts, f)
    }

    /// Applies `f` pointwise, given its result on the defaults, and tells whether `self` changed.
    fn merge(
        &mut self,
        other: &Self,
        otherwise: V,
        shortcuts: Shortcuts,
        f: &mut dyn FnMut(&V, &V) -> Result<V>,
    ) -> Result<bool> {
        let roots = (self.root.trie(), other.root.trie());
        let merged = zip::merge(roots, shortcuts, &mut |a, b| {
            let value = f(a.unwrap_or(&self.otherwise), b.unwrap_or(&other.otherwise))?;
            Ok((value != otherwise).then_some(value))
        })?;
        let changed = !merged.is_left() || otherwise != self.otherwise;
        if changed {
            *self = Self { otherwise, root: Root::Trie(merged.resolve(roots, Node::clone)) };
        }
        Ok(changed)
    }

    /// The view of the map, with `view_key` for its keys.
    pub fn view_with_keys<'c, C>(
        &self,
        view_key: &dyn Fn(K) -> Result<View<'c>>,
        form: Form,
        cx: &'c C,
    ) -> Result<View<'c>>
    where
        K: Show<C>,
        V: Show<C>,
    {
        let view_entry = |(key, value): (K, &V)| Ok((view_key(key)?, value.view(form, cx)?));
        let spell_out = self.is_finite() || form == Form::Rows || K::count_in(cx).is_some();
        if let Some(mut entries) = spell_out.then(|| self.listed(cx)).flatten() {
            return map_view(&mut || entries.next().map(view_entry), None);
        }
        let mut entries = self.stored();
        let next = &mut || entries.next().map(|(key, value)| view_entry((key.clone(), value)));
        map_view(next, Some(self.otherwise.view(form, cx)?))
    }
}

fn map_view<'c>(
    next: Feed<'_, (View<'c>, View<'c>)>,
    otherwise: Option<View<'c>>,
) -> Result<View<'c>> {
    let mut entries = std::iter::from_fn(next).collect::<Result<Vec<_>>>()?;
    entries.sort_unstable();
    Ok(View::Map(entries, otherwise.map(Box::new)))
}

impl<K: Value, S: Store> Map<K, Set<S>> {
    /// The map from each key to the set of elements that it is paired with.
    pub fn from_rows(rows: Vec<(K, S::Element)>) -> Self {
        Self::grouped(&rows, |row| row.collect())
    }
}

impl<K: Value, V: Pointed> Default for Map<K, V> {
    fn default() -> Self {
        Self { otherwise: V::bottom(), root: Root::Trie(Node::EMPTY) }
    }
}

impl<K: Value, V: Value> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.root.iter();
        f.debug_map().entries(entries).entry(&format_args!("_"), &self.otherwise).finish()
    }
}

impl<K: Value, V: Pointed> Value for Map<K, V> {
    const COUNT: Option<u64> = count::functions(K::COUNT, V::COUNT);

    fn nth(position: u64) -> Option<Self> {
        Self::from_numeral(position, V::COUNT?, V::nth)
    }

    fn route(&self) -> u64 {
        let entries = self.stored().flat_map(|(key, value)| [key.route(), value.route()]);
        entries.fold(self.otherwise.route(), extend_route)
    }

    fn weight(&self) -> u64 {
        self.otherwise.weight().saturating_add(self.root.weight())
    }
}

impl<K: Value, V: Pointed> Pointed for Map<K, V> {
    fn bottom() -> Self {
        Self::default()
    }

    fn is_bottom(&self) -> bool {
        self.root.is_empty() && self.otherwise.is_bottom()
    }

    fn is_top(&self) -> bool {
        (self.otherwise.is_top() || K::COUNT == Some(self.len().into()))
            && self.stored().all(|(_, value)| value.is_top())
    }
}

impl<K: Value, V: Bounded> Bounded for Map<K, V> {
    fn top() -> Self {
        Self::constant(V::top())
    }
}

impl<C, K: Value, V: Pointed + Ordered<C>> Ordered<C> for Map<K, V> {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        let roots = (self.root.trie(), other.root.trie());
        let settled = (other.otherwise.is_top(), self.otherwise.is_bottom());
        Ok(self.otherwise.leq(&other.otherwise, cx)?
            && zip::all(roots, settled, &|a, b| {
                a.unwrap_or(&self.otherwise).leq(b.unwrap_or(&other.otherwise), cx)
            })?)
    }
}

impl<C, K: Value, V: Lattice<C>> Lattice<C> for Map<K, V> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        let against = |default: &V| Action::new(default.is_bottom(), default.is_top());
        self.merge_idempotently(other, against, &mut |a, b| a.clone().plus(b, cx))
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        let against = |default: &V| Action::new(default.is_top(), default.is_bottom());
        self.merge_idempotently(other, against, &mut |a, b| a.clone().times(b, cx))
    }

    fn subtract(&mut self, other: &Self, cx: &C) -> Result<()> {
        let otherwise = self.otherwise.clone().minus(&other.otherwise, cx)?;
        let shortcuts = Shortcuts {
            left_only: Action::new(other.otherwise.is_bottom(), other.otherwise.is_top()),
            right_only: Action::new(false, self.otherwise.is_bottom()),
            shared: Action::new(false, otherwise.is_bottom()),
        };
        self.merge(other, otherwise, shortcuts, &mut |a, b| a.clone().minus(b, cx)).map(drop)
    }
}

impl<C, K: Show<C>, V: Pointed + Show<C>> Show<C> for Map<K, V> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        self.view_with_keys(&|key| key.view(form, cx), form, cx)
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        let mut rows: u64 = 0;
        let mut add = |value: &V| value.rows(cx).map(|more| rows = rows.saturating_add(more));
        if let Some(entries) = self.listed(cx) {
            for (_, value) in entries {
                add(value)?;
            }
        } else {
            for (_, value) in self.stored() {
                add(value)?;
            }
            // A default that cannot be spelled out has its rows once, under the key `_`.
            add(&self.otherwise)?;
        }
        Ok(rows)
    }
}
