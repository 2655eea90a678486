//! Chooses how each equation is solved.

use rabbit_types::ir::{
    Accelerator, Definition, EquationId, ExprKind, Group, IdVec, Spec, Type, TypeId,
};

use super::finiteness::Finiteness;
use super::tail_calls::only_tail_calls;
use crate::dependencies::{Dependencies, Snapshots, Vertex};
use crate::monotone;
use crate::recursion::{Fixpoint, fixpoint};
use crate::roots::of_definition_mut;
use crate::syntax::{has_state, is_id_pair, pivot, rewrite};

/// Equations that call each other.
#[derive(Debug)]
pub struct Stratum {
    pub equations: Vec<EquationId>,
    pub method: Method,
    /// Why no faster method applies, if there is one for equations of its kind.
    pub reason: Option<String>,
}

#[derive(Debug)]
pub enum Method {
    /// An equation without an argument or a cycle is evaluated like a `val`.
    Once,
    Fixpoint(Fixpoint),
    /// By the runtime's solvers.
    Solver,
}

/// What is known of one equation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Solving {
    /// Its position in the list of strata.
    pub stratum: usize,
    pub recursive: bool,
    pub monotone: bool,
    /// Whether its state or its output is widened.
    pub widened: bool,
    /// Whether its unknowns can change after it has been solved once, or need widening.
    pub general: bool,
    /// Whether its stratum only passes states on, and joins the results.
    pub tail_calls: bool,
    pub finite_points: bool,
    pub finite_height: bool,
}

/// What is known of each equation, and the strata, callees first.
pub fn choose(
    spec: &mut Spec,
    dependencies: &Dependencies,
    snapshots: &Snapshots,
) -> (IdVec<EquationId, Solving>, Vec<Stratum>) {
    let mut solving = survey(spec, dependencies);
    let mut strata = Vec::new();
    for vertices in &dependencies.components {
        let equations = Vec::from_iter(vertices.iter().filter_map(|vertex| match vertex {
            Vertex::Equation(id) => Some(*id),
            _ => None,
        }));
        let Some(&first) = equations.first() else { continue };

        let reached = dependencies.reach(vertices.iter().copied());
        let why_general = why_general(spec, dependencies, &solving, &equations, &reached);
        let tail_calls = solving[first].recursive && only_tail_calls(spec, vertices);
        for &id in &equations {
            let general = why_general.is_some();
            solving[id] = Solving { stratum: strata.len(), general, tail_calls, ..solving[id] };
        }
        read_solved_values(spec, &equations, &solving, &strata, snapshots);

        let (method, reason) = match why_general {
            Some(reason) => (Method::Solver, Some(reason)),
            None => fastest(spec, dependencies, snapshots, &equations, solving[first]),
        };
        strata.push(Stratum { equations, method, reason });
    }
    (solving, strata)
}

/// The best method for `equations`, which do not need the general solver, and why none is faster.
fn fastest(
    spec: &mut Spec,
    dependencies: &Dependencies,
    snapshots: &Snapshots,
    equations: &[EquationId],
    solving: Solving,
) -> (Method, Option<String>) {
    if let Some(&function) = equations.iter().find(|id| !snapshots.contains_key(id)) {
        let is_mixed = equations.iter().any(|id| snapshots.contains_key(id));
        let name = &spec.equations[function].name.text;
        return (Method::Solver, is_mixed.then(|| format!("`{name}` has an argument")));
    }
    if !solving.recursive {
        return (Method::Once, None);
    }
    match fixpoint(spec, dependencies, equations, solving.finite_height) {
        Ok(direct @ Fixpoint::Transitive(..)) => (Method::Fixpoint(direct), None),
        Ok(rounds) => {
            let reason = why_not_transitive(spec, equations, solving);
            (Method::Fixpoint(rounds), Some(reason.to_owned()))
        }
        Err(reason) => (Method::Solver, Some(reason)),
    }
}

/// Why `equations` need semi-naive rounds instead of one pass.
fn why_not_transitive(spec: &Spec, equations: &[EquationId], solving: Solving) -> &'static str {
    let &[only] = equations else { return "several equations recurse together" };
    let ty = &spec.types[spec.equations[only].result];
    if !matches!(*ty, Type::Power(element) if is_id_pair(spec, element)) {
        "it is not a set of pairs of symbols or elements"
    } else if !solving.finite_height {
        "escapes can add symbols to it"
    } else {
        "its recursion does more than move one part of a pair and keep the other"
    }
}

