//! This crate's own source, which `rabbitc` copies into the crates that it emits.

/// The files of this crate, as they were when it was built.
pub struct Source {
    /// The path and text of each file below `src`, in order of path.
    pub files: &'static [(&'static str, &'static str)],
    /// Its `Cargo.toml`.
    pub manifest: &'static str,
    /// The `Cargo.toml` from which that inherits. It is empty for a packaged crate.
    pub workspace: &'static str,
}

/// The source of this build of the runtime.
pub static SOURCE: Source = include!(concat!(env!("OUT_DIR"), "/source.rs"));
