//! Maps of all three kinds, on the runtime's `Map` and `Table`.

use std::borrow::Cow;
use std::sync::Arc;

use rabbit_runtime::{Lattice, Map, Place, Pointed, Result, Store, Table, too_many_keys};

use super::datum::{Datum, Key, mistyped};
use super::domain::{Domain, Keyed, Shape, injected};
use super::sets::{Representation, by_storage};

impl Datum {
    /// The value of a pointwise map at a key.
    #[inline]
    pub fn entry(&self, key: &Self) -> &Self {
        match (self, key) {
            // An id owns nothing, and so needs no call to drop it.
            (Self::Map(map), Self::Id(id)) => {
                map.get(&std::mem::ManuallyDrop::new(Key(Self::Id(*id))))
            }
            (Self::Map(map), _) => map.get(&Key(key.clone())),
            _ => &Self::Bottom,
        }
    }

    #[inline]
    pub fn of_map(map: Map<Key, Self>) -> Self {
        if map.is_bottom() { Self::Bottom } else { Self::Map(Arc::new(map)) }
    }

    #[inline]
    pub fn map(&self) -> Cow<'_, Map<Key, Self>> {
        if let Self::Map(map) = self { Cow::Borrowed(map) } else { Cow::default() }
    }

    /// Changes a map, in place if it is not shared.
    #[inline]
    pub fn edit_map<T>(&mut self, edit: impl FnOnce(&mut Map<Key, Self>) -> T) -> T {
        let Self::Map(map) = self else {
            let mut map = Map::default();
            let outcome = edit(&mut map);
            *self = Self::of_map(map);
            return outcome;
        };
        let outcome = edit(Arc::make_mut(map));
        if map.is_bottom() {
            *self = Self::Bottom;
        }
        outcome
    }

    pub fn table(&self) -> &Table<Key, Self> {
        if let Self::Table(table) = self { table } else { mistyped() }
    }
}

/// The operations of a type of maps.
#[derive(Clone, Copy)]
pub enum MapDomain<'d> {
    Pointwise(&'d Keyed),
    /// With the lattice that its keys are of.
    Atomic(&'d Keyed, &'d Domain),
    Table(&'d Keyed),
}

/// The atoms below a value of a set or a flat lattice: those listed, or all but those.
struct Atoms {
    listed: Vec<Key>,
    is_complement: bool,
}

impl Domain {
    #[inline]
    pub fn maps(&self) -> MapDomain<'_> {
        match &self.shape {
            Shape::Map(map) => MapDomain::Pointwise(map),
            Shape::AtomMap(map, lattice) => MapDomain::Atomic(map, lattice),
            Shape::Table(map) => MapDomain::Table(map),
            _ => mistyped(),
        }
    }

    /// The value just above bottom that `atom` stands for.
    pub fn of_atom(&self, Key(atom): Key) -> Datum {
        match self.shape {
            Shape::Set(..) => self.set_of([atom].into_iter()),
            _ => self.inject(0, atom),
        }
    }

    fn atoms(&self, value: &Datum, at: &Place) -> Result<Atoms> {
        let Shape::Set(storage, _) = self.shape else {
            let listed = injected(value, false).map(|(_, atom)| Key(atom.clone()));
            return Ok(Atoms { listed: Vec::from_iter(listed), is_complement: value.is_top() });
        };
        by_storage!(storage, S => {
            let set = S::set(value);
            if !set.listed().is_listable() {
                return Err(too_many_keys(at));
            }
            let listed = set.listed().iter().map(S::value).map(Key).collect();
            Ok(Atoms { listed, is_complement: !set.is_finite() })
        })
    }

    fn has_atom(&self, value: &Datum, Key(atom): &Key) -> bool {
        match self.shape {
            Shape::Set(storage, _) => {
                by_storage!(storage, S => S::set(value).contains(&S::element(atom.clone())))
            }
            _ => value.is_top() || injected(value, false).is_some_and(|(_, own)| own == atom),
        }
    }

    fn is_complement(&self, value: &Datum) -> bool {
        match self.shape {
            Shape::Set(storage, _) => by_storage!(storage, S => !S::set(value).is_finite()),
            _ => value.is_top(),
        }
    }
}

