//! Finds what each stage needs from those before it.
//!
//! Probes that need equal values share their work. So a side of a conclusion that is known before a
//! probe is passed as an *end*, which the runtime does not count as a need.

use rabbit_types::ir::{Expr, Node, Rhs, Spec};

use super::join::Join;
use super::premises::{operand, patterns};
use super::stages::{Conclusion, Stage, StagedRule};
use crate::ir::End;
use crate::syntax::{Vars, bound, free, is_total, mentioned};

pub fn share(spec: &Spec, plan: &mut StagedRule) {
    let mut known =
        Vars::from_iter(patterns(plan.start.iter().flat_map(Join::nodes)).flat_map(bound));
    for position in 0..plan.stages.len() {
        let mut needed = needs(&plan.stages[position..]);
        if plan.stages[position].wait.probed.is_some() {
            choose_ends(spec, &mut plan.conclusions, position, &known, needed.clone());
        }
        needed.extend(mentioned(plan.conclusions.iter().flat_map(late_sides).map(Node::Expr)));
        let stage = &mut plan.stages[position];
        stage.captures = needed.intersection(&known).copied().collect();
        let sides = stage.wait.left.iter().chain(stage.wait.right.iter().filter_map(operand));
        let generated = patterns(stage.joins.iter().flat_map(Join::nodes));
        known.extend(sides.chain(generated).flat_map(bound));
    }
}

/// The variables that are used from when the first of `stages` has its constraint.
fn needs(stages: &[Stage]) -> Vars {
    let joins = stages.iter().flat_map(|stage| &stage.joins).flat_map(Join::nodes);
    let probed = stages[1..].iter().filter_map(|stage| stage.wait.probed.as_ref());
    mentioned(joins.chain(probed.map(Node::Expr)))
}

/// Gives a conclusion an end at the probe at `position`, if that spares the probe a variable.
fn choose_ends(
    spec: &Spec,
    conclusions: &mut [Conclusion],
    position: usize,
    known: &Vars,
    mut needed: Vars,
) {
    let uses = |side: &Expr| free([Node::Expr(side)]);
    let is_early = |side: &Expr| is_total(spec, side) && uses(side).is_subset(known);
    for conclusion in conclusions.iter() {
        let is_open = conclusion.end.is_none() && flows(spec, conclusion);
        needed.extend(late_sides(conclusion).filter(|it| !is_open || !is_early(it)).flat_map(uses));
    }
    for conclusion in conclusions.iter_mut().filter(|it| it.end.is_none() && flows(spec, it)) {
        let helps = |&(_, side): &(End, &Expr)| is_early(side) && !uses(side).is_subset(&needed);
        let end = sides(conclusion).find(helps).map(|(end, _)| (end, position));
        conclusion.end = end;
    }
}

/// Whether the conclusion means the same when it goes by way of another variable.
fn flows(spec: &Spec, conclusion: &Conclusion) -> bool {
    match conclusion.right {
        Rhs::Variable(_) => true,
        Rhs::Term(constructor, _) => spec.constructors[constructor].atomic,
    }
}

fn sides(conclusion: &Conclusion) -> impl Iterator<Item = (End, &Expr)> {
    let right = operand(&conclusion.right).map(|right| (End::Right, &**right));
    [(End::Left, &conclusion.left)].into_iter().chain(right)
}

/// The sides that are not ends.
fn late_sides(conclusion: &Conclusion) -> impl Iterator<Item = &Expr> {
    let end = conclusion.end.map(|(end, _)| end);
    sides(conclusion).filter(move |side| Some(side.0) != end).map(|side| side.1)
}
