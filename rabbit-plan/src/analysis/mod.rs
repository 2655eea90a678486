//! The decisions about whole declarations, which are made on the typed core before it is lowered.

mod finiteness;
mod hosts;
mod solvers;
mod tail_calls;
mod tracing;

use std::collections::BTreeMap;
use std::mem;

use rabbit_types::ir::{
    Definition, EquationId, ExprKind, FunctionId, GroupId, HostVariableId, IdVec, Node, Pattern,
    PatternKind, Spec, Type, TypeId, Value, ValueId,
};
use rustc_hash::FxHashSet;
pub use solvers::{Method, Solving, Stratum, has_hook};

use crate::dependencies::{Dependencies, Snapshots, Vertex};
use crate::joins;
use crate::roots::{Owner, roots, roots_mut};
use crate::syntax::{self, Vars, has_state, is_solved_everywhere, pivot};

pub struct Analysis {
    /// The spec, in which an equation without an argument has become a value wherever it is known
    /// to be solved, and the premises of rules are flat.
    pub spec: Spec,
    pub snapshots: Snapshots,
    pub dependencies: Dependencies,
    pub solving: IdVec<EquationId, Solving>,
    /// Callees first.
    pub strata: Vec<Stratum>,
    /// The copies of equations' bodies from which successors are derived.
    pub traced: BTreeMap<EquationId, FunctionId>,
    /// The patterns that bind each host variable: several, if it is in alternatives.
    pub host_patterns: BTreeMap<HostVariableId, Vec<Pattern>>,
    /// The variables that some expression mentions.
    pub mentioned: Vars,
    pub bool: TypeId,
    /// What can call an equation whose solution may depend on the order of its calls.
    order_sensitive: FxHashSet<Vertex>,
}

impl Analysis {
    /// With `pictures`, any indexed equation can be drawn.
    pub fn new(spec: &Spec, pictures: bool) -> Self {
        let mut spec = spec.clone();
        hosts::borrow_inputs(&mut spec);
        let snapshots = add_snapshots(&mut spec);
        let mut dependencies = Dependencies::new(&spec, &snapshots);
        let (solving, strata) = solvers::choose(&mut spec, &dependencies, &snapshots);
        let traced = tracing::add_traced_bodies(&mut spec, &strata, pictures);
        if !traced.is_empty() {
            dependencies = Dependencies::new(&spec, &snapshots);
        }
        for id in spec.rules.ids() {
            let premises = mem::take(&mut spec.rules[id].premises);
            spec.rules[id].premises = joins::flatten(&mut spec, premises);
        }

        let sensitive = solving.iter().filter(|(_, it)| it.general || !it.monotone);
        let order_sensitive =
            dependencies.leading_to(sensitive.map(|(id, _)| Vertex::Equation(id)));
        let bool = spec.types.intern(Type::Bool);
        let host_patterns = host_patterns(&spec);
        let mentioned = syntax::mentioned(roots(&spec).into_iter().map(|(_, root)| root));
        Self {
            spec,
            snapshots,
            dependencies,
            solving,
            strata,
            traced,
            host_patterns,
            mentioned,
            bool,
            order_sensitive,
        }
    }

    /// Whether the order in which `vertex` runs, among others, can reach a result.
    pub fn is_order_sensitive(&self, vertex: Vertex) -> bool {
        self.order_sensitive.contains(&vertex)
    }

    /// Whether the order of several evaluations of `nodes` can reach a result. They are in the
    /// body of an equation of `group`, if one is given.
    pub fn depends_on_order<'n>(
        &self,
        nodes: impl IntoIterator<Item = Node<'n>>,
        group: Option<GroupId>,
    ) -> bool {
        let spec = &self.spec;
        !self.order_sensitive.is_empty()
            && syntax::expressions(nodes).any(|expr| match expr.kind {
                // From outside its group, a look-up in an equation with a state only reads.
                ExprKind::Lookup(_, id, ..) if has_state(spec, id) => {
                    group == Some(spec.equations[id].group)
                }
                ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => {
                    self.is_order_sensitive(Vertex::Equation(id))
                }
                ExprKind::Function(id) => self.is_order_sensitive(Vertex::Function(id)),
                // A function value may be any function.
                _ => matches!(spec.types[expr.ty], Type::Function(..)),
            })
    }

    /// Whether ids can reach a result in a way that no loop of the plan orders: host values print
    /// in order of their ids, and the runtime goes through rules and paths by them.
    pub fn sorts_rows(&self) -> bool {
        let spec = &self.spec;
        let is_sensitive = |(owner, root): (Owner, Node<'_>)| {
            matches!(owner, Owner::Rule(_) | Owner::Image(_) | Owner::Query(_))
                && self.depends_on_order([root], None)
        };
        !spec.hosts.is_empty() || roots(spec).into_iter().any(is_sensitive)
    }

    /// The equations and the values that `equation` reads, if threads can solve its points apart
    /// and find just what one would.
    pub fn division(&self, equation: EquationId) -> Option<(Vec<EquationId>, Vec<ValueId>)> {
        let spec = &self.spec;
        let within = syntax::types_within(spec, pivot(spec, equation)?.point);
        let is_large = within.into_iter().any(|ty| matches!(spec.types[ty], Type::Symbol(_)));
        if !is_large || self.is_order_sensitive(Vertex::Equation(equation)) {
            return None;
        }
        let is_queried = |id| spec.queries.values().any(|query| query.equation == id);
        let has_own_table =
            |ty| matches!(spec.types[ty], Type::Host(_) | Type::Constraint | Type::Variable(_));
        let mut equations = Vec::new();
        let mut values = Vec::new();
        for vertex in self.dependencies.reach([Vertex::Equation(equation)]) {
            match vertex {
                Vertex::Equation(id) if is_solved_everywhere(spec, id) && !is_queried(id) => {
                    equations.push(id)
                }
                Vertex::Value(value) => values.push(value),
                Vertex::Type(ty) if !has_own_table(ty) => {}
                Vertex::Function(_) | Vertex::Enumerates(_) => {}
                _ => return None,
            }
        }
        Some((equations, values))
    }
}

/// Gives each equation without an argument a value, which is all that is seen of it outside its
/// group.
fn add_snapshots(spec: &mut Spec) -> Snapshots {
    let mut snapshots = Snapshots::new();
    for (id, equation) in spec.equations.iter() {
        if let Definition::Constant(_) = equation.definition {
            let value = Value { name: equation.name.clone(), ty: equation.result };
            snapshots.insert(id, spec.values.push(value));
        }
    }
    let groups: IdVec<EquationId, _> =
        spec.equations.values().map(|equation| equation.group).collect();
    for (owner, root) in roots_mut(spec) {
        syntax::rewrite(root, &mut |expr| {
            if let ExprKind::Equation(used) = expr.kind
                && let Some(&value) = snapshots.get(&used)
                && !matches!(owner, Owner::Equation(user) if groups[user] == groups[used])
            {
                expr.kind = ExprKind::Value(value);
            }
        });
    }
    snapshots
}

fn host_patterns(spec: &Spec) -> BTreeMap<HostVariableId, Vec<Pattern>> {
    let mut patterns = BTreeMap::<_, Vec<_>>::new();
    for node in roots(spec).into_iter().flat_map(|(_, root)| root.descendants()) {
        if let Node::Pattern(pattern @ Pattern { kind: PatternKind::Host(host), .. }) = node {
            for (_, variable) in &host.binds {
                patterns.entry(*variable).or_default().push(pattern.clone());
            }
        }
    }
    patterns
}
