//! Types, with the representation that has been chosen for each.

use std::collections::BTreeSet;
use std::ops::Index;

pub use rabbit_types::ir::{Enumeration, HostKind, MapKind};
use rustc_hash::FxHashMap;

use super::ids::{EnumId, HostId, IdVec, OrderId, TypeId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The lack of a result, an argument, an index or a state.
    Unit,
    Int,
    Bool,
    Enum(EnumId),
    /// Each symbol set has a type, and a [`Table`](super::Table), of its own.
    Symbol,
    Host(HostId),
    Pair(TypeId, TypeId),
    Sum(Vec<TypeId>),
    LatticeSum(Vec<TypeId>),
    Set(Storage, TypeId),
    Flat(TypeId),
    Lift(TypeId),
    /// An `order`, with its base.
    Order(OrderId, TypeId),
    Map(MapKind, TypeId, TypeId),
    Function(TypeId, TypeId),
    Constraint,
    /// A constraint variable.
    Variable,
    /// The right side of a constraint: a variable or a term.
    Side,
    /// What a host pattern binds. Only rustc knows its type.
    Foreign,
}

impl Type {
    /// The types that it is directly made of.
    pub fn parts(&self) -> Vec<TypeId> {
        match *self {
            Self::Pair(a, b) | Self::Map(_, a, b) | Self::Function(a, b) => vec![a, b],
            Self::Sum(ref summands) | Self::LatticeSum(ref summands) => summands.clone(),
            Self::Set(_, part) | Self::Flat(part) | Self::Lift(part) | Self::Order(_, part) => {
                vec![part]
            }
            Self::Unit | Self::Int | Self::Bool | Self::Enum(_) | Self::Symbol => Vec::new(),
            Self::Host(_) | Self::Constraint | Self::Variable | Self::Side | Self::Foreign => {
                Vec::new()
            }
        }
    }
}

/// How a set holds its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Ids, as words of bits.
    Bits,
    /// Pairs of ids, as a row of bits for each first part.
    Rows,
    /// Integers, as ranges.
    Ranges,
    /// Constraints, as a trie that unions share.
    Trie,
    /// Anything else, as a sorted array.
    Sorted,
}

/// A type, and what engines need to know of it.
#[derive(Clone, Debug)]
pub struct TypeInfo {
    pub ty: Type,
    /// The first name that the spec declares for it.
    pub name: Option<String>,
    /// That name, or else words that describe it.
    pub title: String,
    /// Whether its values are plain bits, which are passed by value.
    pub is_copy: bool,
    pub is_lattice: bool,
}

/// Every type of a plan. The parts of a type have smaller ids than the type.
#[derive(Clone, Debug, Default)]
pub struct Types {
    infos: IdVec<TypeId, TypeInfo>,
    ids: FxHashMap<Type, TypeId>,
}

impl Types {
    pub(crate) fn push(&mut self, info: TypeInfo) -> TypeId {
        let ty = info.ty.clone();
        let id = self.infos.push(info);
        self.ids.entry(ty).or_insert(id);
        id
    }

    pub(crate) fn find(&self, ty: &Type) -> Option<TypeId> {
        self.ids.get(ty).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.infos.iter().map(|(id, info)| (id, &info.ty))
    }

    pub fn info(&self, ty: TypeId) -> &TypeInfo {
        &self.infos[ty]
    }

    /// The two parts of a pair, map or function type.
    pub fn halves(&self, ty: TypeId) -> (TypeId, TypeId) {
        match self[ty] {
            Type::Pair(a, b) | Type::Map(_, a, b) | Type::Function(a, b) => (a, b),
            _ => unreachable!("only these types are taken apart in two"),
        }
    }

    /// The components of `ty` as a flat tuple: just `ty`, if it is no pair.
    pub fn components(&self, mut ty: TypeId) -> Vec<TypeId> {
        let mut components = Vec::new();
        while let Type::Pair(first, rest) = self[ty] {
            components.push(first);
            ty = rest;
        }
        components.push(ty);
        components
    }

    /// `ty` and all the types that it is made of.
    pub fn within(&self, ty: TypeId) -> BTreeSet<TypeId> {
        let mut within = BTreeSet::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if within.insert(ty) {
                pending.extend(self[ty].parts());
            }
        }
        within
    }

    /// Whether `ty`, or a type that it is made of, passes the `test`.
    pub fn contains(&self, ty: TypeId, test: impl Fn(&Type) -> bool) -> bool {
        self.within(ty).into_iter().any(|part| test(&self[part]))
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.infos[id].ty
    }
}
