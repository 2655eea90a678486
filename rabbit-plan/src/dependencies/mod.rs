//! The dependency graph: what each part of a spec can lead to when it runs.

mod vertex;

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};
use rabbit_types::ir::{Action, EquationId, Expr, ExprKind, Spec, SystemId, Type, TypeId, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};
pub use vertex::Vertex;
use vertex::{computed_types, mentions, open_sets, parts_of_nodes, unbounded_types};

use crate::roots::{Owner, roots};
use crate::syntax::{first_system, has_state, is_solved_everywhere, pivot, types_within};

/// For each equation without an argument, the value that holds its solution.
pub type Snapshots = BTreeMap<EquationId, ValueId>;

#[derive(Debug, Default)]
pub struct Dependencies {
    graph: DiGraph<Vertex, ()>,
    nodes: FxHashMap<Vertex, NodeIndex>,
    /// The strongly connected components, each after all that it leads to.
    pub components: Vec<Vec<Vertex>>,
    on_cycle: FxHashSet<Vertex>,
    /// The collection types of which a value may stand for "all elements".
    unbounded: BTreeSet<TypeId>,
    /// For each vertex that can be read, the step that gives it.
    given_by: FxHashMap<Vertex, usize>,
}

impl Dependencies {
    pub fn new(spec: &Spec, snapshots: &Snapshots) -> Self {
        let roots = roots(spec);
        let nodes = || roots.iter().map(|&(_, root)| root);
        let unbounded = unbounded_types(spec, nodes());
        let parts_of_nodes = parts_of_nodes(spec, nodes());

        let mut edges = Edges::default();
        for &(owner, root) in &roots {
            for node in root.descendants() {
                let computed = computed_types(spec, node, &parts_of_nodes);
                edges.link(owner.into(), mentions(spec, node, &unbounded));
                edges.link(owner.into(), computed.into_iter().map(Vertex::Computes));
            }
        }
        edges.link_items(spec);
        let given_by = edges.link_steps(spec, snapshots);

        let mut this = Self { unbounded, given_by, ..Self::default() };
        this.add_edges(&edges);
        this.find_components();
        this
    }

    fn add_edges(&mut self, edges: &Edges) {
        // Vertices are added in order, so that components are found in the order of the text.
        let vertices = BTreeSet::from_iter(edges.0.keys().chain(edges.0.values().flatten()));
        self.nodes = vertices.into_iter().map(|&it| (it, self.graph.add_node(it))).collect();
        for (from, targets) in &edges.0 {
            for to in targets {
                self.graph.add_edge(self.nodes[from], self.nodes[to], ());
            }
        }
    }

    fn find_components(&mut self) {
        for members in kosaraju_scc(&self.graph) {
            let is_cycle = members.len() > 1 || self.graph.contains_edge(members[0], members[0]);
            let mut vertices = Vec::from_iter(members.into_iter().map(|node| self.graph[node]));
            vertices.sort();
            if is_cycle {
                self.on_cycle.extend(&vertices);
            }
            self.components.push(vertices);
        }
    }

    /// Whether `vertex` can lead back to itself.
    pub fn is_recursive(&self, vertex: Vertex) -> bool {
        self.on_cycle.contains(&vertex)
    }

    /// Whether escapes add elements to the symbol or host set `ty`.
    pub fn grows(&self, ty: TypeId) -> bool {
        self.nodes.contains_key(&Vertex::Makes(ty))
    }

    /// Whether going through `set` may fail because it holds nearly all integers.
    pub fn may_be_endless(&self, spec: &Spec, set: &Expr) -> bool {
        !matches!(set.kind, ExprKind::Set(..) | ExprKind::Range(..))
            && self.unbounded.contains(&set.ty)
            && types_within(spec, set.ty).into_iter().any(|part| spec.types[part] == Type::Int)
    }

    /// The `starts` and all that they lead to, in order.
    pub fn reach(&self, starts: impl IntoIterator<Item = Vertex>) -> Vec<Vertex> {
        let mut reached = Vec::from_iter(starts);
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(reached.iter().filter_map(|start| self.nodes.get(start)));
        reached.extend(search.iter(&self.graph).map(|node| self.graph[node]));
        reached.sort_unstable();
        reached.dedup();
        reached
    }

    /// The `ends`, and all that leads to them.
    pub fn leading_to(&self, ends: impl IntoIterator<Item = Vertex>) -> FxHashSet<Vertex> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(ends.into_iter().filter_map(|end| self.nodes.get(&end)));
        search.iter(Reversed(&self.graph)).map(|node| self.graph[node]).collect()
    }

    /// Of the `reached` vertices, the sets that are listed and can grow.
    pub fn growing_sets(&self, reached: &[Vertex]) -> impl Iterator<Item = TypeId> {
        reached.iter().filter_map(|vertex| match *vertex {
            Vertex::Enumerates(ty) if self.grows(ty) => Some(ty),
            _ => None,
        })
    }

    /// The positions of the steps that can change what the `vertices` give.
    pub fn needs(&self, vertices: impl IntoIterator<Item = Vertex>) -> BTreeSet<usize> {
        let mut needs = BTreeSet::new();
        let mut extended = Vec::new();
        for vertex in self.reach(vertices) {
            needs.extend(self.given_by.get(&vertex));
            match vertex {
                Vertex::Points(equation) => extended.push(Vertex::Equation(equation)),
                Vertex::Enumerates(ty) => extended.push(Vertex::Makes(ty)),
                _ => {}
            }
        }
        // Any step that calls an equation adds to its points, and likewise for the elements of a set.
        for vertex in self.leading_to(extended) {
            if let Vertex::Step(position) = vertex {
                needs.insert(position);
            }
        }
        needs
    }
}

