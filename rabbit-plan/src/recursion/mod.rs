//! Semi-naive evaluation of recursive equations without arguments, and its special cases.

mod changed_rows;
mod derivative;
mod round;
mod transitive;

use std::collections::BTreeMap;

use derivative::Derivative;
use rabbit_types::ir::{Definition, EquationId, Expr, ExprKind, Local, Node, NodeMut, Spec, Type};
pub use round::Round;
pub use transitive::Move;

use crate::dependencies::Dependencies;
use crate::syntax::{expressions, is_id, is_id_pair, rewrite};

/// Rounds evaluate every member each time, in one procedure, which suits only a small stratum.
const MOST_IN_ROUNDS: usize = 12;

/// A way to find the least fixpoint that needs no solver.
#[derive(Debug)]
pub enum Fixpoint {
    /// Each round evaluates the derivatives on what the last one added.
    SemiNaive(Vec<Round>),
    /// A relation is the closure of its first round under some moves.
    Transitive(Box<Round>, Vec<Move>),
}

/// The best such way for `equations`, which have no arguments, or why there is none.
pub fn fixpoint(
    spec: &mut Spec,
    dependencies: &Dependencies,
    equations: &[EquationId],
    has_finite_height: bool,
) -> Result<Fixpoint, String> {
    if spec.groups[spec.equations[equations[0]].group].greatest {
        return Err("it asks for the greatest solution".to_owned());
    }
    if equations.len() > MOST_IN_ROUNDS {
        return Err(format!("more than {MOST_IN_ROUNDS} equations recurse together"));
    }
    let mut rounds = rounds(spec, dependencies, equations)
        .filter(|rounds| gain(rounds))
        .ok_or("no comprehension in it can go through just what the last round added")?;
    if let [round] = rounds.as_slice()
        && has_finite_height
        && let Some(moves) = transitive::moves(spec, round)
    {
        return Ok(Fixpoint::Transitive(rounds.remove(0).into(), moves));
    }
    changed_rows::start_from(spec, &mut rounds);
    Ok(Fixpoint::SemiNaive(rounds))
}

fn rounds(
    spec: &mut Spec,
    dependencies: &Dependencies,
    equations: &[EquationId],
) -> Option<Vec<Round>> {
    let mut locals = BTreeMap::new();
    let mut elements = BTreeMap::new();
    for &id in equations {
        let name = spec.equations[id].name.text.clone();
        let ty = spec.equations[id].result;
        let delta = spec.locals.push(Local { name: format!("delta {name}"), ty });
        if let Type::Power(ty) = spec.types[ty]
            && (is_id(spec, ty) || is_id_pair(spec, ty))
        {
            elements.insert(delta, spec.locals.push(Local { name: "element".into(), ty }));
        }
        locals.insert(id, (spec.locals.push(Local { name, ty }), delta));
    }
    let deltas = locals.values().copied().collect();
    let derivatives = Derivative { spec, dependencies, deltas: &deltas, elements: &elements };

    let mut rounds = Vec::new();
    for (&equation, &(known, delta)) in &locals {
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
        let derivative = derivatives.of(&body)?;
        rounds.push(Round { equation, known, delta, body, derivative });
    }
    Some(rounds)
}

/// Whether some comprehension goes through a delta instead of a whole set.
fn gain(rounds: &[Round]) -> bool {
    let is_delta = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if rounds.iter().any(|round| round.delta == local));
    expressions(rounds.iter().map(|round| Node::Expr(&round.derivative))).any(|expr| {
        matches!(expr.kind, ExprKind::Set(..) | ExprKind::MapComprehension(..))
            && expressions([Node::Expr(expr)]).any(is_delta)
    })
}