/// What makes `equations` need the general solver, if anything does. They lead to `reached`.
fn why_general(
    spec: &Spec,
    dependencies: &Dependencies,
    solving: &IdVec<EquationId, Solving>,
    equations: &[EquationId],
    reached: &[Vertex],
) -> Option<String> {
    let because = |id: EquationId, fact: &str| {
        let name = &spec.equations[id].name.text;
        if equations == [id] {
            format!("it {fact}")
        } else if equations.contains(&id) {
            format!("`{name}` {fact}")
        } else {
            format!("it uses `{name}`, which {fact}")
        }
    };
    let own = equations.iter().flat_map(|&id| [Vertex::Points(id), Vertex::Equation(id)]);
    own.chain(reached.iter().copied()).find_map(|vertex| match vertex {
        Vertex::Equation(id) if solving[id].widened => Some(because(id, "is widened")),
        Vertex::Points(id) if has_state(spec, id) => Some(because(id, "has a state")),
        Vertex::Enumerates(ty) if dependencies.grows(ty) => {
            let set = spec.types.name(ty).map_or("a set".to_owned(), |name| format!("`{name}`"));
            Some(format!("it goes through {set}, to which escapes add symbols"))
        }
        _ => None,
    })
}

/// What can be said of each equation before any solver is chosen.
fn survey(spec: &Spec, dependencies: &Dependencies) -> IdVec<EquationId, Solving> {
    // A state comes from the callers, which may compute it from a look-up.
    let reached_by_any = dependencies.reach(spec.equations.ids().map(Vertex::Equation));
    let not_monotone = monotone::doubtful_equations(spec);
    let survey_one = |id: EquationId| {
        let equation = &spec.equations[id];
        let state = pivot(spec, id).and_then(|pivot| pivot.state);
        let point = match &equation.definition {
            Definition::Constant(_) => None,
            Definition::Function { parameter, pivot, .. } => {
                Some(pivot.as_ref().map_or(*parameter, |pivot| pivot.point))
            }
        };
        let has_lattice_result = spec.is_lattice(equation.result);
        let recursive = has_lattice_result && dependencies.is_recursive(Vertex::Equation(id));
        // A state can flow round a cycle through its callers, and the output with it.
        let is_joined = recursive || (state.is_some() && has_lattice_result);
        let lattices =
            Vec::from_iter(state.into_iter().chain(is_joined.then_some(equation.result)));

        let reached_by_this = dependencies.reach([Vertex::Equation(id)]);
        let reached = if state.is_some() { &reached_by_any } else { &reached_by_this };
        let finiteness = Finiteness { spec, reached };
        let group = &spec.groups[equation.group];
        Solving {
            recursive,
            monotone: !not_monotone.contains(&id),
            widened: lattices.iter().any(|&ty| has_hook(spec, group, &group.widenings, ty)),
            finite_points: point.is_none_or(|point| finiteness.has_few(point)),
            finite_height: lattices.iter().all(|&ty| finiteness.has_finite_height(ty)),
            ..Solving::default()
        }
    };
    spec.equations.ids().map(survey_one).collect()
}

/// Whether the lattice `ty`, or a part of it, has one of the `hooks` of `group`, or is a host
/// lattice, which brings its own.
pub fn has_hook(spec: &Spec, group: &Group, hooks: &[Accelerator], ty: TypeId) -> bool {
    hooks.iter().any(|hook| hook.ty == ty)
        || match spec.types[ty] {
            Type::Host(_) => !group.greatest,
            Type::Map(_, _, value) => has_hook(spec, group, hooks, value),
            Type::Pair(..) | Type::LatticeSum(_) | Type::Lift(_) => {
                spec.parts(ty).into_iter().any(|part| has_hook(spec, group, hooks, part))
            }
            _ => false,
        }
}

/// Makes `equations` read the values of the `earlier` strata that need no solver.
fn read_solved_values(
    spec: &mut Spec,
    equations: &[EquationId],
    solving: &IdVec<EquationId, Solving>,
    earlier: &[Stratum],
    snapshots: &Snapshots,
) {
    for &id in equations {
        for root in of_definition_mut(&mut spec.equations[id].definition) {
            rewrite(root, &mut |expr| {
                if let ExprKind::Equation(used) = expr.kind
                    && let Some(stratum) = earlier.get(solving[used].stratum)
                    && !matches!(stratum.method, Method::Solver)
                {
                    expr.kind = ExprKind::Value(snapshots[&used]);
                }
            });
        }
    }
}
