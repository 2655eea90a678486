//! The states of one domain, beside the text of the program.

use std::collections::BTreeMap;

use rabbit_runtime::domains::Interval;
use rabbit_runtime::{Flat, HostLattice, Result};

use crate::analyses::{Findings, Sign};
use crate::syntax::{Program, Statement};

/// Longer lines push their state to the right, and leave the others where they are.
const WIDEST_ALIGNED: usize = 60;

/// Which analysis to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Whether each variable may be negative, zero or positive.
    Signs,
    /// The variables that have one value.
    Constants,
    /// The bounds of each variable.
    Intervals,
}

/// `text`, which `program` was read from, with a comment on each line that starts a statement.
///
/// The comment is the state after an assignment, and the state on reaching any other statement:
/// for a loop, its invariant. Of several statements on a line, it is about the last.
pub fn annotate<'a>(
    text: &str,
    program: &'a Program,
    findings: &Findings<'a>,
    domain: Domain,
) -> Result<String> {
    let by_line: BTreeMap<_, _> = program.statements().map(|s| (s.position().line, s)).collect();
    let widths = text.lines().map(|line| line.trim_end().chars().count());
    let numbered = widths.zip(1..).filter(|(_, number)| by_line.contains_key(number));
    let width = numbered.map(|(width, _)| width).max().unwrap_or(0).min(WIDEST_ALIGNED);

    let mut annotated = String::new();
    for (line, number) in text.lines().map(str::trim_end).zip(1..) {
        annotated += &match by_line.get(&number) {
            Some(statement) => {
                format!("{line:width$}  // {}\n", state(findings, statement, domain)?)
            }
            None => format!("{line}\n"),
        };
    }
    Ok(annotated)
}

fn state<'a>(findings: &Findings<'a>, at: &'a Statement, domain: Domain) -> Result<String> {
    let is_assignment = matches!(at, Statement::Assign(..));
    Ok(match (domain, is_assignment) {
        (Domain::Signs, true) => describe(findings.signs_run_post(at)?, signs),
        (Domain::Signs, false) => describe(findings.signs_run_pre(at)?, signs),
        (Domain::Constants, true) => describe(findings.constants_run_post(at)?, constant),
        (Domain::Constants, false) => describe(findings.constants_run_pre(at)?, constant),
        (Domain::Intervals, true) => describe(findings.intervals_run_post(at)?, interval),
        (Domain::Intervals, false) => describe(findings.intervals_run_pre(at)?, interval),
    })
}

/// What is known in a state. `fact` gives nothing for a variable that may hold any value.
fn describe<V>(state: Option<Vec<(&str, V)>>, fact: fn(V) -> Option<String>) -> String {
    let Some(mut memory) = state else { return "unreachable".to_owned() };
    memory.sort_by_key(|&(name, _)| name);
    let known =
        memory.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", fact(value)?)));
    known.reduce(|facts, next| facts + ", " + &next).unwrap_or_else(|| "anything".to_owned())
}

fn signs(signs: Vec<Sign>) -> Option<String> {
    let comparison = match signs[..] {
        [Sign::Negative] => "<",
        [Sign::Zero] => "=",
        [Sign::Positive] => ">",
        [Sign::Negative, Sign::Zero] => "<=",
        [Sign::Negative, Sign::Positive] => "!=",
        [Sign::Zero, Sign::Positive] => ">=",
        _ => return None,
    };
    Some(format!("{comparison} 0"))
}

fn constant(value: Flat<i64>) -> Option<String> {
    if let Flat::Value(number) = value { Some(format!("= {number}")) } else { None }
}

fn interval(range: Interval) -> Option<String> {
    match range.as_constant() {
        Some(number) => Some(format!("= {number}")),
        None => (range != Interval::top()).then(|| format!("in {range}")),
    }
}
