//! The planner of Rabbit, a language for program analyses.
//!
//! [`plan`] makes every decision about how a checked spec runs: a solver for each equation, the
//! order and the access path of each join, the representation of each set, and the last use of each
//! variable. The result is the [`ir::Plan`] that both engines follow. It prints for people.
//!
//! This crate is a part of the compiler, and promises nothing across releases.

mod analysis;
mod dependencies;
pub mod ir;
mod joins;
mod liveness;
mod lower;
mod monotone;
mod print;
mod recursion;
mod roots;
mod syntax;

pub use lower::Purpose;
pub use monotone::warnings;
use rabbit_syntax::{Sources, limits};
use rabbit_types::ir::Spec;

/// The plan of a checked spec.
pub fn plan(spec: &Spec, sources: &Sources, purpose: Purpose) -> ir::Plan {
    limits::with_stack(|| {
        let analysis = analysis::Analysis::new(spec, purpose.has_command_line());
        lower::lower(&analysis, sources, purpose)
    })
}
