//! What each part of a spec can lead to when it runs.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rabbit_types::ir::{
    Action, Definition, EquationId, Expr, ExprKind, FunctionId, HostKind, ImageId, Node, Operator,
    Pivot, Qualifier, QueryId, RuleId, Spec, SystemId, Type, TypeId, ValueId,
};

use super::finiteness::{computed_types, parts_of_nodes};
use super::roots::{roots, shared};
use super::syntax::{expressions, types_within};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Thing {
    /// Running the step at this position.
    Step(usize),
    Function(FunctionId),
    /// Calling an equation.
    Equation(EquationId),
    Query(QueryId),
    Rule(RuleId),
    Image(ImageId),
    /// Working with a type, which can run the functions of an `order` in it.
    Type(TypeId),
    /// Reading a value.
    Value(ValueId),
    /// Reading the solution of a closed system.
    Solution(SystemId),
    /// Seeing which points of an equation have been called, or with what states.
    Points(EquationId),
    /// Making new elements of a symbol or host set.
    Makes(TypeId),
    /// Computing integers, symbols or host values from others, which can go on for ever. What an
    /// escape takes from the nodes of a tree is not computed: there is only so much of it.
    Computes(TypeId),
    /// Going through all the elements of a symbol or host set.
    Enumerates(TypeId),
}

#[derive(Debug, Default)]
pub struct Graph {
    edges: BTreeMap<Thing, BTreeSet<Thing>>,
    /// The things that lead to each other, those that are led to first.
    pub components: Vec<Vec<Thing>>,
    on_cycle: HashSet<Thing>,
    /// The symbol and host sets that escapes add to.
    growing: BTreeSet<TypeId>,
    /// The collection types of which a value may stand for "all elements".
    unbounded: BTreeSet<TypeId>,
    /// For each thing that can be read, the step that gives it.
    given_by: BTreeMap<Thing, usize>,
    /// For each equation and growing set, the steps that can add to it.
    extended_by: BTreeMap<Thing, Vec<usize>>,
}

impl Graph {
    pub fn new(spec: &Spec, snapshots: &BTreeMap<EquationId, ValueId>) -> Self {
        let mut graph = Self::default();
        let mut copy = spec.clone();
        let roots =
            Vec::from_iter(roots(&mut copy).into_iter().map(|(owner, root)| (owner, shared(root))));
        let unbounded = unbounded_types(spec, roots.iter().map(|root| root.1));
        let parts_of_nodes = parts_of_nodes(spec, roots.iter().map(|root| root.1));
        for (owner, root) in roots {
            for node in root.descendants() {
                graph.link(owner, mentions(spec, node, &unbounded));
                let computed = computed_types(spec, node, &parts_of_nodes);
                graph.link(owner, computed.into_iter().map(Thing::Computes));
            }
        }
        graph.unbounded = unbounded;
        graph.link_items(spec);
        graph.link_steps(spec, snapshots);
        graph.find_components();
        for position in 0..spec.steps.len() {
            for thing in graph.reach([Thing::Step(position)]) {
                if let Thing::Equation(_) | Thing::Makes(_) = thing {
                    graph.extended_by.entry(thing).or_default().push(position);
                }
            }
        }
        let made = graph.edges.values().flatten();
        graph.growing = made
            .filter_map(|thing| if let Thing::Makes(ty) = thing { Some(*ty) } else { None })
            .collect();
        graph
    }

    fn link(&mut self, from: Thing, to: impl IntoIterator<Item = Thing>) {
        self.edges.entry(from).or_default().extend(to);
    }

    fn link_items(&mut self, spec: &Spec) {
        for (id, ty) in spec.types.iter() {
            self.link(Thing::Type(id), spec.parts(id).into_iter().map(Thing::Type));
            if let Type::Order(order) = *ty {
                let order = &spec.orders[order];
                self.link(
                    Thing::Type(id),
                    order.join.into_iter().chain(order.meet).map(Thing::Function),
                );
            }
        }
        for (id, equation) in spec.equations.iter() {
            let group = &spec.groups[equation.group];
            let hooks = group.widenings.iter().chain(&group.narrowings);
            self.link(Thing::Equation(id), hooks.map(|hook| Thing::Function(hook.function)));
            self.link(Thing::Equation(id), has_state(spec, id).then_some(Thing::Points(id)));
        }
        for (id, query) in spec.queries.iter() {
            self.link(Thing::Query(id), Self::showing(spec, query.equation));
            self.link(Thing::Query(id), query.flow.map(Thing::Function));
        }
    }

