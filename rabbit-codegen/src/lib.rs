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
mod constraints;
mod emit;
mod files;
mod plan;
mod queries;
mod rust;

use std::ops::Range;

use rabbit_syntax::{Sources, Span};
use rabbit_types::ir::Spec;

pub use builder::{Builder, Error, compile_file};
pub use files::check_files;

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

/// The module for a checked spec. This is for `rabbitc`, and may change.
///
/// # Panics
///
/// If the target's `runtime_path` is not a path.
#[doc(hidden)]
pub fn generate(spec: &Spec, sources: &Sources, target: &Target) -> Module {
    emit::emit(&plan::Plan::new(spec, target.command_line), sources, target)
}
