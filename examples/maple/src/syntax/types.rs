//! Primitive and derived types.

use std::ops::Index;

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prim {
    /// `void`.
    Void,
    /// `u1`. Every value but zero converts to 1.
    Bool,
    /// A signed integer or bit field of this width.
    Signed(u8),
    /// An unsigned integer or bit field of this width.
    Unsigned(u8),
    /// `ptr`, `ref`, `a32` and `a64`, with the width.
    Address(u8),
    /// `f32` and `f64`, with the width.
    Float(u8),
    /// `agg`, with the size in bytes.
    Aggregate(i64),
    /// What a register holds: any value, as it was assigned.
    Any,
}

impl Prim {
    /// The type of `ptr` and `ref`.
    pub const POINTER: Prim = Prim::Address(64);

    /// The width of an integer of this type.
    pub fn bits(self) -> u8 {
        match self {
            Prim::Bool => 1,
            Prim::Signed(n) | Prim::Unsigned(n) | Prim::Address(n) | Prim::Float(n) => n,
            Prim::Void | Prim::Aggregate(_) | Prim::Any => 64,
        }
    }

    /// The number of bytes that a value takes.
    pub fn size(self) -> i64 {
        match self {
            Prim::Aggregate(size) => size,
            _ => self.bits().div_ceil(8).next_power_of_two().into(),
        }
    }

    /// The least and the greatest value, if this is a type of integers or addresses.
    pub fn bounds(self) -> Option<(i128, i128)> {
        let count = 1_i128 << self.bits();
        match self {
            Prim::Signed(_) => Some((-count / 2, count / 2 - 1)),
            Prim::Bool | Prim::Unsigned(_) | Prim::Address(_) => Some((0, count - 1)),
            Prim::Void | Prim::Float(_) | Prim::Aggregate(_) | Prim::Any => None,
        }
    }

    /// `n`, converted to this type.
    pub fn wrap(self, n: i128) -> i128 {
        match self.bounds() {
            Some(_) if self == Prim::Bool => (n != 0).into(),
            Some((low, high)) => (n.wrapping_sub(low) & (high - low)) + low,
            None => n,
        }
    }

    /// The integer type of the same width.
    pub fn with_sign(self, signed: bool) -> Prim {
        if signed { Prim::Signed(self.bits()) } else { Prim::Unsigned(self.bits()) }
    }
}

/// The bytes of a block that a field id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// Where they start.
    pub offset: i64,
    /// What they hold.
    pub prim: Prim,
}

/// A type. Declared types are told apart by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub(crate) usize);

/// What a type is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A primitive type.
    Prim(Prim),
    /// A pointer.
    Pointer(TypeId),
    /// An array, with its length unless that is left open.
    Array(TypeId, Option<i64>),
    /// A function, with its parameters and results.
    Function(Vec<TypeId>, Vec<TypeId>),
    /// A struct, a union, a class or an interface.
    Composite(Composite),
    /// A type parameter, or a name that the file does not declare.
    Opaque,
}

/// A struct, a union, a class or an interface.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Composite {
    /// Which of these it is.
    pub kind: CompositeKind,
    /// The class that a class extends.
    pub parent: Option<TypeId>,
    /// The interfaces that it implements or extends.
    pub interfaces: Vec<TypeId>,
    /// Its fields, after its parent if it has one.
    pub members: Vec<Member>,
}

/// The kinds of [`Composite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is named for its keyword")]
pub enum CompositeKind {
    Struct,
    Union,
    Class,
    Interface,
}

/// A field of a [`Composite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    /// Its type.
    pub ty: TypeId,
    /// Its distance in bytes from the start.
    pub offset: i64,
}

/// What is known of one type.
#[derive(Debug)]
pub(crate) struct Entry {
    pub ty: Type,
    pub name: Option<String>,
    pub size: i64,
    pub alignment: i64,
    /// How many field ids lie inside it.
    pub fields: i64,
}

/// The types of a program.
#[derive(Debug, Default)]
pub struct Types(pub(crate) Vec<Entry>);

impl Types {
    /// The size of a value in bytes.
    pub fn size(&self, id: TypeId) -> i64 {
        self.0[id.0].size
    }

    /// The name that the type was declared by, with its prefix.
    pub fn name(&self, id: TypeId) -> Option<&str> {
        self.0[id.0].name.as_deref()
    }

    /// How a whole value of the type is held.
    pub fn prim(&self, id: TypeId) -> Prim {
        match self[id] {
            Type::Prim(prim) => prim,
            Type::Pointer(_) | Type::Function(..) => Prim::POINTER,
            Type::Array(..) | Type::Composite(_) | Type::Opaque => Prim::Aggregate(self.size(id)),
        }
    }

    /// The class that a class extends.
    pub fn parent(&self, id: TypeId) -> Option<TypeId> {
        self.composite(id)?.parent
    }

    /// The interfaces that a type names in its declaration.
    pub fn interfaces(&self, id: TypeId) -> &[TypeId] {
        self.composite(id).map_or(&[], |composite| &composite.interfaces)
    }

    pub(crate) fn composite(&self, id: TypeId) -> Option<&Composite> {
        if let Type::Composite(composite) = &self[id] { Some(composite) } else { None }
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.0[id.0].ty
    }
}