    /// What showing or querying the function equation `id` does.
    pub fn showing(spec: &Spec, id: EquationId) -> Vec<Thing> {
        let mut things = vec![Thing::Equation(id)];
        match pivot(spec, id) {
            Some(pivot) if is_solved_everywhere(spec, id) => {
                things.extend(open_sets(spec, pivot.point).map(Thing::Enumerates));
            }
            _ => things.push(Thing::Points(id)),
        }
        things.extend(pivot(spec, id).and_then(|pivot| pivot.flow).map(Thing::Function));
        things
    }

    fn link_steps(&mut self, spec: &Spec, snapshots: &BTreeMap<EquationId, ValueId>) {
        for (position, step) in spec.steps.iter().enumerate() {
            let this = Thing::Step(position);
            let given: Vec<ValueId> = match &step.action {
                Action::Input { .. } => Vec::new(),
                Action::Val { values, .. } => values.iter().map(|value| value.1).collect(),
                Action::Solve(group) => {
                    let members = spec.groups[*group].equations.iter();
                    let constants = members.filter_map(|id| snapshots.get_key_value(id));
                    self.link(this, constants.clone().map(|(&id, _)| Thing::Equation(id)));
                    constants.map(|(_, &value)| value).collect()
                }
                Action::Close(id) => {
                    let system = &spec.systems[*id];
                    let rules = system.rules.iter().copied().map(Thing::Rule);
                    let images = system.images.iter().copied().map(Thing::Image);
                    self.link(this, rules.chain(images.clone()));
                    for &equation in &system.equations {
                        let reads = match (snapshots.get(&equation), first_system(spec, equation)) {
                            (Some(&value), _) => vec![Thing::Value(value)],
                            (_, Some(first)) if first != *id => vec![Thing::Solution(first)],
                            _ => Self::showing(spec, equation),
                        };
                        self.link(this, reads);
                    }
                    self.given_by.insert(Thing::Solution(*id), position);
                    Vec::new()
                }
            };
            for value in given {
                self.given_by.insert(Thing::Value(value), position);
                // Whoever reads a function may call it, and so do whatever its step mentions.
                let within = types_within(spec, spec.values[value].ty);
                let is_function =
                    within.iter().any(|&ty| matches!(spec.types[ty], Type::Function(..)));
                self.link(Thing::Value(value), is_function.then_some(this));
            }
        }
    }

    fn find_components(&mut self) {
        let mut graph = DiGraph::<Thing, ()>::new();
        let nodes: BTreeMap<_, _> =
            self.edges.keys().map(|&thing| (thing, graph.add_node(thing))).collect();
        for (from, targets) in &self.edges {
            for to in targets.iter().filter_map(|to| nodes.get(to)) {
                graph.add_edge(nodes[from], *to, ());
            }
        }
        for members in kosaraju_scc(&graph) {
            let mut things = Vec::from_iter(members.into_iter().map(|node| graph[node]));
            things.sort();
            if things.len() > 1 || self.edges[&things[0]].contains(&things[0]) {
                self.on_cycle.extend(&things);
            }
            self.components.push(things);
        }
    }

    /// Whether `thing` can lead back to itself.
    pub fn is_recursive(&self, thing: Thing) -> bool {
        self.on_cycle.contains(&thing)
    }

    /// Whether escapes add elements to the symbol or host set `ty`.
    pub fn grows(&self, ty: TypeId) -> bool {
        self.growing.contains(&ty)
    }

    /// Whether going through `set` may fail because it holds nearly all integers.
    pub fn may_be_endless(&self, spec: &Spec, set: &Expr) -> bool {
        !matches!(set.kind, ExprKind::Set(..) | ExprKind::Range(..))
            && self.unbounded.contains(&set.ty)
            && types_within(spec, set.ty).into_iter().any(|part| spec.types[part] == Type::Int)
    }

    /// The `starts`, and all that they lead to.
    pub fn reach(&self, starts: impl IntoIterator<Item = Thing>) -> BTreeSet<Thing> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(starts));
        while let Some(thing) = pending.pop() {
            if reached.insert(thing) {
                pending.extend(self.edges.get(&thing).into_iter().flatten());
            }
        }
        reached
    }

    /// The growing sets that `thing` can enumerate.
    pub fn enumerated(&self, thing: Thing) -> BTreeSet<TypeId> {
        let reached = self.reach([thing]).into_iter();
        reached
            .filter_map(|thing| match thing {
                Thing::Enumerates(ty) if self.grows(ty) => Some(ty),
                _ => None,
            })
            .collect()
    }

    /// The steps before position `end` that can change what the `things` give.
    pub fn needs(&self, things: impl IntoIterator<Item = Thing>, end: usize) -> BTreeSet<usize> {
        let mut needs = BTreeSet::new();
        for thing in self.reach(things) {
            needs.extend(self.given_by.get(&thing));
            needs.extend(
                match thing {
                    Thing::Points(equation) => self.extended_by.get(&Thing::Equation(equation)),
                    Thing::Enumerates(ty) => self.extended_by.get(&Thing::Makes(ty)),
                    _ => None,
                }
                .into_iter()
                .flatten(),
            );
        }
        needs.retain(|&step| step < end);
        needs
    }
}

