//! What inference can know of a type before it knows all of it: its head constructor, and the type
//! classes that it must be in.

use std::ops::BitOr;

use super::World;
use crate::ir::{HostKind, MapKind, Type, TypeId};

/// The outermost constructor of a type.
///
/// Tuples, collections and functions need no declaration, so inference builds them from parts.
/// Every other type is one of finitely many, and is an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Atom(TypeId),
    Pair,
    Power,
    Function,
}

impl Head {
    pub fn arity(self) -> usize {
        match self {
            Self::Atom(_) => 0,
            Self::Power => 1,
            Self::Pair | Self::Function => 2,
        }
    }

    /// What its parts must be, for the whole to be in `classes`.
    pub fn inherited(self, classes: Classes) -> Classes {
        match self {
            Self::Pair if classes.contains(Classes::ARITHMETIC) => classes | Classes::LATTICE,
            Self::Pair => classes,
            Self::Power if classes.contains(Classes::ESCAPE) => Classes::ESCAPE | Classes::DATA,
            Self::Power => Classes::DATA,
            Self::Atom(_) | Self::Function => Classes::NONE,
        }
    }
}

/// A set of type classes, such as "is a lattice".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Classes(u16);

impl Classes {
    pub const NONE: Self = Self(0);
    /// Has no function in it.
    pub const DATA: Self = Self(1);
    /// Has `<`.
    pub const ORDERED: Self = Self(1 << 1);
    /// Has `+`, `*` and `-`.
    pub const ARITHMETIC: Self = Self(1 << 2);
    pub const LATTICE: Self = Self(1 << 3);
    /// A set of elements or a map.
    pub const COLLECTION: Self = Self(1 << 4);
    pub const MAP: Self = Self(1 << 5);
    /// A function or a map.
    pub const CALLABLE: Self = Self(1 << 6);
    /// Can be the type of an escape.
    pub const ESCAPE: Self = Self(1 << 7);
    pub const HOST: Self = Self(1 << 8);
    /// Can be the type of a string literal.
    pub const TEXT: Self = Self(1 << 9);

    const OF_LATTICE: Self =
        Self(Self::DATA.0 | Self::ORDERED.0 | Self::ARITHMETIC.0 | Self::LATTICE.0);
    const OF_MAP: Self = Self(Self::DATA.0 | Self::COLLECTION.0 | Self::MAP.0 | Self::CALLABLE.0);
    const OF_HOST: Self = Self(Self::DATA.0 | Self::ESCAPE.0 | Self::HOST.0);
    const OF_PAIR: Self = Self(Self::OF_LATTICE.0 | Self::ESCAPE.0);
    const OF_POWER: Self = Self(Self::OF_PAIR.0 | Self::COLLECTION.0);

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether any type could be in all of them.
    pub fn is_satisfiable(self) -> bool {
        let richest = [
            Self::OF_POWER,
            Self::OF_MAP | Self::OF_LATTICE,
            Self::OF_HOST | Self::OF_LATTICE,
            Self::OF_HOST | Self::TEXT,
        ];
        richest.iter().any(|classes| classes.contains(self))
    }

    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl BitOr for Classes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

impl World {
    pub fn head(&self, ty: TypeId) -> Head {
        match self.ty(ty) {
            Type::Pair(..) => Head::Pair,
            Type::Power(_) => Head::Power,
            Type::Function(..) => Head::Function,
            _ => Head::Atom(ty),
        }
    }

    /// The classes that a type with this head can be in, given the right parts.
    pub fn classes_of_head(&self, head: Head) -> Classes {
        match head {
            Head::Atom(ty) => self.classes(ty),
            Head::Pair => Classes::OF_PAIR,
            Head::Power => Classes::OF_POWER,
            Head::Function => Classes::CALLABLE,
        }
    }

    pub(super) fn classify(&self, ty: TypeId) -> Classes {
        use Classes as C;
        let parts = self.spec.parts(ty);
        let all = |class: C| class.when(parts.iter().all(|&p| self.classes(p).contains(class)));
        match *self.ty(ty) {
            Type::Int => C::DATA | C::ORDERED | C::ARITHMETIC | C::ESCAPE,
            Type::Bool => C::DATA | C::ORDERED | C::ESCAPE,
            Type::Enum(_) => C::DATA | C::ORDERED,
            Type::Symbol(_) => C::DATA | C::ESCAPE | C::TEXT,
            Type::Host(id) => {
                let host = &self.spec.hosts[id];
                let is_string =
                    ["String", "std::string::String"].contains(&&*host.rust.replace(' ', ""));
                let kind = C::OF_LATTICE.when(host.kind == HostKind::Lattice);
                C::DATA | kind | (C::OF_HOST | C::TEXT.when(is_string)).when(!self.is_abstract(id))
            }
            Type::Pair(..) => {
                let lattice = C::OF_LATTICE.when(all(C::LATTICE) == C::LATTICE);
                lattice | all(C::DATA) | all(C::ORDERED) | all(C::ESCAPE)
            }
            Type::Sum(_) => {
                // Rust's type picks among hosts, and between a host and a symbol.
                let is_host = |part: &&TypeId| self.classes(**part).contains(C::HOST);
                let is_symbol = |part: &&TypeId| matches!(self.spec.types[**part], Type::Symbol(_));
                let picked = parts.iter().filter(|part| is_host(part) || is_symbol(part));
                let distinct =
                    picked.clone().min() != picked.max() && parts.iter().any(|part| is_host(&part));
                C::DATA | all(C::ORDERED) | C::ESCAPE.when(distinct)
            }
            Type::Power(_) => C::OF_LATTICE | C::COLLECTION | all(C::ESCAPE),
            Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_) => C::OF_LATTICE,
            Type::Map(kind, ..) => C::OF_MAP | C::OF_LATTICE.when(kind != MapKind::Table),
            Type::Function(..) => C::CALLABLE,
            Type::Constraint | Type::Variable(_) => C::DATA,
        }
    }
}
