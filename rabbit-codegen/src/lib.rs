//! Compiles Rabbit, a language for program analyses, to Rust.
//!
//! Call it from `build.rs`:
//!
//! ```no_run
//! rabbit_codegen::compile_file("src/liveness.rbt")?;
//! # Ok::<(), rabbit_codegen::Error>(())
//! ```
//!
//! `rabbit_runtime::include_spec!(liveness)` then declares the module `liveness`, whose escapes
//! resolve in the module around it. [`Builder`] has the options.

mod builder;
mod host;
mod module;
mod names;
mod procedure;
mod rust;
mod writer;

use std::ops::Range;

use rabbit_plan::ir::Plan;
use rabbit_syntax::{Span, limits};

pub use builder::{Builder, Error, compile_file};

/// Where generated code is going to live. This is for `rabbitc`, and may change.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Target {
    /// The path of the crate `rabbit-runtime`.
    pub runtime_path: String,
    /// Whether the module has a `main`, which needs the runtime's feature `cli`.
    pub command_line: bool,
}

/// The body of a module whose escapes resolve in its parent. This is for `rabbitc`, and may change.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Module {
    /// Its source.
    pub text: String,
    /// The bytes of `text` that came from an escape, and where that is in the spec.
    pub escapes: Vec<(Range<usize>, Span)>,
}

/// The module for a plan that was made for one. This is for `rabbitc`, and may change.
///
/// # Panics
///
/// If the target's `runtime_path` is not a path.
#[doc(hidden)]
pub fn generate(plan: &Plan, target: &Target) -> Module {
    limits::with_stack(|| module::write(plan, target))
}
