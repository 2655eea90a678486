//! Makes the final core: without the items of templates and signatures, and without the types that
//! only they or inference needed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Spec, Type, TypeId};
use crate::rewrite::{Entity, Renaming, Visit, Visitor, Watermark};
use crate::world::{Fact, World};

pub fn compact(world: &World, dead: &FxHashSet<Entity>) -> Spec {
    let old = &world.spec;
    let mut live = Watermark::default().since(old);
    live.retain(|entity| !dead.contains(entity));
    let mut compactor = Compactor::new(old, live);
    for fact in world.facts() {
        if let Fact::Named(ty, name) = fact {
            let ty = compactor.ty(*ty);
            compactor.new.types.declare(ty, name);
        }
    }
    compactor.rewrite_entities();
    compactor.new.analyses = old.analyses.values().map(|it| it.visited(&mut compactor)).collect();
    compactor.new.steps = old.steps.visited(&mut compactor);
    compactor.new
}

/// Copies some entities of a spec into a new one. As a visitor, it gives the new ids and types.
pub(super) struct Compactor<'a> {
    old: &'a Spec,
    new: Spec,
    live: Vec<Entity>,
    renaming: Renaming,
    types: FxHashMap<TypeId, TypeId>,
}

impl<'a> Compactor<'a> {
    /// The entities in `live` must mention no others.
    pub(super) fn new(old: &'a Spec, live: Vec<Entity>) -> Self {
        let mut new = Spec::default();
        let renaming = live.iter().map(|&it| (it, it.get(old).push(&mut new))).collect();
        Self { old, new, live, renaming, types: FxHashMap::default() }
    }

    /// The new spec, without analyses or steps.
    pub(super) fn finish(mut self) -> Spec {
        self.rewrite_entities();
        self.new
    }

    fn rewrite_entities(&mut self) {
        for entity in std::mem::take(&mut self.live) {
            let record = entity.rewritten(self.old, self);
            self.entity(entity).set(&mut self.new, record);
        }
    }
}

impl Visitor for Compactor<'_> {
    fn entity(&mut self, entity: Entity) -> Entity {
        self.renaming[&entity]
    }

    fn ty(&mut self, old: TypeId) -> TypeId {
        if let Some(&new) = self.types.get(&old) {
            return new;
        }
        // Parts come first, the base of an order included.
        self.old.parts(old).visit(self);
        let ty = match self.old.types[old] {
            Type::Host(host) => Type::Host(self.new.hosts.push(self.old.hosts[host].clone())),
            ref ty => ty.visited(self),
        };
        let new = self.new.types.intern(ty);
        self.types.insert(old, new);
        new
    }
}
