//! Decisions about a spec that come before any Rust: what depends on what, how each equation is
//! solved, and how comprehensions are joined.

mod changed_rows;
mod derivative;
mod equations;
mod finiteness;
mod graph;
mod hosts;
pub mod joins;
mod monotone;
pub mod roots;
pub mod rules;
pub mod slices;
pub mod syntax;
mod tail_calls;
mod tracing;
mod transitive;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rabbit_types::ir::{
    Definition, EquationId, ExprKind, FunctionId, HostKind, HostVariableId, IdVec, Node, Pattern,
    PatternKind, RuleId, Spec, Type, TypeId, Value, ValueId,
};

pub use equations::{Component, Method, Round, Solving, has_hook};
pub use graph::{Graph, Thing, first_system, has_state, is_solved_everywhere, pivot};
use rules::RulePlan;
use syntax::{Var, Vars};
pub use transitive::Move;

pub struct Plan {
    /// The spec, in which an equation without an argument has become a value wherever it is known
    /// to be solved.
    pub spec: Spec,
    /// That value, for each such equation.
    pub snapshots: BTreeMap<EquationId, ValueId>,
    pub graph: Graph,
    pub solving: IdVec<EquationId, Solving>,
    /// The equations that call each other, callees first.
    pub components: Vec<Component>,
    pub rules: IdVec<RuleId, RulePlan>,
    /// The types whose Rust type is `Copy`.
    pub copy: HashSet<TypeId>,
    /// The patterns that bind each host variable: several, if it is in alternatives.
    pub host_patterns: BTreeMap<HostVariableId, Vec<Pattern>>,
    /// Whether a result can depend on the order in which symbols get their ids.
    pub order_sensitive: bool,
    /// The copies of equations' bodies from which successors are derived.
    pub traced: BTreeMap<EquationId, FunctionId>,
    used: Vars,
}

impl Plan {
    /// With `pictures`, any indexed equation can be drawn.
    pub fn new(spec: &Spec, pictures: bool) -> Self {
        let mut spec = spec.clone();
        hosts::borrow_inputs(&mut spec);
        let snapshots = add_snapshots(&mut spec);
        let graph = Graph::new(&spec, &snapshots);
        let (solving, components) = equations::plan(&mut spec, &graph, &snapshots);
        let order_sensitive = !spec.hosts.is_empty() || !monotone::is_confluent(&spec, &solving);
        let traced = tracing::add_traced_bodies(&mut spec, &components, pictures);
        let graph = if traced.is_empty() { graph } else { Graph::new(&spec, &snapshots) };

        let (mut host_patterns, mut used) = (BTreeMap::<_, Vec<_>>::new(), Vars::new());
        for (_, root) in roots::roots(&mut spec) {
            let root = roots::shared(root);
            used.extend(syntax::mentioned([root]));
            for node in root.descendants() {
                if let Node::Pattern(pattern @ Pattern { kind: PatternKind::Host(host), .. }) = node
                {
                    host.binds.iter().for_each(|bind| {
                        host_patterns.entry(bind.1).or_default().push(pattern.clone())
                    });
                }
            }
        }
        for step in &spec.steps {
            if let rabbit_types::ir::Action::Val { values, .. } = &step.action {
                used.extend(values.iter().map(|value| Var::Local(value.0)));
            }
        }
        let written = Vec::from_iter(spec.rules.values().cloned());
        let rules =
            IdVec::from_iter(written.into_iter().map(|it| RulePlan::new(&mut spec, &graph, it)));
        used.extend(rules.values().flat_map(RulePlan::mentioned));
        let copy = copy_types(&spec);
        Self {
            spec,
            snapshots,
            graph,
            solving,
            components,
            rules,
            copy,
            host_patterns,
            order_sensitive,
            traced,
            used,
        }
    }

    /// Whether `pattern` matches anything, and nothing looks at what it matched.
    pub fn ignores(&self, pattern: &Pattern) -> bool {
        syntax::is_irrefutable(pattern) && syntax::bound(pattern).is_disjoint(&self.used)
    }

    /// The equations and the values that `equation` reads, if threads can solve its points apart
    /// and find just what one would.
    pub fn divisible(&self, equation: EquationId) -> Option<(Vec<EquationId>, Vec<ValueId>)> {
        let spec = &self.spec;
        if self.order_sensitive || !spec.systems.is_empty() {
            return None;
        }
        let is_queried = |id| spec.queries.values().any(|query| query.equation == id);
        let (mut equations, mut values) = (Vec::new(), Vec::new());
        for thing in self.graph.reach([Thing::Equation(equation)]) {
            match thing {
                Thing::Equation(id) if is_solved_everywhere(spec, id) && !is_queried(id) => {
                    equations.push(id);
                }
                Thing::Value(value) => values.push(value),
                Thing::Function(_) | Thing::Type(_) | Thing::Enumerates(_) => {}
                _ => return None,
            }
        }
        let within = syntax::types_within(spec, pivot(spec, equation)?.point);
        let is_large = within.into_iter().any(|ty| matches!(spec.types[ty], Type::Symbol(_)));
        is_large.then_some((equations, values))
    }

    /// The symbol and host sets that `equation` enumerates, and that can grow while it is solved.
    pub fn growing_sets(&self, equation: EquationId) -> BTreeSet<TypeId> {
        self.graph.enumerated(Thing::Equation(equation))
    }
}

/// Gives each equation without an argument a value, which is all that is seen of it outside its
/// group.
fn add_snapshots(spec: &mut Spec) -> BTreeMap<EquationId, ValueId> {
    let mut snapshots = BTreeMap::new();
    for (id, equation) in spec.equations.iter() {
        if let Definition::Constant(_) = equation.definition {
            let value = Value { name: equation.name.clone(), ty: equation.result };
            snapshots.insert(id, spec.values.push(value));
        }
    }
    let groups: IdVec<EquationId, _> =
        spec.equations.values().map(|equation| equation.group).collect();
    for (owner, root) in roots::roots(spec) {
        syntax::rewrite(root, &mut |expr| {
            if let ExprKind::Equation(used) = expr.kind
                && let Some(&value) = snapshots.get(&used)
                && !matches!(owner, Thing::Equation(user) if groups[user] == groups[used])
            {
                expr.kind = ExprKind::Value(value);
            }
        });
    }
    snapshots
}

fn copy_types(spec: &Spec) -> HashSet<TypeId> {
    let mut copy = HashSet::new();
    for (id, ty) in spec.types.iter() {
        let is_copy = match ty {
            Type::Host(host) => spec.hosts[*host].kind != HostKind::Lattice,
            Type::Int | Type::Bool | Type::Enum(_) | Type::Symbol(_) => true,
            Type::Constraint | Type::Variable(_) => true,
            Type::Pair(..) | Type::Sum(_) | Type::Flat(_) => {
                spec.parts(id).iter().all(|part| copy.contains(part))
            }
            _ => false,
        };
        copy.extend(is_copy.then_some(id));
    }
    copy
}
