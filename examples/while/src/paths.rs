//! Warnings from the queries, each with the path that shows it.

use std::fmt::Write;

use rabbit_runtime::Result;
use rabbit_runtime::ctl::Verdict;

use crate::analyses::Findings;
use crate::syntax::{Program, Statement};

/// One read of a variable that may not be assigned, if there is any, and each assignment that may
/// be overwritten unread.
pub fn warnings<'a>(program: &'a Program, findings: &Findings<'a>) -> Result<String> {
    let mut text = String::new();
    let Some(start) = program.body.first() else { return Ok(text) };

    if let Some(path) = counterexample(findings.assigned_before_use_why(start)?)
        && let [before @ .., reader] = &path[..]
    {
        let mut unassigned = reader.reads();
        unassigned.retain(|&name| before.iter().all(|step| step.writes() != Some(name)));
        warn(&mut text, reader, unassigned[0], "read before it is assigned", &path);
    }
    for statement in program.statements() {
        if let Some(name) = statement.writes()
            && !findings.never_overwritten_unread(statement)?
            && let Some(path) = counterexample(findings.never_overwritten_unread_why(statement)?)
        {
            warn(&mut text, statement, name, "overwritten before it is read", &path);
        }
    }
    Ok(text)
}

fn counterexample(verdict: Option<Verdict<&Statement>>) -> Option<Vec<&Statement>> {
    verdict.filter(|verdict| !verdict.holds).map(|verdict| verdict.path.points)
}

fn warn(text: &mut String, at: &Statement, name: &str, fault: &str, path: &[&Statement]) {
    let path = Vec::from_iter(path.iter().map(|step| step.to_string())).join(" -> ");
    writeln!(text, "{at}: `{name}` may be {fault}\n  path: {path}")
        .expect("a string takes any text");
}
