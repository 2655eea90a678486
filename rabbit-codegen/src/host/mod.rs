//! Where the analyzer meets Rust: escapes, host patterns, and the plain values that cross.

mod coverage;
mod escape;
mod export;
mod import;
mod pattern;
mod plain;

pub use import::Origin;
