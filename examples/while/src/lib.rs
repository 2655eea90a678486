//! Sign, constant and interval analysis of a While language.
//!
//! The analyses are in `analyses.rbt`, and [`analyses`] is the module that `build.rs` makes of it.

mod parser;
pub mod paths;
pub mod report;
pub mod syntax;

pub use parser::SyntaxError;

// The spec's escapes resolve here.
use rabbit_runtime::domains::Interval;
use syntax::{Condition, Expression, Program, Statement};

rabbit_runtime::include_spec!(analyses);
