//! Gathers an analysis's equations, rules and images into constraint systems, and closes each
//! system before its first look-up.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Event;
use crate::codes;
use crate::graph::Components;
use crate::ir::*;
use crate::rewrite::{Entity, Visit, Visitor, Watermark, exprs, nodes};
use crate::world::World;

#[derive(Default)]
pub struct Systems {
    /// The sets whose variables each set's `rhs` allows.
    pub right_sides: FxHashMap<ConstraintSetId, Vec<ConstraintSetId>>,
    /// The system of each set in the analysis that declares it.
    homes: FxHashMap<ConstraintSetId, SystemId>,
    /// The sets that the constraints in a value belong to.
    stated: FxHashMap<ValueId, Vec<ConstraintSetId>>,
}

/// A declaration that adds to a system.
struct Feeder {
    /// Its position among the events.
    position: usize,
    entity: Entity,
    /// Never empty.
    sets: Vec<ConstraintSetId>,
}

struct Lookup {
    position: usize,
    family: FamilyId,
    span: Span,
}

impl Systems {
    /// The placeholder for the system of a look-up, until its analysis has been scheduled.
    pub fn unassigned() -> SystemId {
        SystemId::new(u32::MAX as usize)
    }

    pub fn home(&self, set: ConstraintSetId) -> Option<SystemId> {
        self.homes.get(&set).copied()
    }

    /// Makes the systems of an analysis, and puts their `Close` steps among its events.
    pub(super) fn close(
        &mut self,
        world: &mut World,
        start: Watermark,
        events: &mut Vec<Event>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<SystemId> {
        if world.spec.constraint_sets.is_empty() {
            return Vec::new();
        }
        let feeders = self.feeders(world, events);
        let spec = &mut world.spec;
        let lookups = lookups(spec, events);
        let mut assigned = self.homes.clone();
        let mut closes = Vec::new();
        for feeders in self.connect(spec, &feeders) {
            let system = self.gather(spec, &feeders);
            let first =
                lookups.iter().find(|it| system.sets.contains(&spec.families[it.family].set));
            if let Some(first) = first {
                if let Some(late) = feeders.iter().find(|it| it.position >= first.position) {
                    diagnostics.push(early_lookup(spec, first, late.entity));
                } else if let Some(call) = feeding_call(spec, &events[first.position..], &feeders) {
                    diagnostics.push(too_early(spec, first).also(call, "this may add constraints"));
                }
            }
            let id = spec.systems.push(system);
            for &set in &spec.systems[id].sets {
                assigned.insert(set, id);
                self.homes.entry(set).or_insert(id);
            }
            closes.push((first.map_or(events.len(), |first| first.position), id));
        }

        let of_family = |(id, family): (_, &Family)| Some((id, *assigned.get(&family.set)?));
        let mut assignment = Assignment(spec.families.iter().filter_map(of_family).collect());
        let mut checked = FxHashSet::default();
        for lookup in lookups.iter().filter(|lookup| checked.insert(lookup.family)) {
            let system = assignment.0.get(&lookup.family);
            diagnostics.extend(system.and_then(|&system| self.missing_image(spec, system, lookup)));
        }
        start.since(spec).into_iter().for_each(|entity| entity.rewrite(spec, &mut assignment));
        events.visit(&mut assignment);

        closes.sort_unstable();
        for &(position, system) in closes.iter().rev() {
            events.insert(position, Event::Step(Action::Close(system)));
        }
        closes.into_iter().map(|(_, system)| system).collect()
    }

    fn feeders(&mut self, world: &World, events: &[Event]) -> Vec<Feeder> {
        let spec = &world.spec;
        let mut feeders = Vec::new();
        for (position, event) in events.iter().enumerate() {
            let mut add = |entity, sets| feeders.push(Feeder { position, entity, sets });
            match *event {
                Event::Step(Action::Val { ref values, .. }) => {
                    for (_, id) in values
                        .iter()
                        .filter(|(_, id)| holds_constraints(world, spec.values[*id].ty))
                    {
                        self.stated.insert(*id, self.stated_in(world, event.nodes(spec)));
                    }
                }
                Event::Step(Action::Solve(group)) => {
                    let equations = spec.groups[group].equations.iter();
                    for &id in
                        equations.filter(|&&id| holds_constraints(world, spec.equations[id].result))
                    {
                        let entity = Entity::Equation(id);
                        add(entity, self.stated_in(world, nodes(spec, entity)));
                    }
                }
                Event::Item(entity @ Entity::ConstraintSet(set)) => {
                    add(entity, self.tied(spec, set))
                }
                Event::Item(entity @ Entity::Image(id)) => {
                    add(entity, vec![spec.constructors[spec.images[id].constructor].set]);
                }
                Event::Item(entity @ Entity::Rule(_)) => {
                    let nodes = event.nodes(spec).into_iter().flat_map(Node::descendants);
                    add(entity, nodes.filter_map(|node| set_of_variable(spec, node)).collect());
                }
                _ => {}
            }
        }
        feeders.retain(|feeder| !feeder.sets.is_empty());
        feeders
    }

    /// The sets of the constraints that may be in the value of these nodes.
    fn stated_in<'a>(&self, world: &'a World, mut pending: Vec<Node<'a>>) -> Vec<ConstraintSetId> {
        let spec = &world.spec;
        let mut sets = Vec::new();
        let mut seen = FxHashSet::default();
        while !pending.is_empty() {
            for expr in exprs(std::mem::take(&mut pending)) {
                let entity = match expr.kind {
                    ExprKind::Variable(..) => {
                        sets.extend(set_of_variable(spec, Node::Expr(expr)));
                        continue;
                    }
                    ExprKind::Value(id) => {
                        sets.extend(self.stated.get(&id).into_iter().flatten());
                        continue;
                    }
                    ExprKind::Function(id) => Entity::Function(id),
                    ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => Entity::Equation(id),
                    _ => continue,
                };
                if holds_constraints(world, expr.ty) && seen.insert(entity) {
                    pending.extend(nodes(spec, entity));
                }
            }
        }
        sets.sort_unstable();
        sets.dedup();
        sets
    }