impl MapDomain<'_> {
    /// The map that gives every key this value.
    pub fn constant(self, value: Datum) -> Datum {
        match self {
            Self::Pointwise(cx) | Self::Atomic(cx, _) => Datum::of_map(Map::constant_in(value, cx)),
            Self::Table(cx) => Datum::Table(Arc::new(Table::constant_in(value, cx))),
        }
    }

    pub fn at(self, map: &Datum, key: &Datum, at: &Place) -> Result<Datum> {
        match self {
            Self::Pointwise(_) => Ok(map.map().get(&Key(key.clone())).clone()),
            Self::Table(cx) => map.table().at(&Key(key.clone()), cx, at),
            Self::Atomic(cx, lattice) if lattice.is_complement(key) => {
                let map = map.map();
                let mut below = map.stored().filter(|(atom, _)| lattice.has_atom(key, atom));
                below.try_fold(map.otherwise().clone(), |joined, (_, value)| joined.plus(value, cx))
            }
            Self::Atomic(cx, lattice) => {
                let map = map.map();
                let atoms = lattice.atoms(key, at)?.listed;
                atoms.iter().try_fold(Datum::Bottom, |joined, atom| joined.plus(map.get(atom), cx))
            }
        }
    }

    /// `map[key => value]`.
    pub fn with(self, mut map: Datum, key: Datum, value: Datum, at: &Place) -> Result<Datum> {
        match self {
            Self::Pointwise(_) => map.edit_map(|map| map.set(Key(key), value)),
            Self::Table(cx) => {
                let Datum::Table(table) = map else { mistyped() };
                map = Datum::Table(Arc::new(Arc::unwrap_or_clone(table).with(
                    Key(key),
                    value,
                    cx,
                    at,
                )?));
            }
            Self::Atomic(_, lattice) => {
                let Atoms { listed, is_complement } = lattice.atoms(&key, at)?;
                let old = is_complement
                    .then(|| std::mem::replace(&mut map, self.constant(value.clone())));
                for atom in listed {
                    let value = old
                        .as_ref()
                        .map_or_else(|| value.clone(), |old| old.map().get(&atom).clone());
                    map.edit_map(|map| map.set(atom, value));
                }
            }
        }
        Ok(map)
    }

    /// The map of these entries. The values of one key are joined, or in a table must be equal.
    pub fn collect(self, entries: Vec<(Key, Datum)>, at: &Place) -> Result<Datum> {
        match self {
            Self::Pointwise(cx) => Map::collect(entries, cx, at).map(Datum::of_map),
            Self::Table(cx) => Ok(Datum::Table(Arc::new(Table::collect(entries, cx, at)?))),
            Self::Atomic(cx, lattice) => {
                let mut wide = Map::default();
                let mut by_atom = Vec::with_capacity(entries.len());
                for (Key(key), value) in entries {
                    if lattice.is_complement(&key) {
                        wide.join(&self.with(Datum::Bottom, key, value, at)?.map(), cx)?;
                    } else {
                        by_atom.extend(
                            lattice
                                .atoms(&key, at)?
                                .listed
                                .into_iter()
                                .map(|atom| (atom, value.clone())),
                        );
                    }
                }
                Map::collect(by_atom, cx, at)?.plus(&wide, cx).map(Datum::of_map)
            }
        }
    }

    /// Visits the entries that are not bottom, until `visit` gives something.
    pub fn find<T>(
        self,
        map: &Datum,
        in_order: bool,
        at: &Place,
        mut visit: impl FnMut(Datum, Datum) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut search = |entries: &mut dyn Iterator<Item = (Key, Datum)>| {
            for (key, value) in entries {
                let key =
                    if let Self::Atomic(_, lattice) = self { lattice.of_atom(key) } else { key.0 };
                if let Some(found) = visit(key, value)? {
                    return Ok(Some(found));
                }
            }
            Ok(None)
        };
        match self {
            Self::Table(cx) if in_order => search(&mut map.table().in_order(cx, at)?.into_iter()),
            Self::Table(cx) => search(&mut map.table().entries(cx, at)?),
            Self::Pointwise(cx) | Self::Atomic(cx, _) if in_order => {
                search(&mut map.map().in_order(cx, at)?.into_iter())
            }
            Self::Pointwise(cx) | Self::Atomic(cx, _) => search(&mut map.map().entries(cx, at)?),
        }
    }

    pub fn size(self, map: &Datum, at: &Place) -> Result<i64> {
        match self {
            Self::Pointwise(cx) | Self::Atomic(cx, _) => map.map().size(cx, at),
            Self::Table(cx) => map.table().size(cx, at),
        }
    }

    pub fn is_finite(self, map: &Datum) -> bool {
        match self {
            Self::Pointwise(_) | Self::Atomic(..) => map.map().is_finite(),
            Self::Table(_) => map.table().is_finite(),
        }
    }
}
