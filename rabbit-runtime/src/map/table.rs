//! `s1 -> s2`: partial maps into a set.

use super::pointwise::Map;
use crate::primitive::quoted;
use crate::report::Form;
use crate::{Error, ErrorKind, Flat, Place, Result, Show, Value, View, count};

/// A map into values that have no bottom, so that a key may have no entry.
// A missing entry is `Flat::Bottom`, and `Flat::Top` never occurs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Table<K: Value, V: Value>(Map<K, Flat<V>>);

impl<K: Value, V: Value> Table<K, V> {
    /// The table that gives every key this value.
    pub fn constant(value: V) -> Self {
        Self(Map::constant(Flat::Value(value)))
    }

    /// Like [`Table::constant`], for a key type whose elements the context lists.
    pub fn constant_in<C>(value: V, cx: &C) -> Self
    where
        K: Show<C>,
    {
        Self(Map::constant_in(Flat::Value(value), cx))
    }

    /// The table of these entries. Fails at `at` if a key has two different values.
    pub fn collect<C>(entries: Vec<(K, V)>, cx: &C, at: &Place) -> Result<Self>
    where
        K: Show<C>,
        V: Show<C>,
    {
        let map = Map::folded(&entries, |key, mut values| {
            let Some(first) = values.next() else { return Ok(Flat::Bottom) };
            let Some(second) = values.find(|&value| value != first) else {
                return Ok(Flat::Value(first.clone()));
            };
            let key = quoted(key, cx);
            let [first, second] = [first, second].map(|value| quoted(value, cx));
            let message = format!("the key {key} is given two values, {first} and {second}");
            Err(Error::new(ErrorKind::ConflictingEntries, message).at(at))
        });
        map.map(Self)
    }

    /// The value at a key, if it has one.
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        match self.0.get(key) {
            Flat::Value(value) => Some(value),
            Flat::Bottom | Flat::Top => None,
        }
    }

    /// The value at a key. Fails at `at` if it has none.
    #[inline]
    pub fn at<C>(&self, key: &K, cx: &C, at: &Place) -> Result<V>
    where
        K: Show<C>,
    {
        self.get(key).cloned().ok_or_else(|| missing(&quoted(key, cx), at))
    }

    /// `self[key => value]`.
    pub fn with<C>(self, key: K, value: V, cx: &C, at: &Place) -> Result<Self> {
        self.0.with(key, Flat::Value(value), cx, at).map(Self)
    }

    /// Whether it has no default over an infinite key set.
    pub fn is_finite(&self) -> bool {
        self.0.is_finite()
    }

    /// The entries. Fails at `at` if they cannot be listed.
    pub fn entries<'t, C>(
        &'t self,
        cx: &C,
        at: &Place,
    ) -> Result<impl Iterator<Item = (K, V)> + use<'t, K, V, C>>
    where
        K: Show<C>,
    {
        Ok(self.0.entries(cx, at)?.filter_map(present))
    }

    /// The entries, in printing order.
    pub fn in_order<C>(&self, cx: &C, at: &Place) -> Result<Vec<(K, V)>>
    where
        K: Show<C>,
    {
        Ok(self.0.in_order(cx, at)?.into_iter().filter_map(present).collect())
    }

    /// The number of entries.
    pub fn size<C>(&self, cx: &C, at: &Place) -> Result<i64>
    where
        K: Show<C>,
    {
        self.0.size(cx, at)
    }
}

fn present<K, V>((key, value): (K, Flat<V>)) -> Option<(K, V)> {
    match value {
        Flat::Value(value) => Some((key, value)),
        Flat::Bottom | Flat::Top => None,
    }
}

#[cold]
fn missing(key: &str, at: &Place) -> Error {
    Error::new(ErrorKind::MissingKey, format!("the table has no entry for the key {key}")).at(at)
}

impl<K: Value, V: Value> Default for Table<K, V> {
    fn default() -> Self {
        Self(Map::default())
    }
}

impl<K: Value, V: Value> Value for Table<K, V> {
    const COUNT: Option<u64> = count::functions(K::COUNT, count::sum(&[V::COUNT, Some(1)]));

    fn nth(position: u64) -> Option<Self> {
        let entry = |digit| Some(V::nth(digit).map_or(Flat::Bottom, Flat::Value));
        Map::from_numeral(position, V::COUNT?.checked_add(1)?, entry).map(Self)
    }

    fn route(&self) -> u64 {
        self.0.route()
    }

    fn weight(&self) -> u64 {
        self.0.weight()
    }
}

impl<C, K: Show<C>, V: Show<C>> Show<C> for Table<K, V> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        self.0.view(form, cx)
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        self.0.rows(cx)
    }
}
