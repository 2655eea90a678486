//! How large a spec may be. Past a limit, it is refused before anything recurses on it.

/// The most bytes in the files of one spec, together.
pub const SPEC_BYTES: usize = 16 << 20;

/// The most brackets that may be open at once, counting those within an escape.
pub const NESTING: usize = 256;

/// The greatest depth of a syntax tree. Each operator of a chain, each component of a tuple, each
/// qualifier and each declaration of a `let` adds one, since later passes nest them.
pub const DEPTH: usize = 1_000;

/// The most Rust tokens in one escape.
pub const ESCAPE_TOKENS: usize = 2_000;
