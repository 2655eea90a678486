//! Compares compiled analyzers with a naive evaluator, on generated specs.

mod generate;
mod oracle;
mod workshop;

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::{fmt, io};

use rabbit_codegen::Target;
use rabbit_driver::{File, Outcome, Purpose};
use rabbit_syntax::{Format, Sources};
use rabbit_types::Checked;

pub use generate::{Case, generate};
use oracle::{Expected, NoResult};
pub use workshop::{Stage, Workshop};

/// What became of some seeds.
#[derive(Debug, Default)]
pub struct Tally {
    /// The seed to try next.
    pub next: u64,
    /// How many specs went through every stage and had no fault.
    pub passed: usize,
    /// How many were passed over for each reason, such as an error when they run.
    pub skipped: BTreeMap<&'static str, usize>,
    /// What went wrong.
    pub faults: Vec<Fault>,
}

/// A spec that the compiler mishandles.
#[derive(Debug)]
pub struct Fault {
    /// The seed of the spec.
    pub seed: u64,
    /// What happened.
    pub story: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {}: {}", self.seed, self.story.trim_end())
    }
}

/// A spec that is ready to be built.
struct Trial {
    seed: u64,
    case: Case,
    module: String,
    expected: Expected,
}

impl Tally {
    /// Tries the next `count` specs that have a result, as the modules of one crate.
    pub fn run_batch(&mut self, count: usize, workshop: &Workshop) -> io::Result<()> {
        let mut trials = Vec::new();
        let known = self.faults.len();
        while self.faults.len() - known + trials.len() < count {
            let seed = self.next;
            self.next += 1;
            match catch_unwind(|| prepare(seed, workshop.stage))
                .unwrap_or_else(|_| Err("a panic".to_owned()))
            {
                Ok(Ok(trial)) => trials.push(trial),
                Ok(Err(NoResult(reason))) => *self.skipped.entry(reason).or_default() += 1,
                Err(story) => self.faults.push(Fault { seed, story }),
            }
        }
        self.faults.extend(workshop.examine(trials)?);
        self.passed += count - (self.faults.len() - known);
        Ok(())
    }
}

/// The typed core of a case, or the checker's errors.
pub fn check(case: &Case) -> Result<(Checked, Sources), String> {
    let file = File::Unsaved { name: "case.rbt".to_owned(), text: case.text.clone() };
    let Outcome { sources, diagnostics, checked } = rabbit_driver::check([file]);
    match checked {
        Some(checked) => Ok((checked, sources)),
        None => {
            let lines = diagnostics.iter().map(|found| found.render(&sources, Format::Short));
            Err(lines.filter(|line| line.contains(": error")).collect())
        }
    }
}

fn prepare(seed: u64, stage: Stage) -> Result<Result<Trial, NoResult>, String> {
    let case = generate(seed);
    let (checked, sources) = match check(&case) {
        Err(_) if case.loose => return Ok(Err(NoResult("too few annotations"))),
        checked => checked?,
    };

    let target = Target { runtime_path: "::rabbit_runtime".to_owned(), command_line: true };
    // A spec must compile even if it has no result.
    let expected = match stage {
        Stage::Check | Stage::Clippy => Ok(Expected::default()),
        Stage::Generate | Stage::Run => oracle::evaluate(&checked.spec, &case),
    };
    Ok(expected.map(|expected| {
        let plan = rabbit_driver::plan(&checked, &sources, Purpose::Module { command_line: true });
        let module = rabbit_codegen::generate(&plan.expect("it has an analysis"), &target).text;
        Trial { seed, case, module, expected }
    }))
}
