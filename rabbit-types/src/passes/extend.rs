//! Gives an analysis its own copy of each earlier equation with a state that it calls.
//!
//! Such a call raises the equation's pre-states, and the earlier solution must not change. The copy
//! is brought to the same state by running again the steps that fed the original.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::event::action_nodes;
use crate::ir::*;
use crate::rewrite::{Entity, Renaming, Visit, Watermark, exprs, nodes, pivot};

/// Makes the copies for the analysis whose entities are those since `start`. Returns its actions,
/// preceded by the earlier steps that must run again on the copies.
pub fn extend(
    spec: &mut Spec,
    owners: &FxHashMap<Entity, AnalysisId>,
    start: Watermark,
    mut own: Vec<Action>,
) -> Vec<Action> {
    let is_earlier = |equation: &Equation| owners.contains_key(&Entity::Group(equation.group));
    let is_stateful = |id| pivot(spec, id).is_some_and(|pivot| pivot.state.is_some());
    if !spec.equations.iter().any(|(id, equation)| is_stateful(id) && is_earlier(equation)) {
        return own;
    }
    let mut roots = start.since(spec);
    roots.extend(own.iter().flat_map(|action| action_uses(spec, action)));
    let own_nodes = own.iter().flat_map(|action| action_nodes(spec, action));
    let mut called: BTreeSet<_> = stateful_calls(spec, own_nodes.collect()).collect();

    // A step that feeds a copied group may call further groups, so this is repeated to a fixpoint.
    // `tainted` holds what runs a called group, and must be copied with it.
    let mut feeding: Vec<&Step> = Vec::new();
    let mut tainted = FxHashSet::default();
    let reached = loop {
        let feeding_uses = feeding.iter().flat_map(|step| action_uses(spec, &step.action));
        let roots = Vec::from_iter(roots.iter().copied().chain(feeding_uses));
        // An earlier group with a state runs only if it is called. A look-up or a query reads it.
        let is_idle = |it: Entity| {
            matches!(it, Entity::Group(id) if has_state(spec, id))
                && owners.contains_key(&it)
                && !called.contains(&it)
        };
        let running = closure(roots.iter().copied(), |it| {
            if is_idle(it) { flows(spec, it) } else { uses(spec, it) }
        });
        let running = running.into_iter().filter(|&it| !is_idle(it));
        let running_nodes = running.flat_map(|entity| nodes(spec, entity));
        let feeding_nodes = feeding.iter().flat_map(|step| action_nodes(spec, &step.action));
        let nodes = running_nodes.chain(feeding_nodes).collect();
        called.extend(stateful_calls(spec, nodes));
        called.retain(|group| owners.contains_key(group));
        if called.iter().all(|group| tainted.contains(group)) {
            break closure(roots.into_iter(), |it| uses(spec, it));
        }
        let analyses: FxHashSet<_> = called.iter().map(|group| owners[group]).collect();
        tainted = users(spec, owners, &analyses, &called);
        let feeds = |step: &&Step| {
            analyses.contains(&step.analysis)
                && action_uses(spec, &step.action).iter().any(|used| tainted.contains(used))
        };
        feeding = spec.steps.iter().filter(feeds).collect();
    };
    if called.is_empty() {
        return own;
    }

    let mut actions: Vec<_> = feeding.iter().map(|step| step.action.clone()).collect();
    let mut copied: BTreeSet<_> = reached.intersection(&tainted).copied().collect();
    for action in &actions {
        match action {
            Action::Val { values, .. } => {
                copied.extend(values.iter().map(|it| Entity::Value(it.1)))
            }
            Action::Solve(group) => {
                copied.extend(spec.groups[*group].equations.iter().copied().map(Entity::Equation));
            }
            Action::Input { .. } | Action::Close(_) => {}
        }
    }
    let mut renaming: Renaming = copied.into_iter().map(|it| (it, it.duplicate(spec))).collect();
    start.since(spec).into_iter().for_each(|entity| entity.rewrite(spec, &mut renaming));
    actions.append(&mut own);
    actions.visit(&mut renaming);
    actions
}

