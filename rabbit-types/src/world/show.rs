//! Types as text, under the spec's own names.

use super::World;
use crate::ir::{Type, TypeId};

/// How tightly a type's outermost operator binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Arrow,
    Sum,
    Product,
    Prefix,
}

/// A type as text.
pub struct Shown {
    pub text: String,
    precedence: Precedence,
}

impl Shown {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), precedence: Precedence::Prefix }
    }

    pub fn prefixed(word: &str, part: Self) -> Self {
        Self::atom(format!("{word} {}", part.within(Precedence::Prefix)))
    }

    pub fn product(first: Self, second: Self) -> Self {
        let first = first.within(Precedence::Prefix);
        let second = second.within(Precedence::Product);
        Self { text: format!("{first} * {second}"), precedence: Precedence::Product }
    }

    pub fn arrow(from: Self, to: Self) -> Self {
        let text = format!("{} -> {}", from.within(Precedence::Sum), to.text);
        Self { text, precedence: Precedence::Arrow }
    }

    /// The text, in parentheses if it binds less tightly than its place needs.
    pub fn within(self, place: Precedence) -> String {
        if self.precedence < place { format!("({})", self.text) } else { self.text }
    }
}

impl World {
    pub fn show(&self, ty: TypeId) -> String {
        self.shown(ty).text
    }

    pub fn shown(&self, ty: TypeId) -> Shown {
        match self.name(ty) {
            Some(name) if *self.ty(ty) != Type::Int => Shown::atom(name),
            _ => self.spelled_out(ty),
        }
    }

    /// The type by its parts, even if it has a name.
    pub fn spelled_out(&self, ty: TypeId) -> Shown {
        self.made_of(ty, self.spec.parts(ty).into_iter().map(|part| self.shown(part)).collect())
    }

    /// The type, given the text of each of its parts.
    pub fn made_of(&self, ty: TypeId, parts: Vec<Shown>) -> Shown {
        let spec = &self.spec;
        let mut parts = parts.into_iter();
        let mut part = || parts.next().expect("each part has its text");
        match *self.ty(ty) {
            Type::Int => Shown::atom("int"),
            Type::Bool => Shown::atom("bool"),
            Type::Enum(id) => {
                Shown::atom(format!("{{{}}}", spec.enumerations[id].elements.join(", ")))
            }
            Type::Symbol(_) => Shown::atom("symbol"),
            Type::Host(id) if self.is_abstract(id) => Shown::atom(&spec.hosts[id].rust),
            Type::Host(id) => Shown::atom(format!("/{}/", spec.hosts[id].rust)),
            Type::Pair(..) => Shown::product(part(), part()),
            Type::Sum(_) | Type::LatticeSum(_) => {
                let summands: Vec<_> = parts.map(|it| it.within(Precedence::Product)).collect();
                Shown { text: summands.join(" + "), precedence: Precedence::Sum }
            }
            Type::Power(_) => Shown::prefixed("power", part()),
            Type::Flat(_) => Shown::prefixed("flat", part()),
            Type::Lift(_) => Shown::prefixed("lift", part()),
            Type::Order(_) => Shown::prefixed("order", part()),
            Type::Map(..) | Type::Function(..) => Shown::arrow(part(), part()),
            Type::Constraint => Shown::atom("constraint"),
            Type::Variable(set) => {
                Shown::atom(format!("var {}", spec.constraint_sets[set].name.text))
            }
        }
    }
}
