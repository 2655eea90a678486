//! From the paths on the command line to the findings in each file.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::arguments::{Arguments, Format};
use crate::checks::lint::{Inputs, Lint};
use crate::files::{self, GoFile, Role};
use crate::header::Constraint;
use crate::lower::{self, Surroundings};
use crate::outcome::{Outcome, Run};
use crate::packages::{Declarations, Packages};
use crate::source::{Failure, Source};
use crate::{checks, parallel, parse, report, version};

/// Each file is first analysed alone. Few packages shadow a built-in name, and only their files are
/// analysed again.
pub fn all(arguments: &Arguments) -> Run {
    let (mut files, mut failures) = files::find(&arguments.paths);
    if arguments.parse_only {
        files.retain(|file| file.role != Role::Neighbour);
    }
    let mut results = parallel::each(&files, arguments.threads, |file| one(file, &[], arguments));

    let mut packages = Packages::default();
    for (file, result) in files.iter().zip(&results) {
        if let Ok(outcome) = result {
            packages.add(file, &outcome.declarations);
        }
    }
    let mut again = Vec::new();
    for (index, (file, result)) in files.iter().zip(&results).enumerate() {
        let Ok(outcome) = result else { continue };
        let shadowed = packages.shadowed_for(file, &outcome.declarations);
        if !shadowed.is_empty() && file.role != Role::Neighbour {
            again.push((index, shadowed));
        }
    }
    let repeated = parallel::each(&again, arguments.threads, |(index, shadowed)| {
        (*index, one(&files[*index], shadowed, arguments))
    });
    for (index, result) in repeated {
        results[index] = result;
    }

    let mut outcomes = Vec::new();
    for (file, result) in files.into_iter().zip(results) {
        match result {
            _ if file.role == Role::Neighbour => {}
            Ok(outcome) => outcomes.push((file.path, outcome)),
            Err(failure) => failures.push((file.path, failure)),
        }
    }
    Run { outcomes, failures }
}

/// Analyses one file, for which its package has `shadowed` some built-in names. Whatever is in the
/// file, this returns.
fn one(
    file: &GoFile,
    shadowed: &[&'static str],
    arguments: &Arguments,
) -> Result<Outcome, Failure> {
    let bytes = std::fs::read(&file.path).map_err(Failure::new)?;
    // A file that is never built need not even be UTF-8.
    let text = String::from_utf8_lossy(&bytes);
    let constraint = Constraint::of(text.trim_start_matches('\u{feff}'));
    let is_built = !constraint.is_never_met();
    if !is_built && file.role != Role::Named {
        return Ok(Outcome::default());
    }
    let shares_loop_variables = version::shares_loop_variables(&file.folder, &constraint);
    let surroundings = Surroundings { shadowed, shares_loop_variables };

    let mut source = Source::new(bytes)?;
    let stack = parse::stack_for(source.text())?;
    let work = || examine(&mut source, file.role, surroundings, arguments);
    let mut outcome = catching(|| stacker::maybe_grow(stack, stack, work))?;
    if !is_built {
        outcome.declarations = Declarations::default();
    }
    Ok(outcome)
}

/// Turns a panic into the failure of one file.
fn catching(work: impl FnOnce() -> Result<Outcome, Failure>) -> Result<Outcome, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause is known");
        Err(Failure::new(format!("internal error: {cause}")))
    })
}

fn examine(
    source: &mut Source,
    role: Role,
    surroundings: Surroundings<'_>,
    arguments: &Arguments,
) -> Result<Outcome, Failure> {
    let tree = parse::parse(source)?;
    let package = tree.pkg_name.name.clone();
    let mut outcome = Outcome::default();
    // The go tool leaves out a package of this name, which holds only a program's manual.
    if arguments.parse_only || (package == "documentation" && role != Role::Named) {
        return Ok(outcome);
    }
    outcome.declarations = Declarations { package, shadows: lower::shadowed_builtins(&tree) };
    if role == Role::Neighbour {
        return Ok(outcome);
    }

    let file = lower::lower(&tree, surroundings);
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