    /// `set`, and the sets whose variables its constraints can mention, transitively.
    fn tied(&self, spec: &Spec, set: ConstraintSetId) -> Vec<ConstraintSetId> {
        let mut sets = vec![set];
        let mut next = 0;
        while let Some(&set) = sets.get(next) {
            next += 1;
            let constructors = spec.constructors.values().filter(|it| it.set == set);
            let mut types: Vec<_> = constructors.filter_map(|it| it.argument).collect();
            let mut found = self.right_sides.get(&set).cloned().unwrap_or_default();
            while let Some(ty) = types.pop() {
                match spec.types[ty] {
                    Type::Variable(other) => found.push(other),
                    _ => types.extend(spec.parts(ty)),
                }
            }
            for other in found {
                if !sets.contains(&other) {
                    sets.push(other);
                }
            }
        }
        sets
    }

    /// The feeders, in connected components: no two share a constraint set.
    fn connect<'a>(&self, spec: &Spec, feeders: &'a [Feeder]) -> Vec<Vec<&'a Feeder>> {
        let mut components = Components::new(feeders.len());
        let mut first_feeder = FxHashMap::default();
        for (position, feeder) in feeders.iter().enumerate() {
            let inherited = feeder.sets.iter().filter_map(|&set| self.home(set));
            for set in inherited.flat_map(|home| &spec.systems[home].sets).chain(&feeder.sets) {
                components.merge(position, *first_feeder.entry(*set).or_insert(position));
            }
        }
        let groups = components.groups(0..feeders.len()).into_iter();
        groups.map(|group| group.into_iter().map(|position| &feeders[position]).collect()).collect()
    }

    /// The system of these feeders, on top of the earlier systems that they mention.
    fn gather(&self, spec: &Spec, feeders: &[&Feeder]) -> System {
        let mut sets: Vec<_> = feeders.iter().flat_map(|feeder| feeder.sets.clone()).collect();
        let mut entities: Vec<_> = feeders.iter().map(|feeder| feeder.entity).collect();
        for home in sets.iter().filter_map(|&set| self.home(set)).collect::<FxHashSet<_>>() {
            let home = &spec.systems[home];
            sets.extend(&home.sets);
            entities.extend(home.equations.iter().copied().map(Entity::Equation));
            entities.extend(home.rules.iter().copied().map(Entity::Rule));
            entities.extend(home.images.iter().copied().map(Entity::Image));
        }
        sets.sort_unstable();
        sets.dedup();
        entities.sort_unstable();
        entities.dedup();
        let mut system = System {
            sets,
            equations: Vec::new(),
            rules: Vec::new(),
            images: Vec::new(),
            solved: Vec::new(),
        };
        for entity in entities {
            match entity {
                Entity::Equation(id) => system.equations.push(id),
                Entity::Rule(id) => system.rules.push(id),
                Entity::Image(id) => {
                    let constructor = spec.images[id].constructor;
                    system
                        .images
                        .retain(|&earlier| spec.images[earlier].constructor != constructor);
                    system.images.push(id);
                }
                _ => {}
            }
        }
        let is_solved = |&set: &_| self.without_image(spec, &system, set).is_none();
        System { solved: system.sets.iter().copied().filter(is_solved).collect(), ..system }
    }

    /// An atomic constructor that the variables of `set` depend on, and that has no image.
    fn without_image<'a>(
        &self,
        spec: &'a Spec,
        system: &System,
        set: ConstraintSetId,
    ) -> Option<&'a Constructor> {
        let sets = self.tied(spec, set);
        let has_image = |id| system.images.iter().any(|&it| spec.images[it].constructor == id);
        let lacks_image =
            |&(id, it): &(_, &Constructor)| it.atomic && sets.contains(&it.set) && !has_image(id);
        spec.constructors.iter().find(lacks_image).map(|(_, constructor)| constructor)
    }

    fn missing_image(&self, spec: &Spec, system: SystemId, lookup: &Lookup) -> Option<Diagnostic> {
        let family = &spec.families[lookup.family];
        let name = &self.without_image(spec, &spec.systems[system], family.set)?.name;
        let message =
            format!("`{}` has no solution, because `{}` has no image", family.name.text, name.text);
        Some(
            Diagnostic::error(codes::MISSING_IMAGE, message)
                .at(lookup.span, "looked up here")
                .also(name.span, "this constructor is atomic")
                .help(format!(
                    "say what it stands for, with `cim {} … = …` above the look-up",
                    name.text
                )),
        )
    }
}

