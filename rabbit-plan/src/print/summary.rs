//! The decisions that matter most, one or a few lines for each declaration.

use super::names::Names;
use crate::ir::*;

/// The inputs, equations, rules and queries of a plan, each kind in the order of the text.
pub fn lines(names: &Names) -> Vec<String> {
    let plan = names.plan;
    let mut lines = Vec::from_iter(plan.inputs.iter().map(|it| input(names, it)));
    let mut strata = Vec::from_iter(plan.strata.iter().zip(0..));
    strata.sort_by_key(|(stratum, _)| plan.places[stratum.place].span);
    for (it, number) in strata {
        lines.extend(stratum(names, it, number));
    }
    for rule in plan.rules.values() {
        lines.push(format!("ccr at {}:", names.place(rule.place)));
        for (premise, number) in rule.premises.iter().zip(1..) {
            lines.push(format!("  {number}. {}", names.premise(premise)));
        }
    }
    lines.extend(plan.queries.values().map(|it| query(plan, it)));
    lines
}

fn input(names: &Names, input: &Input) -> String {
    let ty = names.plan.slots[input.slot].ty;
    let source = match &input.reading {
        Some(Reading::Rows(columns, _)) if matches!(names.plan.types[ty], Type::Map(..)) => {
            let columns = Vec::from_iter(columns.iter().map(|column| column.name.as_str()));
            format!(", from rows of {}", columns.join(", "))
        }
        Some(Reading::With(function, _)) => format!(", through `{function}`"),
        Some(Reading::FromStr) => ", through `FromStr`".to_owned(),
        Some(Reading::Impossible) => ", which no file can hold".to_owned(),
        Some(Reading::Rows(..)) | None => String::new(),
    };
    format!("input {} : {}{source}", input.declared.name, names.ty(ty))
}

/// The solver of the stratum with this `number`, and under it what keeps it from being faster.
fn stratum(names: &Names, stratum: &Stratum, number: u32) -> Vec<String> {
    let (solver, faster) = match stratum.solver {
        Solver::Once => ("one evaluation", ""),
        Solver::Transitive => ("one pass in topological order", ""),
        Solver::SemiNaive => ("semi-naive rounds", "one pass"),
        Solver::OnDemand => ("the demand solver", "semi-naive rounds"),
        Solver::General => ("the general solver", "the demand solver"),
    };
    let place = names.place(stratum.place);
    let mut lines = vec![format!("eqn {} at {place}: {solver}", stratum.equations.join(", "))];
    if let Some(reason) = &stratum.reason {
        lines.push(format!("  not {faster}, because {reason}"));
    }
    if !stratum.is_monotone && stratum.solver != Solver::General {
        let line = "  on one thread and in printing order, because it is not known to be monotone";
        lines.push(line.to_owned());
    }
    for equation in names.plan.equations.values() {
        if equation.stratum == number && equation.division.is_some() {
            lines.push(format!("  threads can share the points of {}", equation.name));
        }
    }
    lines
}

fn query(plan: &Plan, query: &Query) -> String {
    let flow = &plan.flows[query.flow];
    let successors = match flow.successors {
        Successors::Stated(_) => "that its `flow` states",
        Successors::Derived(_) => "that its calls give",
    };
    let equation = &plan.equations[flow.equation].name;
    format!("query {}: on the points of {equation}, with the successors {successors}", query.name)
}
