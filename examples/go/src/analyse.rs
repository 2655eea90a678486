//! All the work on one file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crate::arguments::{Arguments, Format};
use crate::checks::lint::{Inputs, Lint};
use crate::checks::{self, Finding};
use crate::source::{Failure, Source};
use crate::{lower, parse, report};

#[derive(Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    /// A listing of each function that `--function` names.
    pub listings: Vec<String>,
}

/// Analyses the file at `path`. Whatever is in it, this returns.
pub fn analyse(path: &Path, arguments: &Arguments) -> Result<Outcome, Failure> {
    let mut source = Source::new(std::fs::read(path).map_err(Failure::new)?)?;
    let stack = parse::stack_for(source.text())?;
    let work = || stacker::maybe_grow(stack, stack, || examine(&mut source, arguments));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        Err(Failure::new(format!("internal error: {cause}")))
    })
}

fn examine(source: &mut Source, arguments: &Arguments) -> Result<Outcome, Failure> {
    let (tree, mut outcome) = (parse::parse(source)?, Outcome::default());
    if arguments.parse_only {
        return Ok(outcome);
    }
    let file = lower::lower(&tree);
    let checks_stores = arguments.generated || !parse::is_generated(&tree);
    let is_wanted = |name: &String| arguments.function.as_ref().is_none_or(|it| it == name);
    for graph in file.functions.iter().filter(|graph| is_wanted(&graph.name)) {
        let failed = |error| source.failure(graph[0].pos, format!("analysis failed: {error}"));
        let solution = Lint::solve(Inputs { file: &file, graph, checks_stores }).map_err(failed)?;
        let shows_steps = arguments.format != Format::Lines;
        let findings = checks::findings(source, &file, graph, &solution, shows_steps);
        outcome.findings.extend(findings.map_err(failed)?);
        if arguments.function.is_some() {
            let listing = report::function(source, &file, graph, &solution, arguments.format);
            outcome.listings.push(listing.map_err(failed)?);
        }
    }
    // A deferred literal is looked at twice: by itself, and where it runs.
    outcome.findings.sort_by_key(|finding| (finding.place, finding.check));
    outcome.findings.dedup_by_key(|finding| (finding.place, finding.check));
    Ok(outcome)
}
