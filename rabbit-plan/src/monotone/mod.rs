//! The one test of monotonicity, for the planner and for the warning.
//!
//! It follows how each expression of a cycle moves when the cycle's unknowns rise, also through
//! variables and functions. The planner relies only on what it proves. The warning is given only
//! where it has found an operation that turns a rise into a fall.

mod calls;
mod choices;
mod judge;
mod text;
mod trend;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rabbit_syntax::{Diagnostic, limits};
use rabbit_types::NOT_MONOTONE;
use rabbit_types::ir::{EquationId, ExprKind, Spec};
use rustc_hash::FxHashSet;

use crate::roots::of_definition;
use crate::syntax::expressions;
use judge::Judge;
use text::Text;
use trend::{Fall, Reversal, Trend};

/// The equations that are on a cycle and are not known to be monotone.
pub fn doubtful_equations(spec: &Spec) -> FxHashSet<EquationId> {
    let doubtful = trends(spec).into_iter().filter(|(_, trend)| !trend.is_monotone());
    doubtful.map(|(equation, _)| equation).collect()
}

/// A warning for each equation that can fall when its own cycle rises.
pub fn warnings(spec: &Spec) -> Vec<Diagnostic> {
    let falls =
        limits::with_stack(|| trends(spec)).into_iter().filter_map(|(_, trend)| trend.falls);
    falls.map(|fall| warning(spec, fall)).collect()
}

fn warning(spec: &Spec, fall: Fall) -> Diagnostic {
    let name = &spec.equations[fall.read.equation].name.text;
    let (how, effect) = match fall.reversal {
        Reversal::Negation => ("is negated or subtracted", "this shrinks"),
        Reversal::Equality => ("is tested for equality", "this can turn false"),
        Reversal::Bound => ("is given an upper bound", "this can turn false"),
        Reversal::Universal => ("is ranged over by `*` or `!`", "this shrinks"),
        Reversal::Choice => ("chooses a smaller branch", "this can shrink"),
    };
    let message = format!("`{name}` {how} within its own cycle, which is not monotone");
    Diagnostic::warning(NOT_MONOTONE, message)
        .at(fall.read.span, "as this grows")
        .also(fall.span, effect)
        .help(format!(
            "the result may depend on the order of solving; {}",
            fix(fall.reversal, name)
        ))
}

/// What to write instead, where `name` is the equation that is read.
fn fix(reversal: Reversal, name: &str) -> String {
    match reversal {
        Reversal::Negation => format!(
            "solve `{name}` in an `eqn` of its own, and negate it below that: `val rest = all - {name}`"
        ),
        Reversal::Equality => {
            "use a test that stays true as a value grows: `s >= t`, `e in s` or `s <> bottom`"
                .into()
        }
        Reversal::Bound => {
            "past the bound give `top`, as in `if size s > 9 then top else s`, or bound the \
             elements, as in `{ n | n from s, n < 9 }`"
                .into()
        }
        Reversal::Universal => format!(
            "solve `{name}` in an `eqn` of its own above this one, or range over it with `+` or `?`"
        ),
        Reversal::Choice => {
            "keep what the other branch gives: `if e in s then old + new else old`".into()
        }
    }
}

/// How each equation on a cycle moves with that cycle.
fn trends(spec: &Spec) -> Vec<(EquationId, Trend)> {
    let mut calls = DiGraphMap::<EquationId, ()>::new();
    for (id, equation) in spec.equations.iter() {
        for expr in expressions(of_definition(&equation.definition)) {
            if let ExprKind::Equation(callee) | ExprKind::Lookup(_, callee, ..) = expr.kind {
                calls.add_edge(id, callee, ());
            }
        }
    }
    let text = Text::new(spec);
    let mut trends = Vec::new();
    for cycle in kosaraju_scc(&calls) {
        if cycle.len() > 1 || calls.contains_edge(cycle[0], cycle[0]) {
            let mut judge = Judge::new(spec, &text, cycle.iter().copied().collect());
            trends.extend(cycle.into_iter().map(|id| (id, judge.equation(id))));
        }
    }
    trends.sort_by_key(|&(equation, _)| equation);
    trends
}
