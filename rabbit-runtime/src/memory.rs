//! How much address space is left.

/// Whether the process could reserve this many more bytes. Nothing is touched.
pub(crate) fn is_available(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    reserved
}
