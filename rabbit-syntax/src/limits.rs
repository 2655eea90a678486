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

/// Runs a pass on a stack that is enough for any spec within these limits, also in an unoptimised
/// build. Only the part that is used takes memory. Under a cap on address space the stack is
/// smaller, and leaves most of the space to the heap.
pub fn with_stack<T>(pass: impl FnOnce() -> T) -> T {
    const LARGEST: usize = 256 << 20;
    const SMALLEST: usize = 8 << 20;

    let enough = |size: usize| size / 4 * 3;
    let is_available = |bytes| {
        let mut probe = Vec::<u8>::new();
        let reserved = probe.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(probe);
        reserved
    };
    let remaining = stacker::remaining_stack().unwrap_or(0);
    let mut size = LARGEST;
    while size > SMALLEST && remaining < enough(size) && !is_available(3 * size) {
        size /= 2;
    }
    stacker::maybe_grow(enough(size), size, pass)
}
