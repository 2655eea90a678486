//! Partly known types: as text for messages, and as types of the core once they are known.

use rustc_hash::FxHashMap;

use super::terms::{Terms, Var};
use crate::ir::{Type, TypeId};
use crate::world::{Classes, Head, Shown, World};

/// A message spells out this many parts of a type.
const SHOWN_PARTS: usize = 40;

const CLASS_NAMES: [(Classes, &str); 10] = [
    (Classes::TEXT, "a string"),
    (Classes::HOST, "a host type"),
    (Classes::MAP, "a map"),
    (Classes::COLLECTION, "a set or a map"),
    (Classes::CALLABLE, "a function or a map"),
    (Classes::LATTICE, "a lattice"),
    (Classes::ARITHMETIC, "`int` or a lattice"),
    (Classes::ESCAPE, "a type that an escape can have"),
    (Classes::ORDERED, "a type with an order"),
    (Classes::DATA, "a type without functions"),
];

impl Terms {
    /// What is known of `var`, as a phrase such as "`int` or `Const`".
    pub fn describe(&self, world: &mut World, var: Var) -> String {
        if self.structure(var).is_some() {
            return format!("`{}`", self.shown(world, var, &mut { SHOWN_PARTS }).text);
        }
        let Some(heads) = self.heads(var) else {
            let named = CLASS_NAMES.iter().find(|(class, _)| self.classes(var).contains(*class));
            return named.map_or("any type", |(_, name)| name).to_owned();
        };
        let head = |head: &Head| match head {
            Head::Atom(ty) => format!("`{}`", world.show(*ty)),
            Head::Pair => "a tuple".to_owned(),
            Head::Power => "a set".to_owned(),
            Head::Function => "a function".to_owned(),
        };
        let more = (heads.len() > 3).then(|| "the like".to_owned());
        heads.iter().take(3).map(head).chain(more).collect::<Vec<_>>().join(" or ")
    }

    fn shown(&self, world: &mut World, var: Var, fuel: &mut usize) -> Shown {
        let Some((head, parts)) = self.structure(var).filter(|_| *fuel > 0) else {
            return Shown::atom("_");
        };
        *fuel -= 1;
        if let Some(ty) = self.export(world, var, &mut FxHashMap::default())
            && !world.is_too_large(ty)
        {
            return world.shown(ty);
        }
        let mut part = |position: usize| self.shown(world, parts[position], fuel);
        match head {
            Head::Pair => Shown::product(part(0), part(1)),
            Head::Power => Shown::prefixed("power", part(0)),
            Head::Function => Shown::arrow(part(0), part(1)),
            Head::Atom(ty) => world.shown(ty),
        }
    }

    /// The type that `var` is, if all of it is known. `exported` remembers earlier answers.
    pub fn export(
        &self,
        world: &mut World,
        var: Var,
        exported: &mut FxHashMap<Var, Option<TypeId>>,
    ) -> Option<TypeId> {
        let root = self.root(var);
        let (head, parts) = self.structure(root)?;
        if let Head::Atom(ty) = head {
            return Some(ty);
        }
        if let Some(&known) = exported.get(&root) {
            return known;
        }
        let parts: Option<Vec<_>> =
            parts.iter().map(|&p| self.export(world, p, exported)).collect();
        let ty = parts.map(|parts| match head {
            Head::Pair => world.intern(Type::Pair(parts[0], parts[1])),
            Head::Power => world.intern(Type::Power(parts[0])),
            _ => world.intern(Type::Function(parts[0], parts[1])),
        });
        exported.insert(root, ty);
        ty
    }
}
