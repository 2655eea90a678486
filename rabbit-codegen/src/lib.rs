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

pub use builder::{Builder, Error, compile_file};
pub use module::{Module, Target, generate};
