//! Compares the interpreter with the naive evaluator, and notes what a spec has put to the test.

use std::{fs, io};

use rabbit_types::ir::Spec;

use crate::generate::{Case, Family, SYMBOLS};
use crate::oracle::{self, Failure, Height, NoResult};
use crate::run::{Job, Run, difference};

/// Something that a run was seen to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// It printed just what the evaluator did.
    Predicted,
    /// Widening left a result above the least solution.
    WidenedAboveLeast,
    /// Widening ended a cycle that the evaluator's plain iteration did not.
    WidenedEndlessCycle,
    /// The result is another without its `narrow`.
    Narrowed,
    /// A widened result has other numbers if the symbols print in the opposite order.
    DependsOnOrder,
    /// It stopped with this error, and the evaluator failed too.
    Failed(Failure),
    /// It had a result although the evaluator failed, which evaluates more than is needed.
    AvoidedError,
}

/// Why a spec goes no further.
pub enum Stop {
    Skipped(&'static str),
    Fault(String),
    /// The harness itself has failed.
    Io(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// The interpreter's run of a case, if the evaluator accepts it.
pub fn interpret_and_judge(
    job: &Job,
    spec: &Spec,
    case: &Case,
    features: &mut Vec<Feature>,
) -> Result<Run, Stop> {
    let run = match case.family {
        Family::Widening => judge_widened(job, spec, case, features)?,
        _ => judge_predicted(job, spec, case, features)?,
    };
    // Symbols get their ids in the order of the rows, and no result may depend on that.
    // An error may, since any of several failing rows can be met first.
    if case.family != Family::General && run.status.success() {
        let reversed = job.interpret("reversed.", &with_rows_reversed(case))?;
        if let Some(difference) = run.difference(&reversed) {
            return Err(Stop::Fault(format!("the order of the rows matters\n{difference}")));
        }
    }
    Ok(run)
}

fn judge_predicted(
    job: &Job,
    spec: &Spec,
    case: &Case,
    features: &mut Vec<Feature>,
) -> Result<Run, Stop> {
    let prediction = match oracle::evaluate(spec, case) {
        Ok(text) => Ok(text),
        Err(NoResult::Fails(failure)) => Err(failure),
        Err(NoResult::Unknown(reason)) => return Err(Stop::Skipped(reason)),
    };
    let run = job.interpret("", case)?;
    features.push(match prediction {
        Ok(expected) => {
            fs::write(job.file("expected"), &expected)?;
            require_success(&run)?;
            if let Some(difference) = difference(&expected, &run.output) {
                let story = format!("the interpreter differs from the evaluator\n{difference}");
                return Err(Stop::Fault(story));
            }
            Feature::Predicted
        }
        Err(failure) => judge_failure(failure, case.family, &run)?,
    });
    Ok(run)
}

/// A general spec may hold several errors, and some that no result needs. Any other holds one.
fn judge_failure(expected: Failure, family: Family, run: &Run) -> Result<Feature, Stop> {
    let is_general = family == Family::General;
    let is_reported = |failure: &Failure| {
        run.status.code() == Some(1) && run.errors.contains(&format!("error[{}]", failure.code()))
    };
    match Failure::ALL.into_iter().find(is_reported) {
        Some(reported) if is_general || reported == expected => Ok(Feature::Failed(reported)),
        None if is_general && run.status.success() => Ok(Feature::AvoidedError),
        _ => Err(Stop::Fault(format!(
            "the evaluator fails with {expected:?}, but the interpreter ends with {}: {}",
            run.status, run.errors
        ))),
    }
}

fn judge_widened(
    job: &Job,
    spec: &Spec,
    case: &Case,
    features: &mut Vec<Feature>,
) -> Result<Run, Stop> {
    let run = job.interpret("", case)?;
    require_success(&run)?;
    features.push(match oracle::judge(spec, case, &run.output).map_err(Stop::Fault)? {
        Height::Least => Feature::Predicted,
        Height::AboveLeast => Feature::WidenedAboveLeast,
        Height::LeastIsUnknown => Feature::WidenedEndlessCycle,
    });

    let unnarrowed = without_narrowing(case);
    if unnarrowed.text != case.text {
        let other = job.interpret("unnarrowed.", &unnarrowed)?;
        require_success(&other)?;
        features.extend((other.output != run.output).then_some(Feature::Narrowed));
    }
    let mirrored = job.interpret("mirrored.", &with_symbols_mirrored(case))?;
    require_success(&mirrored)?;
    if numbers_of_states(&mirrored.output) != numbers_of_states(&run.output) {
        features.push(Feature::DependsOnOrder);
    }
    Ok(run)
}

fn require_success(run: &Run) -> Result<(), Stop> {
    if run.status.success() {
        return Ok(());
    }
    Err(Stop::Fault(format!("the interpreter ends with {}: {}", run.status, run.errors)))
}

fn without_narrowing(case: &Case) -> Case {
    let lines = case.text.split_inclusive('\n').filter(|line| !line.starts_with("  narrow "));
    Case { text: lines.collect(), ..case.clone() }
}

fn with_rows_reversed(case: &Case) -> Case {
    with_inputs(case, |rows| rows.split_inclusive('\n').rev().collect())
}

/// Renames the symbols of the inputs, so that the first to be printed becomes the last.
fn with_symbols_mirrored(case: &Case) -> Case {
    let mut sorted = SYMBOLS;
    sorted.sort_unstable();
    let mirror = |field| match sorted.iter().position(|symbol| *symbol == field) {
        Some(position) => sorted[sorted.len() - 1 - position].to_owned(),
        None => field,
    };
    let row = |row: &str| Vec::from_iter(row.split('\t').map(str::to_owned).map(mirror)).join("\t");
    with_inputs(case, |rows| rows.lines().map(|line| row(line) + "\n").collect())
}

fn with_inputs(case: &Case, change: impl Fn(&str) -> String) -> Case {
    let inputs = case.inputs.iter().map(|(name, rows)| (name.clone(), change(rows)));
    Case { inputs: inputs.collect(), ..case.clone() }
}

/// The numbers in the final values of points, sorted. Without widening no order could change them.
fn numbers_of_states(output: &str) -> Vec<u64> {
    let states = output.lines().filter(|line| line.contains(" @ "));
    let words = states.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric()));
    let mut numbers = Vec::from_iter(words.filter_map(|word| word.parse().ok()));
    numbers.sort_unstable();
    numbers
}