/// Tells each look-up its system.
struct Assignment(FxHashMap<FamilyId, SystemId>);

impl Visitor for Assignment {
    fn expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Solution(system, family, _) = &mut expr.kind
            && let Some(&assigned) = self.0.get(family)
        {
            *system = assigned;
        }
    }
}

fn holds_constraints(world: &World, ty: TypeId) -> bool {
    world.mentions(ty, &|ty| *ty == Type::Constraint)
}

fn set_of_variable(spec: &Spec, node: Node<'_>) -> Option<ConstraintSetId> {
    match node {
        Node::Expr(Expr { kind: ExprKind::Variable(family, _), .. })
        | Node::Pattern(Pattern { kind: PatternKind::Variable(family, _), .. }) => {
            Some(spec.families[*family].set)
        }
        _ => None,
    }
}

fn lookups(spec: &Spec, events: &[Event]) -> Vec<Lookup> {
    let in_event = |(position, event): (usize, &Event)| {
        let lookup = |expr: &Expr| match expr.kind {
            ExprKind::Solution(_, family, _) => Some(Lookup { position, family, span: expr.span }),
            _ => None,
        };
        exprs(event.nodes(spec)).filter_map(lookup).collect::<Vec<_>>()
    };
    events.iter().enumerate().flat_map(in_event).collect()
}

/// An expression in the steps among `events` that may call an equation among the `feeders`.
fn feeding_call(spec: &Spec, events: &[Event], feeders: &[&Feeder]) -> Option<Span> {
    let callee = |expr: &Expr| match expr.kind {
        ExprKind::Function(id) => Some(Entity::Function(id)),
        ExprKind::Equation(id) => {
            matches!(spec.equations[id].definition, Definition::Function { .. })
                .then_some(Entity::Equation(id))
        }
        _ => None,
    };
    let mut seen = FxHashSet::default();
    let feeds = |call: &&Expr| {
        let mut pending = Vec::from_iter(callee(call));
        while let Some(entity) = pending.pop() {
            if feeders.iter().any(|feeder| feeder.entity == entity) {
                return true;
            }
            if seen.insert(entity) {
                pending.extend(exprs(nodes(spec, entity)).filter_map(callee));
            }
        }
        false
    };
    let steps = events.iter().filter(|event| matches!(event, Event::Step(_)));
    steps.flat_map(|step| exprs(step.nodes(spec))).find(feeds).map(|call| call.span)
}

fn too_early(spec: &Spec, lookup: &Lookup) -> Diagnostic {
    let name = &spec.families[lookup.family].name.text;
    Diagnostic::error(
        codes::EARLY_LOOKUP,
        format!("`{name}` is looked up before its constraints are complete"),
    )
    .at(lookup.span, "looked up here")
    .help("a look-up must come after the equations, rules and images of its constraint set")
}

fn early_lookup(spec: &Spec, lookup: &Lookup, feeder: Entity) -> Diagnostic {
    let error = too_early(spec, lookup);
    match feeder {
        Entity::Equation(id) => error.also(spec.equations[id].name.span, "this adds constraints"),
        Entity::Rule(id) => error.also(spec.rules[id].span, "this rule adds constraints"),
        Entity::Image(id) => {
            error.also(spec.images[id].body.span, "this image is part of the solution")
        }
        Entity::ConstraintSet(id) => {
            error.also(spec.constraint_sets[id].name.span, "this set extends it")
        }
        _ => error,
    }
}