impl From<Owner> for Vertex {
    fn from(owner: Owner) -> Self {
        match owner {
            Owner::Step(position) => Self::Step(position),
            Owner::Function(id) => Self::Function(id),
            Owner::Equation(id) => Self::Equation(id),
            Owner::Query(id) => Self::Query(id),
            Owner::Rule(id) => Self::Rule(id),
            Owner::Image(id) => Self::Image(id),
        }
    }
}

/// What showing or querying the function equation `id` does.
pub fn showing(spec: &Spec, id: EquationId) -> Vec<Vertex> {
    let mut vertices = vec![Vertex::Equation(id)];
    match pivot(spec, id) {
        Some(pivot) if is_solved_everywhere(spec, id) => {
            vertices.extend(open_sets(spec, pivot.point).map(Vertex::Enumerates));
        }
        _ => vertices.push(Vertex::Points(id)),
    }
    vertices.extend(pivot(spec, id).and_then(|pivot| pivot.flow).map(Vertex::Function));
    vertices
}

#[derive(Default)]
struct Edges(BTreeMap<Vertex, BTreeSet<Vertex>>);

impl Edges {
    fn link(&mut self, from: Vertex, to: impl IntoIterator<Item = Vertex>) {
        self.0.entry(from).or_default().extend(to);
    }

    fn link_items(&mut self, spec: &Spec) {
        for (id, ty) in spec.types.iter() {
            self.link(Vertex::Type(id), spec.parts(id).into_iter().map(Vertex::Type));
            if let Type::Order(order) = *ty {
                let operations = spec.orders[order].join.into_iter().chain(spec.orders[order].meet);
                self.link(Vertex::Type(id), operations.map(Vertex::Function));
            }
        }
        for (id, equation) in spec.equations.iter() {
            let group = &spec.groups[equation.group];
            let hooks = group.widenings.iter().chain(&group.narrowings);
            self.link(Vertex::Equation(id), hooks.map(|hook| Vertex::Function(hook.function)));
            self.link(Vertex::Equation(id), has_state(spec, id).then_some(Vertex::Points(id)));
        }
        for (id, query) in spec.queries.iter() {
            self.link(Vertex::Query(id), showing(spec, query.equation));
            self.link(Vertex::Query(id), query.flow.map(Vertex::Function));
        }
    }

    /// Also tells which step gives each value and each solution.
    fn link_steps(&mut self, spec: &Spec, snapshots: &Snapshots) -> FxHashMap<Vertex, usize> {
        let mut given_by = FxHashMap::default();
        for (position, step) in spec.steps.iter().enumerate() {
            let this = Vertex::Step(position);
            let mut values = Vec::new();
            match &step.action {
                Action::Input { .. } => {}
                Action::Val { values: bound, .. } => {
                    values.extend(bound.iter().map(|(_, value)| *value))
                }
                Action::Solve(group) => {
                    for equation in &spec.groups[*group].equations {
                        if let Some(&value) = snapshots.get(equation) {
                            self.link(this, [Vertex::Equation(*equation)]);
                            values.push(value);
                        }
                    }
                }
                Action::Close(system) => {
                    self.link_system(this, spec, *system, snapshots);
                    given_by.insert(Vertex::Solution(*system), position);
                }
            }
            for value in values {
                given_by.insert(Vertex::Value(value), position);
                // Whoever reads a function may call it, and so do whatever its step mentions.
                let within = types_within(spec, spec.values[value].ty);
                let has_function =
                    within.iter().any(|&ty| matches!(spec.types[ty], Type::Function(..)));
                self.link(Vertex::Value(value), has_function.then_some(this));
            }
        }
        given_by
    }

    fn link_system(&mut self, step: Vertex, spec: &Spec, id: SystemId, snapshots: &Snapshots) {
        let system = &spec.systems[id];
        self.link(step, system.rules.iter().copied().map(Vertex::Rule));
        self.link(step, system.images.iter().copied().map(Vertex::Image));
        for &equation in &system.equations {
            let reads = match (snapshots.get(&equation), first_system(spec, equation)) {
                (Some(&value), _) => vec![Vertex::Value(value)],
                (_, Some(first)) if first != id => vec![Vertex::Solution(first)],
                _ => showing(spec, equation),
            };
            self.link(step, reads);
        }
    }
}
