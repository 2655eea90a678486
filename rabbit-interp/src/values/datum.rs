//! The one Rust type of all values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rabbit_runtime::closure::Constraints;
use rabbit_runtime::{
    BitSet, Id, IntSet, Map, PairSet, Pointed, SortedSet, Table, Value, extend_route, summand_route,
};

rabbit_runtime::id! {
    /// An element of a set of ids.
    pub struct Atom;
}

rabbit_runtime::id! {
    /// The first part of a pair in a relation.
    pub struct First;
}

rabbit_runtime::id! {
    /// The second part of a pair in a relation.
    pub struct Second;
}

/// A value. Equal values of one type have one representation.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    /// The least value of any lattice: also the empty set or map, and a pair of bottoms.
    #[default]
    Bottom,
    Unit,
    /// A truth value, an element, a symbol, a constraint or one of its sides.
    Id(u32),
    Int(i64),
    /// A pair whose parts are of types of ids.
    Ids(u32, u32),
    Pair(Arc<[Datum; 2]>),
    /// A value of the summand at this position.
    Summand(u32, Arc<Datum>),
    /// A value of a lattice that has been cast into another. Any other value is cast as it is.
    Lifted(Arc<Datum>),
    Bits(BitSet<Atom>),
    Rows(Arc<PairSet<First, Second>>),
    Ranges(Arc<IntSet>),
    Trie(Arc<Constraints>),
    Sorted(Arc<SortedSet<Datum>>),
    /// A pointwise map, or the values of a map from a lattice at its atoms.
    Map(Arc<Map<Key, Datum>>),
    Table(Arc<Table<Key, Datum>>),
    /// A function, with what it captures.
    Closure(u32, Arc<Vec<Datum>>),
    /// The top that a flat lattice, an `order` or a sum of lattices adds.
    Top,
}

/// A value that takes its type from the keys of its context.
#[derive(Debug, Eq, PartialOrd, Ord)]
pub struct Key(pub Datum);

// Most keys are ids, for which these take no call.
impl Clone for Key {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.copied())
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&other.0)
    }
}

impl From<Atom> for Key {
    #[inline]
    fn from(id: Atom) -> Self {
        Self(Datum::of_id(id))
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Datum {
    /// The same as `clone`, with no call for the commonest values.
    #[inline(always)]
    pub fn copied(&self) -> Self {
        match self {
            Self::Bottom => Self::Bottom,
            Self::Id(id) => Self::Id(*id),
            Self::Bits(set) => Self::Bits(set.clone()),
            _ => self.clone(),
        }
    }

    /// The same as `==`, with no call for ids.
    #[inline(always)]
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Id(a), Self::Id(b)) => a == b,
            _ => self == other,
        }
    }

    /// Replaces the value. One that owns nothing is not dropped, which saves a call.
    #[inline(always)]
    pub fn set(&mut self, value: Self) {
        if matches!(self, Self::Bottom | Self::Unit | Self::Id(_) | Self::Int(_) | Self::Ids(..)) {
            std::mem::forget(std::mem::replace(self, value));
        } else {
            *self = value;
        }
    }

    /// Replaces the value by a copy of another. An id is written in place: moving a whole value
    /// that has just been written in parts stalls the processor.
    #[inline(always)]
    pub fn assign(&mut self, other: &Self) {
        match other {
            Self::Bottom => self.set(Self::Bottom),
            Self::Id(id) => self.set(Self::Id(*id)),
            _ => self.set(other.clone()),
        }
    }

    /// A pair that is not of two types of ids.
    #[inline]
    pub fn pair(first: Self, second: Self) -> Self {
        match (&first, &second) {
            (Self::Bottom, Self::Bottom) => Self::Bottom,
            _ => Self::Pair(Arc::new([first, second])),
        }
    }

    /// The part of a pair at position 0 or 1.
    #[inline]
    pub fn part(&self, position: usize) -> Self {
        match self {
            Self::Ids(first, second) => Self::Id([*first, *second][position]),
            Self::Pair(parts) => parts[position].clone(),
            _ => Self::Bottom,
        }
    }

    #[inline]
    pub fn into_parts(self) -> [Self; 2] {
        match self {
            Self::Pair(parts) => Arc::unwrap_or_clone(parts),
            _ => [self.part(0), self.part(1)],
        }
    }

    #[inline]
    pub fn id(&self) -> u32 {
        match self {
            Self::Id(id) => *id,
            _ => mistyped(),
        }
    }

    #[inline]
    pub fn as_id<T: Id>(&self) -> T {
        T::from_index(self.id())
    }

    #[inline]
    pub fn of_id(id: impl Id) -> Self {
        Self::Id(id.index())
    }

    #[inline]
    pub fn int(&self) -> i64 {
        match self {
            Self::Int(number) => *number,
            _ => mistyped(),
        }
    }
}

