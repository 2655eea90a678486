//! Finds the constraints that reach no system, and those that add nothing to one.
//!
//! A system collects what equations evaluate to. So a `val` or a `fun` counts only if an equation
//! takes its constraints, and an equation with an argument only if something calls it.

use rabbit_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes;
use crate::ir::*;
use crate::rewrite::{Entity, exprs, nodes, pivot};

const ADD_AN_EQUATION: &str = "only equations add to a system";

/// `all` are the spec's expressions.
pub fn uncollected(spec: &Spec, all: &[&Expr]) -> Vec<Diagnostic> {
    let mut vals = FxHashMap::default();
    for step in &spec.steps {
        if let Action::Val { expr, values, .. } = &step.action {
            vals.extend(values.iter().map(|&(_, id)| (id, expr)));
        }
    }
    let holders = Holders { spec, vals };
    let equations: Vec<_> = spec.systems.values().flat_map(|it| &it.equations).copied().collect();
    let collected = holders.reached(equations.iter().copied().map(Entity::Equation), |_| true);
    // Templates and extended analyses make copies. One that is collected vouches for the others.
    let is_collected: FxHashSet<_> = collected.iter().map(|&it| holders.name(it).span).collect();

    let mut warnings = Vec::new();
    for (id, value) in spec.values.iter() {
        if !holds_constraints(spec, value.ty) || is_collected.contains(&value.name.span) {
            continue;
        }
        let is_own = |it: Entity| matches!(it, Entity::Function(_)) && !collected.contains(&it);
        let own = holders.reached([Entity::Value(id)], is_own);
        if own.into_iter().any(|it| holders.states_constraints(it)) {
            let name = &value.name.text;
            let help = format!("{ADD_AN_EQUATION}: write `eqn {name} = …` in place of `val`");
            warnings.push(warning(&value.name, "no equation takes this value").help(help));
        }
    }
    // A spec that reads no input and looks nothing up may be a library for a later file.
    let reads_input = spec.steps.iter().any(|it| matches!(it.action, Action::Input { .. }));
    if warnings.is_empty()
        && (reads_input || all.iter().any(|it| matches!(it.kind, ExprKind::Solution(..))))
    {
        warnings.extend(uncalled_equations(spec, &equations, all));
        if equations.is_empty() {
            let mut functions = spec.functions.ids().map(Entity::Function);
            let unused = functions.rfind(|&it| holders.states_constraints(it));
            warnings.extend(unused.map(|it| uncalled(holders.name(it))));
        }
    }
    warnings
}

fn warning(name: &Name, label: &str) -> Diagnostic {
    let message = format!("the constraints of `{}` reach no system", name.text);
    Diagnostic::warning(codes::UNCOLLECTED, message).at(name.span, label)
}

fn uncalled(name: &Name) -> Diagnostic {
    let help = format!("call it from an equation, as in `eqn system = {} …`", name.text);
    warning(name, "no equation calls this").help(help)
}

/// The groups of `equations` that never run, each by its first equation.
fn uncalled_equations(spec: &Spec, equations: &[EquationId], all: &[&Expr]) -> Vec<Diagnostic> {
    let group_read_by = |expr: &Expr| match expr.kind {
        ExprKind::Equation(id) | ExprKind::Lookup(_, id, ..) => Some(spec.equations[id].group),
        _ => None,
    };
    let mut reads = FxHashMap::<GroupId, usize>::default();
    for group in all.iter().filter_map(|expr| group_read_by(expr)) {
        *reads.entry(group).or_default() += 1;
    }
    let runs_unasked = |&id: &EquationId| {
        let is_total = |pivot: &Pivot| pivot.layout == Layout::Index;
        matches!(spec.equations[id].definition, Definition::Constant(_))
            || pivot(spec, id).is_some_and(is_total)
    };
    let mut groups: Vec<_> = equations.iter().map(|&id| spec.equations[id].group).collect();
    groups.sort_unstable();
    groups.dedup();

    let mut running = FxHashSet::<Span>::default();
    let mut idle = Vec::new();
    for group in groups {
        let members = &spec.groups[group].equations;
        let own = exprs(nodes(spec, Entity::Group(group)));
        let own_reads = own.filter(|it| group_read_by(it) == Some(group)).count();
        let name = &spec.equations[members[0]].name;
        if members.iter().any(runs_unasked) || reads.get(&group).is_some_and(|&it| it > own_reads) {
            running.insert(name.span);
        } else {
            idle.push(name);
        }
    }
    idle.into_iter().filter(|name| !running.contains(&name.span)).map(uncalled).collect()
}

