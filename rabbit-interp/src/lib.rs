//! The interpreter of Rabbit, a language for program analyses.
//!
//! It turns each procedure of a plan into closures, once, and runs them on the same runtime as
//! compiled code. It runs every plan that has no Rust in it: see `Plan::first_rust`.
//!
//! This crate is a part of the compiler, and promises nothing across releases.

#[cfg(feature = "cli")]
mod cli;
mod compile;
mod evaluator;
mod forever;
mod machine;
mod values;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use evaluator::{Element, Evaluator};
