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
use trend::{Fall, Reversal};

/// The equations that are on a cycle and are not known to be monotone.
pub fn doubtful_equations(spec: &Spec) -> FxHashSet<EquationId> {
    let mut doubtful = FxHashSet::default();
    judge_cycles(spec, |judge, id| {
        if !judge.equation(id).is_monotone() {
            doubtful.insert(id);
        }
    });
    doubtful
}

/// A warning for each equation that can fall when its own cycle rises.
pub fn warnings(spec: &Spec) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    limits::with_stack(|| {
        judge_cycles(spec, |judge, id| {
            let name = |fall: Fall| &spec.equations[fall.read.equation].name.text;
            if let Some(fall) = judge.equation(id).falls {
                warnings.push(warning(fall, Unknown::Result(name(fall))));
            } else if let Some(fall) = judge.state(id) {
                warnings.push(warning(fall, Unknown::State(name(fall))));
            }
        });
    });
    warnings
}

/// What rises, with the name of its equation.
#[derive(Clone, Copy)]
enum Unknown<'s> {
    Result(&'s str),
    State(&'s str),
}

fn warning(fall: Fall, unknown: Unknown) -> Diagnostic {
    let (subject, cause) = match unknown {
        Unknown::Result(name) => (format!("`{name}`"), "as this grows"),
        Unknown::State(name) => (format!("the state of `{name}`"), "as the state of this grows"),
    };
    let (how, effect) = match fall.reversal {
        Reversal::Negation => ("is negated or subtracted", "this shrinks"),
        Reversal::Equality => ("is tested for equality", "this can turn false"),
        Reversal::Bound => ("is given an upper bound", "this can turn false"),
        Reversal::Universal => ("is ranged over by `*` or `!`", "this shrinks"),
        Reversal::Choice => ("chooses a smaller branch", "this can shrink"),
    };
    let message = format!("{subject} {how} within its own cycle, which is not monotone");
    Diagnostic::warning(NOT_MONOTONE, message)
        .at(fall.read.span, cause)
        .also(fall.span, effect)
        .help(format!(
            "the result may depend on the order of solving; {}",
            fix(fall.reversal, unknown)
        ))
}

/// What to write instead.
fn fix(reversal: Reversal, unknown: Unknown) -> String {
    match (reversal, unknown) {
        (Reversal::Negation, Unknown::Result(name)) => format!(
            "solve `{name}` in an `eqn` of its own, and negate it below that: `val rest = all - {name}`"
        ),
        (Reversal::Universal, Unknown::Result(name)) => format!(
            "solve `{name}` in an `eqn` of its own above this one, or range over it with `+` or `?`"
        ),
        (Reversal::Negation, Unknown::State(_)) => {
            "keep the state on the left of `-`, as in `(s - kill) + gen`".into()
        }
        (Reversal::Universal, Unknown::State(_)) => "range over the state with `+` or `?`".into(),
        (Reversal::Equality, _) => {
            "use a test that stays true as a value grows: `s >= t`, `e in s` or `s <> bottom`"
                .into()
        }
        (Reversal::Bound, _) => {
            "past the bound give `top`, as in `if size s > 9 then top else s`, or bound the \
             elements, as in `{ n | n from s, n < 9 }`"
                .into()
        }
        (Reversal::Choice, _) => {
            "keep what the other branch gives: `if e in s then old + new else old`".into()
        }
    }
}

/// Gives `visit` each equation that is on a cycle, with the judge of that cycle.
fn judge_cycles(spec: &Spec, mut visit: impl FnMut(&mut Judge, EquationId)) {
    let mut calls = DiGraphMap::<EquationId, ()>::new();
    for (id, equation) in spec.equations.iter() {
        for expr in expressions(of_definition(&equation.definition)) {
            if let ExprKind::Equation(callee) | ExprKind::Lookup(_, callee, ..) = expr.kind {
                calls.add_edge(id, callee, ());
            }
        }
    }
    let text = Text::new(spec);
    for cycle in kosaraju_scc(&calls) {
        if cycle.len() > 1 || calls.contains_edge(cycle[0], cycle[0]) {
            let mut judge = Judge::new(spec, &text, cycle.iter().copied().collect());
            cycle.into_iter().for_each(|id| visit(&mut judge, id));
        }
    }
}
