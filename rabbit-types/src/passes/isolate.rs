//! Cuts an `order` out of a template, so that its laws can be tried though the template itself is
//! not in the final core.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Event;
use super::compact::Compactor;
use crate::ir::*;
use crate::rewrite::{Entity, Visit, Visitor};
use crate::world::World;

/// A spec of one analysis, with the order and the functions and `val`s that it needs. Gives `None`
/// if it needs a parameter, an input, an equation or a host type. `events` are the template's.
pub fn isolate(world: &World, order: OrderId, events: &[Event]) -> Option<Spec> {
    let spec = &world.spec;
    let own_actions = events.iter().filter_map(Event::action);
    let actions: Vec<_> = spec.steps.iter().map(|step| &step.action).chain(own_actions).collect();

    let mut needs = Needs::new(spec);
    let mut needed_actions = BTreeSet::new();
    needs.entity(Entity::Order(order));
    while let Some(entity) = needs.pending.pop() {
        match entity {
            Entity::Value(id) => {
                let position = actions.iter().position(|action| defines(action, id))?;
                if needed_actions.insert(position) {
                    actions[position].visited(&mut needs);
                }
            }
            // The order of a signature has no name. Its operations are not those that will run.
            Entity::Order(id) if spec.orders[id].name.is_empty() => return None,
            Entity::Enum(_) | Entity::SymbolSet(_) | Entity::Order(_) => {}
            Entity::Local(_) | Entity::Function(_) => {}
            _ => return None,
        }
        entity.rewritten(spec, &mut needs);
    }
    if needs.types.iter().any(|&ty| matches!(spec.types[ty], Type::Host(_))) {
        return None;
    }

    let mut compactor = Compactor::new(spec, needs.entities.into_iter().collect());
    let kept: Vec<_> =
        needed_actions.into_iter().map(|it| actions[it].visited(&mut compactor)).collect();
    let mut isolated = compactor.finish();
    let Order { name, span, .. } = &spec.orders[order];
    let name = Name { text: name.clone(), span: *span, doc: String::new() };
    let analysis = isolated.analyses.push(Analysis { name, exports: Vec::new() });
    isolated.steps = kept.into_iter().map(|action| Step { analysis, action }).collect();
    Some(isolated)
}

fn defines(action: &Action, value: ValueId) -> bool {
    matches!(action, Action::Val { values, .. } if values.iter().any(|&(_, it)| it == value))
}

/// Collects the entities and types that it visits.
struct Needs<'a> {
    spec: &'a Spec,
    entities: BTreeSet<Entity>,
    types: FxHashSet<TypeId>,
    /// The entities whose records have not been visited yet.
    pending: Vec<Entity>,
}

impl<'a> Needs<'a> {
    fn new(spec: &'a Spec) -> Self {
        Self { spec, entities: BTreeSet::new(), types: FxHashSet::default(), pending: Vec::new() }
    }
}

impl Visitor for Needs<'_> {
    fn entity(&mut self, entity: Entity) -> Entity {
        if self.entities.insert(entity) {
            self.pending.push(entity);
        }
        entity
    }

    fn ty(&mut self, ty: TypeId) -> TypeId {
        if self.types.insert(ty) {
            self.spec.types[ty].visited(self);
        }
        ty
    }
}
