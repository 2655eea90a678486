//! Running a spec's declarations in order, and keeping what they give.

use std::cell::OnceCell;
use std::time::Instant;

use crate::report::{Entry, Form, Report, Statistic};
use crate::{Error, ErrorKind, Place, Result, Show};

/// A declaration that does work.
#[derive(Clone, Copy, Debug)]
pub struct Step<'s> {
    /// What it declares.
    pub name: &'static str,
    /// The earlier steps that can change what it gives.
    pub needs: &'s [usize],
}

/// A spec whose steps can be run.
pub trait Steps {
    /// Runs the step at this position.
    fn run(&self, step: usize) -> Result<()>;

    /// How many evaluations there have been so far, and how many unknowns there are.
    fn effort(&self) -> (u64, u64);
}

/// Runs the `wanted` ones of a spec's `steps` and all that they need, and tells `started` of each.
pub fn run_steps(
    spec: &dyn Steps,
    steps: &[Step<'_>],
    wanted: &mut dyn Iterator<Item = &usize>,
    started: &dyn Fn(&'static str),
) -> Result<Vec<Statistic>> {
    let mut needed = vec![false; steps.len()];
    wanted.for_each(|&step| needed[step] = true);
    for (position, step) in steps.iter().enumerate().rev() {
        if needed[position] {
            step.needs.iter().for_each(|&earlier| needed[earlier] = true);
        }
    }

    let mut statistics = Vec::new();
    for (position, step) in steps.iter().enumerate().filter(|&(position, _)| needed[position]) {
        started(step.name);
        let (evaluations_before, unknowns_before) = spec.effort();
        let start = Instant::now();
        spec.run(position)?;
        let time = start.elapsed();
        let (evaluations, unknowns) = spec.effort();
        statistics.push(Statistic {
            name: step.name,
            time,
            evaluations: evaluations - evaluations_before,
            unknowns: unknowns.saturating_sub(unknowns_before),
        });
    }
    Ok(statistics)
}

/// The error for the equation `name`, which gave more when it was evaluated once more.
#[cold]
pub fn unstable(name: &str, at: &Place) -> Error {
    let message = format!("`{name}` is not stable: evaluating it again gives more");
    Error::new(ErrorKind::Unverified, message).at(at)
}

/// The error for a run that has used up the work that its caller allowed.
#[cold]
pub fn exhausted() -> Error {
    Error::new(ErrorKind::Runaway, "the run has used up the work that it was allowed")
}

/// Holds the value that a step gives, for the steps after it.
#[derive(Clone, Debug)]
pub struct Slot<T>(OnceCell<T>);

impl<T> Slot<T> {
    /// Fills the slot. The first value stays.
    pub fn set(&self, value: T) {
        self.0.get_or_init(|| value);
    }

    /// The value.
    ///
    /// # Panics
    ///
    /// If the slot has not been filled.
    #[track_caller]
    pub fn get(&self) -> &T {
        self.0.get().expect("a step runs before the steps that need it")
    }

    /// The value, as a result to report.
    pub fn report<'c, C>(&'c self, cx: &'c C) -> Box<dyn Report + 'c>
    where
        T: Show<C>,
    {
        Box::new(Single(self.get().clone(), cx))
    }
}

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self(OnceCell::new())
    }
}

struct Single<'c, T, C>(T, &'c C);

impl<T: Show<C>, C> Report for Single<'_, T, C> {
    fn count(&self) -> Result<u64> {
        self.0.rows(self.1)
    }

    fn entries(&self, form: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        visit(Entry { key: None, pre: None, value: self.0.view(form, self.1)? })
    }
}
