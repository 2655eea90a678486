//! Chooses how each equation is solved.

use std::collections::BTreeMap;

use rabbit_types::ir::{
    Accelerator, Definition, EquationId, Expr, ExprKind, Group, IdVec, Local, LocalId, Node,
    NodeMut, Spec, Type, TypeId, ValueId,
};

use super::derivative::Derivative;
use super::finiteness::Finiteness;
use super::roots::of_definition;
use super::syntax::{expressions, is_id, is_id_pair, rewrite};
use super::tail_calls::only_tail_calls;
use super::{Graph, Move, Thing, changed_rows, has_state, pivot, transitive};

/// Rounds evaluate every member each time, in one function, which suits only small components.
const MOST_IN_ROUNDS: usize = 12;

/// Equations that call each other.
#[derive(Debug)]
pub struct Component {
    pub equations: Vec<EquationId>,
    pub method: Method,
}

#[derive(Debug)]
pub enum Method {
    /// An equation without an argument or a cycle is evaluated like a `val`.
    Once,
    /// Equations without arguments are evaluated on what the last round added.
    Rounds(Vec<Round>),
    /// A relation is the closure of its first round under some moves.
    Transitive(Box<Round>, Vec<Move>),
    /// By the runtime's solvers.
    Solver,
}

/// One equation's part in a round.
#[derive(Debug)]
pub struct Round {
    pub equation: EquationId,
    /// Its value so far.
    pub known: LocalId,
    /// What the last round added to that.
    pub added: LocalId,
    pub body: Expr,
    /// Covers whatever `body` gives now and did not give before the last round.
    pub derivative: Expr,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Solving {
    /// Its position in the list of components.
    pub component: usize,
    pub recursive: bool,
    /// Whether its state or its output is widened.
    pub widened: bool,
    /// Whether its unknowns can change after it has been solved once, or need widening.
    pub general: bool,
    /// Whether its component only passes states on, and joins the results.
    pub tail_calls: bool,
    pub finite_points: bool,
    pub finite_height: bool,
}

pub fn plan(
    spec: &mut Spec,
    graph: &Graph,
    snapshots: &BTreeMap<EquationId, ValueId>,
) -> (IdVec<EquationId, Solving>, Vec<Component>) {
    let mut solving: IdVec<EquationId, Solving> =
        spec.equations.ids().map(|id| alone(spec, graph, id)).collect();
    let mut components = Vec::new();
    for things in &graph.components {
        let equations = Vec::from_iter(things.iter().filter_map(equation));
        if equations.is_empty() {
            continue;
        }
        let reached = graph.reach(things.iter().copied());
        let general = reached.iter().any(|thing| match *thing {
            Thing::Equation(other) => solving[other].widened,
            Thing::Points(other) => has_state(spec, other),
            Thing::Enumerates(ty) => graph.grows(ty),
            _ => false,
        });
        let tail_calls = solving[equations[0]].recursive && only_tail_calls(spec, things);
        for &id in &equations {
            let component = components.len();
            solving[id] = Solving { component, general, tail_calls, ..solving[id] };
        }
        use_solved(spec, &equations, &solving, &components, snapshots);
        let first = equations[0];
        let method = if general || !equations.iter().all(|id| snapshots.contains_key(id)) {
            Method::Solver
        } else if !solving[first].recursive {
            Method::Once
        } else {
            match rounds(spec, graph, &equations) {
                Some(mut rounds)
                    if let [round] = rounds.as_slice()
                        && solving[first].finite_height
                        && let Some(moves) = transitive::moves(spec, round) =>
                {
                    Method::Transitive(rounds.remove(0).into(), moves)
                }
                Some(mut rounds) => {
                    changed_rows::start_from(spec, &mut rounds);
                    Method::Rounds(rounds)
                }
                None => Method::Solver,
            }
        };
        components.push(Component { equations, method });
    }
    (solving, components)
}

fn equation(thing: &Thing) -> Option<EquationId> {
    if let Thing::Equation(id) = thing { Some(*id) } else { None }
}

/// What can be said of an equation without looking at the others.
fn alone(spec: &Spec, graph: &Graph, id: EquationId) -> Solving {
    let equation = &spec.equations[id];
    let state = pivot(spec, id).and_then(|pivot| pivot.state);
    let point = match &equation.definition {
        Definition::Constant(_) => None,
        Definition::Function { parameter, pivot, .. } => {
            Some(pivot.as_ref().map_or(*parameter, |pivot| pivot.point))
        }
    };
    let recursive = graph.is_recursive(Thing::Equation(id)) && spec.is_lattice(equation.result);
    // A state can flow round a cycle through its callers, and the output with it.
    let is_joined = recursive || (state.is_some() && spec.is_lattice(equation.result));
    let mut lattices = state.into_iter().chain(is_joined.then_some(equation.result));
    let group = &spec.groups[equation.group];
    // A state comes from the callers, which may compute it from a look-up.
    let sources = spec.equations.ids().filter(|&other| other == id || state.is_some());
    let finiteness = Finiteness { spec, reached: graph.reach(sources.map(Thing::Equation)) };
    Solving {
        recursive,
        widened: lattices.clone().any(|ty| has_hook(spec, group, &group.widenings, ty)),
        finite_points: point.is_none_or(|point| finiteness.has_few(point)),
        finite_height: lattices.all(|ty| finiteness.has_finite_height(ty)),
        ..Solving::default()
    }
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

/// Makes `equations` read the values of the `earlier` components that need no solver.
fn use_solved(
    spec: &mut Spec,
    equations: &[EquationId],
    solving: &IdVec<EquationId, Solving>,
    earlier: &[Component],
    snapshots: &BTreeMap<EquationId, ValueId>,
) {
    for &id in equations {
        for root in of_definition(&mut spec.equations[id].definition) {
            rewrite(root, &mut |expr| {
                if let ExprKind::Equation(used) = expr.kind
                    && let Some(component) = earlier.get(solving[used].component)
                    && !matches!(component.method, Method::Solver)
                {
                    expr.kind = ExprKind::Value(snapshots[&used]);
                }
            });
        }
    }
}

/// Rounds for `equations`, if any of them then goes through less than the whole of a set.
fn rounds(spec: &mut Spec, graph: &Graph, equations: &[EquationId]) -> Option<Vec<Round>> {
    let is_greatest = spec.groups[spec.equations[equations[0]].group].greatest;
    if is_greatest || equations.len() > MOST_IN_ROUNDS {
        return None;
    }
    let (mut locals, mut elements) = (BTreeMap::new(), BTreeMap::new());
    for &id in equations {
        let (name, ty) = (spec.equations[id].name.text.clone(), spec.equations[id].result);
        let added = spec.locals.push(Local { name: format!("new_{name}"), ty });
        if let Type::Power(ty) = spec.types[ty]
            && (is_id(spec, ty) || is_id_pair(spec, ty))
        {
            elements.insert(added, spec.locals.push(Local { name: "element".into(), ty }));
        }
        locals.insert(id, (spec.locals.push(Local { name, ty }), added));
    }
    let changes = locals.values().copied().collect();
    let mut rounds = Vec::new();
    for (&equation, &(known, added)) in &locals {
        let Definition::Constant(mut body) = spec.equations[equation].definition.clone() else {
            return None;
        };
        rewrite(NodeMut::Expr(&mut body), &mut |expr| {
            if let ExprKind::Equation(used) = expr.kind
                && let Some(&(known, _)) = locals.get(&used)
            {
                expr.kind = ExprKind::Local(known);
            }
        });
        let derivative =
            Derivative { spec, graph, changes: &changes, elements: &elements }.of(&body)?;
        rounds.push(Round { equation, known, added, body, derivative });
    }
    let uses_change = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if rounds.iter().any(|round| round.added == local));
    let gains = expressions(rounds.iter().map(|round| Node::Expr(&round.derivative))).any(|expr| {
        matches!(expr.kind, ExprKind::Set(..) | ExprKind::MapComprehension(..))
            && expressions([Node::Expr(expr)]).any(uses_change)
    });
    gains.then_some(rounds)
}
