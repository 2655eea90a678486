//! Compares the interpreter, compiled code and a naive evaluator, on generated specs.

mod generate;
mod oracle;
mod run;
mod verdict;
mod workshop;

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::{fmt, fs, io};

use rabbit_codegen::Target;
use rabbit_driver::{File, Outcome, Purpose};
use rabbit_syntax::{Format, Sources};
use rabbit_types::Checked;

pub use generate::{Case, Family, generate};
pub use oracle::Failure;
pub use run::interpret;
pub use verdict::Feature;
use verdict::Stop;
use workshop::Trial;
pub use workshop::{Stage, Workshop};

/// What became of some seeds.
#[derive(Debug, Default)]
pub struct Tally {
    /// The seed to try next.
    pub next: u64,
    /// How many specs went through every stage and had no fault.
    pub passed: usize,
    /// How many were passed over for each reason, such as being too much for the evaluator.
    pub skipped: BTreeMap<&'static str, usize>,
    /// How many specs had each feature.
    pub features: BTreeMap<Feature, usize>,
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

impl Tally {
    /// Tries the next `count` specs that are not passed over, as the modules of one crate.
    pub fn run_batch(&mut self, count: usize, workshop: &Workshop) -> io::Result<()> {
        workshop.clear()?;
        let mut trials = Vec::new();
        let known = self.faults.len();
        while self.faults.len() - known + trials.len() < count {
            let seed = self.next;
            self.next += 1;
            let prepared = catch_unwind(|| prepare(seed, workshop));
            match prepared.unwrap_or_else(|_| Err(Stop::Fault("a panic".to_owned()))) {
                Ok((trial, features)) => {
                    trials.push(trial);
                    for feature in features {
                        *self.features.entry(feature).or_default() += 1;
                    }
                }
                Err(Stop::Skipped(reason)) => *self.skipped.entry(reason).or_default() += 1,
                Err(Stop::Fault(story)) => self.faults.push(Fault { seed, story }),
                Err(Stop::Io(error)) => return Err(error),
            }
        }
        self.faults.extend(workshop.examine(trials)?);
        self.passed += count - (self.faults.len() - known);
        Ok(())
    }
}

/// The checked spec of a case, or the checker's errors.
pub fn check(case: &Case) -> Result<(Checked, Sources), String> {
    let file = File::Unsaved { name: run::SPEC_NAME.to_owned(), text: case.text.clone() };
    let Outcome { sources, diagnostics, checked } = rabbit_driver::check([file]);
    match checked {
        Some(checked) => Ok((checked, sources)),
        None => {
            let lines = diagnostics.iter().map(|found| found.render(&sources, Format::Short));
            Err(lines.filter(|line| line.contains(": error")).collect())
        }
    }
}

/// Takes a seed through all that needs no rustc.
fn prepare(seed: u64, workshop: &Workshop) -> Result<(Trial, Vec<Feature>), Stop> {
    let case = generate(seed);
    let (checked, sources) = match check(&case) {
        Err(_) if case.loose => return Err(Stop::Skipped("too few annotations")),
        checked => checked.map_err(Stop::Fault)?,
    };
    let shown = oracle::shown(&checked.spec).into_iter().map(|(name, _)| name);
    let job = run::Job {
        seed,
        folder: workshop.sources(),
        interpreter: workshop.interpreter.clone(),
        shown: shown.collect(),
    };
    job.write("", &case)?;

    let mut features = Vec::new();
    let mut interpreted = None;
    // A spec must compile even if it has no result.
    if !matches!(workshop.stage, Stage::Check | Stage::Clippy) {
        interpreted =
            Some(verdict::interpret_and_judge(&job, &checked.spec, &case, &mut features)?);
    }
    if workshop.stage != Stage::Interpret {
        let plan = rabbit_driver::plan(&checked, &sources, Purpose::Module { command_line: true });
        let target = Target { runtime_path: "::rabbit_runtime".to_owned(), command_line: true };
        let module = rabbit_codegen::generate(&plan.expect("it has an analysis"), &target);
        fs::write(job.file("rs"), module.text)?;
    }
    Ok((Trial { seed, case, job, interpreted }, features))
}
