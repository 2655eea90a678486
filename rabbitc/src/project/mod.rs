//! Reads the files of a cargo project by cargo's rules, so that emitting a crate and finding an
//! analyzer in the cache need no call to cargo.

pub mod config;
pub mod dependency;
pub mod lock;
pub mod manifest;
pub mod workspace;