pub fn pivot(spec: &Spec, equation: EquationId) -> Option<&Pivot> {
    match &spec.equations[equation].definition {
        Definition::Function { pivot, .. } => pivot.as_ref(),
        Definition::Constant(_) => None,
    }
}

/// The system that gathers the constraints of `equation`. Those that extend it get the same ones.
pub fn first_system(spec: &Spec, equation: EquationId) -> Option<SystemId> {
    spec.steps.iter().find_map(|step| match step.action {
        Action::Close(id) if spec.systems[id].equations.contains(&equation) => Some(id),
        _ => None,
    })
}

pub fn has_state(spec: &Spec, equation: EquationId) -> bool {
    pivot(spec, equation).is_some_and(|pivot| pivot.state.is_some())
}

/// Whether `equation` is total, over an index set whose elements can all be listed.
pub fn is_solved_everywhere(spec: &Spec, equation: EquationId) -> bool {
    let is_listed = |ty: TypeId| match spec.types[ty] {
        Type::Int | Type::Constraint | Type::Variable(_) => false,
        Type::Host(host) => spec.hosts[host].kind == HostKind::Value,
        _ => true,
    };
    pivot(spec, equation).is_some_and(|pivot| {
        pivot.state.is_none() && types_within(spec, pivot.point).into_iter().all(is_listed)
    })
}

/// The symbol and host sets within `ty`.
fn open_sets(spec: &Spec, ty: TypeId) -> impl Iterator<Item = TypeId> {
    types_within(spec, ty)
        .into_iter()
        .filter(|&ty| matches!(spec.types[ty], Type::Symbol(_) | Type::Host(_)))
}

/// The collection types of which a value may stand for "all elements".
fn unbounded_types<'s>(spec: &Spec, roots: impl Iterator<Item = Node<'s>>) -> BTreeSet<TypeId> {
    let has_default = |rule: &_| matches!(rule, rabbit_types::ir::MapRule::Otherwise(_));
    let tops = expressions(roots).filter(|expr| match &expr.kind {
        ExprKind::Top | ExprKind::Fold(Operator::Times, _) => true,
        ExprKind::Map(_, rules) => rules.iter().any(has_default),
        _ => false,
    });
    let greatest = spec.equations.values().filter(|equation| spec.groups[equation.group].greatest);
    let types: BTreeSet<TypeId> =
        tops.map(|expr| expr.ty).chain(greatest.map(|equation| equation.result)).collect();
    types.into_iter().flat_map(|ty| types_within(spec, ty)).collect()
}

/// What `node` itself does, apart from its children.
fn mentions(spec: &Spec, node: Node<'_>, unbounded: &BTreeSet<TypeId>) -> Vec<Thing> {
    use ExprKind as E;
    let expr = match node {
        Node::Pattern(pattern) => return vec![Thing::Type(pattern.ty)],
        Node::Expr(expr) => expr,
    };
    let mut things = vec![Thing::Type(expr.ty)];
    let mut listed: Vec<&Expr> = Vec::new();
    match &expr.kind {
        E::Value(value) => things.push(Thing::Value(*value)),
        E::Function(function) => things.push(Thing::Function(*function)),
        E::Equation(equation) => things.push(Thing::Equation(*equation)),
        E::Lookup(_, equation, coordinate, _) => {
            let is_call =
                *coordinate == rabbit_types::ir::Coordinate::Point && !has_state(spec, *equation);
            things.extend(
                [Thing::Equation(*equation)]
                    .into_iter()
                    .chain((!is_call).then_some(Thing::Points(*equation))),
            );
        }
        E::ApplyQuery(query, _) | E::Holds(query, _) => things.push(Thing::Query(*query)),
        E::Solution(system, ..) => things.push(Thing::Solution(*system)),
        E::Escape(_) => things.extend(open_sets(spec, expr.ty).map(Thing::Makes)),
        E::Universe => things.extend(open_sets(spec, expr.ty).map(Thing::Enumerates)),
        E::Size(collection) | E::Fold(_, collection) => listed.push(collection),
        E::Set(_, qualifiers)
        | E::MapComprehension(_, qualifiers)
        | E::Quantified(_, qualifiers, _) => {
            listed.extend(qualifiers.iter().filter_map(|qualifier| match qualifier {
                Qualifier::Each(_, source) | Qualifier::Entry(_, _, source) => Some(source),
                Qualifier::Guard(_) => None,
            }));
        }
        _ => {}
    }
    for source in listed.into_iter().filter(|source| unbounded.contains(&source.ty)) {
        things.extend(open_sets(spec, spec.parts(source.ty)[0]).map(Thing::Enumerates));
    }
    things
}