/// Warns of `X@i <- X@i`, where `i` is made of variables.
pub fn self_inclusion(expr: &Expr) -> Option<Diagnostic> {
    let ExprKind::Constraint(left, Rhs::Variable(right)) = &expr.kind else { return None };
    is_same_variable(left, right).then(|| {
        Diagnostic::warning(codes::SELF_INCLUSION, "this constraint always holds")
            .at(expr.span, "both sides are one variable")
            .help("name the variable that the values come from on the right")
    })
}

fn is_same_variable(a: &Expr, b: &Expr) -> bool {
    use ExprKind as E;
    match (&a.kind, &b.kind) {
        (E::Variable(a, Some(i)), E::Variable(b, Some(j))) => a == b && is_same_variable(i, j),
        (E::Local(a), E::Local(b)) => a == b,
        (E::Cast(i, a), E::Cast(j, b)) => i == j && is_same_variable(a, b),
        (E::Pair(a, b), E::Pair(c, d)) => is_same_variable(a, c) && is_same_variable(b, d),
        (E::Escape(a), E::Escape(b)) => {
            a.rust == b.rust && matches!(&a.uses[..], [(name, _)] if *name == a.rust)
        }
        _ => false,
    }
}

fn holds_constraints(spec: &Spec, ty: TypeId) -> bool {
    spec.types[ty] == Type::Constraint
        || spec.parts(ty).into_iter().any(|part| holds_constraints(spec, part))
}

/// The equations, values and functions of a spec, as holders of constraints.
struct Holders<'a> {
    spec: &'a Spec,
    vals: FxHashMap<ValueId, &'a Expr>,
}

impl<'a> Holders<'a> {
    fn name(&self, holder: Entity) -> &'a Name {
        match holder {
            Entity::Value(id) => &self.spec.values[id].name,
            Entity::Function(id) => &self.spec.functions[id].name,
            Entity::Equation(id) => &self.spec.equations[id].name,
            _ => unreachable!("nothing else holds constraints"),
        }
    }

    fn exprs(&self, holder: Entity) -> impl Iterator<Item = &'a Expr> {
        exprs(match holder {
            Entity::Value(id) => self.vals.get(&id).map(|it| Node::Expr(it)).into_iter().collect(),
            _ => nodes(self.spec, holder),
        })
    }

    fn states_constraints(&self, holder: Entity) -> bool {
        self.exprs(holder).any(|expr| matches!(expr.kind, ExprKind::Constraint(..)))
    }

    /// The roots, and the values and functions that pass `test` and that they take constraints
    /// from.
    fn reached(
        &self,
        roots: impl IntoIterator<Item = Entity>,
        test: impl Fn(Entity) -> bool,
    ) -> FxHashSet<Entity> {
        let mut found = FxHashSet::default();
        let mut pending = Vec::from_iter(roots);
        while let Some(holder) = pending.pop() {
            if !found.insert(holder) {
                continue;
            }
            for expr in self.exprs(holder) {
                let used = match expr.kind {
                    ExprKind::Value(id) => Entity::Value(id),
                    ExprKind::Function(id) => Entity::Function(id),
                    _ => continue,
                };
                if holds_constraints(self.spec, expr.ty) && test(used) {
                    pending.push(used);
                }
            }
        }
        found
    }
}