/// Whether every equation of a group has a state. Looking up any other may solve it.
fn has_state(spec: &Spec, group: GroupId) -> bool {
    let stateful = |&id| pivot(spec, id).is_some_and(|pivot| pivot.state.is_some());
    spec.groups[group].equations.iter().all(stateful)
}

/// The functions that give the successors of a group's points.
fn flows(spec: &Spec, entity: Entity) -> Vec<Entity> {
    let Entity::Group(id) = entity else { return Vec::new() };
    let flows = spec.groups[id].equations.iter().filter_map(|&id| pivot(spec, id)?.flow);
    flows.map(Entity::Function).collect()
}

/// The groups of the equations with a state that these nodes call.
fn stateful_calls<'a>(spec: &'a Spec, nodes: Vec<Node<'a>>) -> impl Iterator<Item = Entity> {
    exprs(nodes).filter_map(|expr| match expr.kind {
        ExprKind::Equation(id) if pivot(spec, id).is_some_and(|pivot| pivot.state.is_some()) => {
            Some(Entity::Group(spec.equations[id].group))
        }
        _ => None,
    })
}

/// The entities of these analyses that run one of `groups`, directly or transitively.
fn users(
    spec: &Spec,
    owners: &FxHashMap<Entity, AnalysisId>,
    analyses: &FxHashSet<AnalysisId>,
    groups: &BTreeSet<Entity>,
) -> FxHashSet<Entity> {
    let mut users = FxHashMap::<Entity, Vec<Entity>>::default();
    for (&user, _) in owners.iter().filter(|(_, owner)| analyses.contains(owner)) {
        uses(spec, user).into_iter().for_each(|used| users.entry(used).or_default().push(user));
    }
    closure(groups.iter().copied(), |used| users.get(&used).cloned().unwrap_or_default())
}

/// All that is reachable from `start`.
fn closure(
    start: impl Iterator<Item = Entity>,
    next: impl Fn(Entity) -> Vec<Entity>,
) -> FxHashSet<Entity> {
    let mut found = FxHashSet::default();
    let mut pending = start.collect::<Vec<_>>();
    while let Some(entity) = pending.pop() {
        if found.insert(entity) {
            pending.extend(next(entity));
        }
    }
    found
}

fn action_uses(spec: &Spec, action: &Action) -> Vec<Entity> {
    match *action {
        Action::Solve(group) => vec![Entity::Group(group)],
        Action::Close(system) => vec![Entity::System(system)],
        Action::Input { .. } | Action::Val { .. } => run_by(spec, action_nodes(spec, action)),
    }
}

/// What may run when `entity` does. A group stands for its equations.
fn uses(spec: &Spec, entity: Entity) -> Vec<Entity> {
    let group_of = |id: EquationId| Entity::Group(spec.equations[id].group);
    let mut used = run_by(spec, nodes(spec, entity));
    match entity {
        Entity::Group(id) => {
            let group = &spec.groups[id];
            let accelerators =
                group.widenings.iter().chain(&group.narrowings).map(|it| it.function);
            used.extend(accelerators.map(Entity::Function).chain(flows(spec, entity)));
        }
        Entity::Query(id) => {
            used.push(group_of(spec.queries[id].equation));
            used.extend(spec.queries[id].flow.map(Entity::Function));
        }
        Entity::System(id) => {
            let system = &spec.systems[id];
            used.extend(system.equations.iter().map(|&id| group_of(id)));
            used.extend(system.rules.iter().copied().map(Entity::Rule));
            used.extend(system.images.iter().copied().map(Entity::Image));
        }
        _ => {}
    }
    used
}

/// What may run when these nodes do. Values, solutions and equations without an argument have been
/// computed before, so they do not count.
fn run_by<'a>(spec: &'a Spec, nodes: Vec<Node<'a>>) -> Vec<Entity> {
    let entity = |expr: &Expr| match expr.kind {
        ExprKind::Function(id) => Some(Entity::Function(id)),
        ExprKind::ApplyQuery(id, _) | ExprKind::Holds(id, _) => Some(Entity::Query(id)),
        ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => {
            let equation = &spec.equations[id];
            matches!(equation.definition, Definition::Function { .. })
                .then_some(Entity::Group(equation.group))
        }
        _ => None,
    };
    exprs(nodes).filter_map(entity).collect()
}
