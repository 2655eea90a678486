//! The settings of one run.

use std::num::NonZeroUsize;

/// How to run an analysis. The default suits most uses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The limit on growth and recursion. `None` is a default that ends a runaway within seconds,
    /// and does not apply to equations that are sure to end.
    pub max_steps: Option<u64>,
    /// Whether to evaluate every equation and rule once more, and fail unless nothing changes.
    pub verify: bool,
    /// Whether to record how each constraint was derived.
    pub provenance: bool,
    /// How many threads may solve independent parts of a system.
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_steps: None, verify: false, provenance: false, threads: NonZeroUsize::MIN }
    }
}
