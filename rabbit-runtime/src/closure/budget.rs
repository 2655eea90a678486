//! The limit that ends a closure which would not end by itself.
//!
//! Over fixed variables and terms a closure is finite. So what counts is each variable and term
//! that a rule makes, and the work of those rounds in which one was made. Likewise, the work on a
//! cycle of images counts only when it leads to an element that no image had.

use super::system::Growth;
use crate::{Error, ErrorKind, Options, Place, Result};

/// The default limit on steps. Each step may keep a variable or a term, so it is what stops a
/// runaway before the memory is full.
const STEPS: u64 = 3_000_000;

/// What each stated constraint adds to the default limit, so that a large input is no runaway.
const STEPS_PER_CONSTRAINT: u64 = 32;

/// How many words of sets can be read in the time of one step.
const WORDS_PER_STEP: u64 = 256;

/// About how many words can be read in the time that it takes to visit one node or element.
pub(super) const WORDS_PER_VISIT: u64 = 4;

/// About how many words can be read in the time that it takes to evaluate a rule, or an image for
/// one of its elements.
const WORDS_PER_EVALUATION: u64 = 16;

pub(super) struct Budget {
    limit: u64,
    /// The work that counts against the limit, in words.
    spent: u64,
    /// The work of this round, which counts only if the round makes something new.
    round: u64,
    /// The last rule that made something in this round.
    maker: Option<Place>,
}

impl Budget {
    /// The default limit grows with the number of constraints that are `stated`.
    pub(super) fn new(options: &Options, stated: usize) -> Self {
        let limit = options.max_steps.unwrap_or(STEPS + STEPS_PER_CONSTRAINT * stated as u64);
        Self { limit, spent: 0, round: 0, maker: None }
    }

    pub(super) fn next_round(&mut self, words: u64) {
        if self.maker.take().is_some() {
            self.spent = self.spent.saturating_add(self.round);
        }
        self.round = words;
    }

    /// Charges for one evaluation of `rule`, which made variables and terms of this weight.
    #[inline]
    pub(super) fn charge_rule(&mut self, rule: &Place, made: u64) -> Result<()> {
        self.round = self.round.saturating_add(made.saturating_mul(WORDS_PER_STEP));
        self.round = self.round.saturating_add(WORDS_PER_EVALUATION);
        if made > 0 {
            self.maker = Some(*rule);
        }
        match &self.maker {
            Some(maker) if self.spent.saturating_add(self.round) / WORDS_PER_STEP > self.limit => {
                let help = "bound what it concludes with a guard";
                Err(self.runaway("this rule keeps making new constraints", help).at(maker))
            }
            _ => Ok(()),
        }
    }

    /// Starts a new SCC of images. The work on the last one since its last new element is free.
    pub(super) fn next_cycle(&mut self) {
        self.round = 0;
    }

    /// Charges for an image that depends on itself, and has grown.
    pub(super) fn charge_image(&mut self, name: &str, growth: Growth, at: &Place) -> Result<()> {
        let work = growth.extent.saturating_add(2).saturating_mul(WORDS_PER_EVALUATION);
        self.round = self.round.saturating_add(work);
        if !growth.is_novel {
            return Ok(());
        }
        self.spent = self.spent.saturating_add(std::mem::take(&mut self.round));
        if growth.extent.max(self.spent / WORDS_PER_STEP) <= self.limit {
            return Ok(());
        }
        let problem = format!("the image of `{name}` keeps growing");
        Err(self.runaway(&problem, "bound its elements with a guard").at(at))
    }

    fn runaway(&self, problem: &str, help: &str) -> Error {
        Error::new(ErrorKind::Runaway, format!("{problem}: stopped after {} steps", self.limit))
            .with_help(format!("{help}, or raise `--max-steps`"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULE: Place = Place::new("test", 1, 1);

    #[test]
    fn the_default_limit_grows_with_the_stated_constraints() {
        let allows = |stated, made| {
            Budget::new(&Options::default(), stated).charge_rule(&RULE, made).is_ok()
        };
        assert!(allows(0, 3_000_000) && !allows(0, 3_000_001));
        assert!(allows(10, 3_000_320) && !allows(10, 3_000_321));
    }

    #[test]
    fn only_rounds_that_make_something_count() {
        let allows_a_long_round = |made| {
            let mut budget = Budget::new(&Options::default(), 0);
            budget.next_round(2 * STEPS * WORDS_PER_STEP);
            budget.charge_rule(&RULE, made).is_ok()
        };
        assert!(allows_a_long_round(0));
        assert!(!allows_a_long_round(1));
    }
}
