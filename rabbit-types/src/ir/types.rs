//! Types. They are interned, so two are the same exactly when their ids are.

use std::collections::HashMap;
use std::ops::Index;

use rabbit_syntax::Span;

use super::{
    ConstraintSetId, EnumId, Expr, FunctionId, HostId, IdVec, OrderId, SymbolSetId, TypeId,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    Enum(EnumId),
    Symbol(SymbolSetId),
    Host(HostId),
    /// Longer tuples nest to the right. A lattice if both parts are.
    Pair(TypeId, TypeId),
    /// A separated sum of sets. Not a lattice, whatever its summands are.
    Sum(Vec<TypeId>),
    /// A coalesced sum of lattices.
    LatticeSum(Vec<TypeId>),
    /// Its elements have no function in them.
    Power(TypeId),
    Flat(TypeId),
    Lift(TypeId),
    Order(OrderId),
    Map(MapKind, TypeId, TypeId),
    Function(TypeId, TypeId),
    /// Any constraint, of any constraint set.
    Constraint,
    /// A constraint variable. Found only in the argument of a constraint constructor.
    Variable(ConstraintSetId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MapKind {
    /// `s -> l`: a missing key is bottom. Every map from a set to a lattice is of this kind.
    Pointwise,
    /// `l1 -> l2`: the key type is a `Power` or a `Flat`, and only its atoms have entries.
    Atomic,
    /// `s1 -> s2`, where `s2` is not a lattice: a missing key is an error.
    Table,
}

/// Every type of a spec. The parts of a type have smaller ids than the type.
#[derive(Clone, Debug, Default)]
pub struct Types {
    types: IdVec<TypeId, Type>,
    ids: HashMap<Type, TypeId>,
    names: HashMap<TypeId, String>,
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| self.types.push(ty.clone()))
    }

    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.types.iter()
    }

    /// Records a declared name for `ty`. The first one stays.
    pub fn declare(&mut self, ty: TypeId, name: &str) {
        self.names.entry(ty).or_insert_with(|| name.to_owned());
    }

    /// The first name that was declared for `ty`.
    pub fn name(&self, ty: TypeId) -> Option<&str> {
        self.names.get(&ty).map(String::as_str)
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id]
    }
}

impl super::Spec {
    pub fn is_lattice(&self, ty: TypeId) -> bool {
        match self.types[ty] {
            Type::Power(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_) => true,
            Type::LatticeSum(_) => true,
            Type::Map(kind, ..) => kind != MapKind::Table,
            Type::Pair(first, second) => self.is_lattice(first) && self.is_lattice(second),
            Type::Host(host) => self.hosts[host].kind == HostKind::Lattice,
            Type::Int | Type::Bool | Type::Enum(_) | Type::Symbol(_) | Type::Sum(_) => false,
            Type::Function(..) | Type::Constraint | Type::Variable(_) => false,
        }
    }

    /// How many elements a finite set has, or `u64::MAX` if that is more. `None` for any other
    /// type.
    pub fn count(&self, ty: TypeId) -> Option<u64> {
        let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
        match self.types[ty] {
            Type::Bool => Some(2),
            Type::Enum(id) => Some(self.enumerations[id].elements.len() as u64),
            Type::Pair(a, b) => Some(self.count(a)?.saturating_mul(self.count(b)?)),
            Type::Sum(ref summands) => summands
                .iter()
                .try_fold(0, |all: u64, &it| Some(all.saturating_add(self.count(it)?))),
            Type::Power(element) => Some(power(2, self.count(element)?)),
            Type::Map(_, key, value) => Some(power(self.count(value)?, self.count(key)?)),
            _ => None,
        }
    }

    /// The types that `ty` is directly made of.
    pub fn parts(&self, ty: TypeId) -> Vec<TypeId> {
        match &self.types[ty] {
            Type::Pair(a, b) | Type::Map(_, a, b) | Type::Function(a, b) => vec![*a, *b],
            Type::Sum(summands) | Type::LatticeSum(summands) => summands.clone(),
            Type::Power(part) | Type::Flat(part) | Type::Lift(part) => vec![*part],
            Type::Order(order) => vec![self.orders[*order].base],
            Type::Int | Type::Bool | Type::Enum(_) | Type::Symbol(_) | Type::Host(_) => vec![],
            Type::Constraint | Type::Variable(_) => vec![],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    /// Never empty.
    pub elements: Vec<String>,
    /// The declaration that it is, or is a part of.
    pub declared_in: String,
    pub doc: String,
}

#[derive(Clone, Debug)]
pub struct SymbolSet {
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Host {
    /// A valid Rust type. `'_` in it is the lifetime of the inputs.
    pub rust: String,
    pub kind: HostKind,
    /// Its first mention.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostKind {
    /// Owned values, compared by `Eq`.
    Value,
    /// Borrowed nodes, compared by identity.
    Node,
    Lattice,
}

/// `order s with join … meet …`. Both functions take a pair of `base`, and one at least is given.
/// If the spec needs the other, `base` is finite.
#[derive(Clone, Debug)]
pub struct Order {
    /// The lattice as messages name it.
    pub name: String,
    pub base: TypeId,
    /// The set of its elements, if an interval bounds them, as in `order {0 ... 3}`. It has no free
    /// locals. `base` has `int` in it then, so these can refute the laws but not prove them.
    pub elements: Option<Expr>,
    pub join: Option<FunctionId>,
    pub meet: Option<FunctionId>,
    /// Whether the driver has proved the lattice laws, which leaves nothing for `--verify`.
    pub proved: bool,
    pub span: Span,
}
