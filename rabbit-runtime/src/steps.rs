//! Running a spec's declarations in order, and keeping what they give.

use std::cell::OnceCell;
use std::time::Instant;

use crate::report::{Entry, Form, Report, Statistic};
use crate::{Error, ErrorKind, Place, Result, Show};

/// A declaration that does work.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// What it declares.
    pub name: &'static str,
    /// The earlier steps that can change what it gives.
    pub needs: &'static [usize],
}

/// A spec, as a list of steps.
pub trait Steps {
    /// The steps, in order.
    fn steps(&self) -> &'static [Step];

    /// Runs the step at this position.
    fn run(&self, step: usize) -> Result<()>;

    /// How many evaluations there have been so far, and how many unknowns there are.
    fn effort(&self) -> (u64, u64);
}

/// Runs the steps that `results` need, and tells `started` of each. `needs` has the last steps of
/// every result.
pub fn run_steps(
    spec: &dyn Steps,
    results: &[usize],
    needs: &[&[usize]],
    started: &dyn Fn(&'static str),
) -> Result<Vec<Statistic>> {
    let steps = spec.steps();
    let mut needed = vec![false; steps.len()];
    results.iter().flat_map(|&result| needs[result]).for_each(|&step| needed[step] = true);
    for (position, step) in steps.iter().enumerate().rev() {
        if needed[position] {
            step.needs.iter().for_each(|&earlier| needed[earlier] = true);
        }
    }
    let measure = |(position, step): (usize, &Step)| {
        started(step.name);
        let (start, before) = (Instant::now(), spec.effort());
        spec.run(position)?;
        let (time, after) = (start.elapsed(), spec.effort());
        let (evaluations, unknowns) = (after.0 - before.0, after.1.saturating_sub(before.1));
        Ok(Statistic { name: step.name, time, evaluations, unknowns })
    };
    steps.iter().enumerate().filter(|&(position, _)| needed[position]).map(measure).collect()
}

/// Fails unless the equation `name` is `stable`: evaluating it once more gave nothing new.
pub fn require_stable(stable: bool, name: &str, at: &Place) -> Result<()> {
    let message = || format!("`{name}` is not stable: evaluating it again gives more");
    if stable { Ok(()) } else { Err(Error::new(ErrorKind::Unverified, message()).at(at)) }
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