/// For a value that is not of the type that the plan gives it.
#[cold]
pub fn mistyped() -> ! {
    unreachable!("a plan is well typed")
}

impl Value for Datum {
    #[inline]
    fn route(&self) -> u64 {
        match self {
            Self::Id(id) => (*id).into(),
            _ => compound_route(self),
        }
    }

    #[inline]
    fn weight(&self) -> u64 {
        match self {
            Self::Bottom | Self::Id(_) => 1,
            Self::Bits(set) => set.weight(),
            _ => compound_weight(self),
        }
    }

    fn is_unit(&self) -> bool {
        matches!(self, Self::Unit)
    }
}

fn compound_weight(value: &Datum) -> u64 {
    match value {
        Datum::Bottom
        | Datum::Unit
        | Datum::Id(_)
        | Datum::Int(_)
        | Datum::Closure(..)
        | Datum::Top => 1,
        Datum::Ids(..) => 2,
        Datum::Pair(parts) => parts[0].weight().saturating_add(parts[1].weight()),
        Datum::Summand(_, inner) | Datum::Lifted(inner) => inner.weight(),
        Datum::Bits(set) => set.weight(),
        Datum::Rows(set) => set.weight(),
        Datum::Ranges(set) => set.weight(),
        Datum::Trie(set) => set.weight(),
        Datum::Sorted(set) => set.weight(),
        Datum::Map(map) => map.weight(),
        Datum::Table(table) => table.weight(),
    }
}

fn compound_route(value: &Datum) -> u64 {
    match value {
        Datum::Bottom | Datum::Unit => 0,
        Datum::Id(id) | Datum::Closure(id, _) => (*id).into(),
        Datum::Int(number) => number.route(),
        Datum::Ids(first, second) => extend_route((*first).into(), (*second).into()),
        Datum::Pair(parts) => extend_route(parts[0].route(), parts[1].route()),
        Datum::Summand(position, inner) => summand_route(*position, inner.route()),
        Datum::Lifted(inner) => inner.route(),
        Datum::Bits(set) => set.route(),
        Datum::Rows(set) => set.route(),
        Datum::Ranges(set) => set.route(),
        Datum::Trie(set) => set.route(),
        Datum::Sorted(set) => set.route(),
        Datum::Map(map) => map.route(),
        Datum::Table(table) => table.route(),
        Datum::Top => u64::MAX,
    }
}

impl Pointed for Datum {
    #[inline]
    fn bottom() -> Self {
        Self::Bottom
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        matches!(self, Self::Bottom)
    }

    #[inline]
    fn is_top(&self) -> bool {
        matches!(self, Self::Top)
    }
}

impl Value for Key {
    #[inline]
    fn route(&self) -> u64 {
        self.0.route()
    }

    #[inline]
    fn weight(&self) -> u64 {
        self.0.weight()
    }

    fn is_unit(&self) -> bool {
        self.0.is_unit()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_is_no_larger_than_a_set_of_bits() {
        assert_eq!(size_of::<super::Datum>(), size_of::<rabbit_runtime::BitSet<super::Atom>>());
    }
}
