//! Working through a list on every core.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Enough for all but unusual files, which then get a stack of their own.
const STACK_BYTES: usize = 64 << 20;

/// The result of `work` for each item, in order.
pub fn each<Item: Sync, T: Send>(
    items: &[Item],
    threads: usize,
    work: impl Fn(&Item) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(claims.map_while(|index| Some((index, work(items.get(index)?)))))
    };
    let mut results = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        let others = Vec::from_iter((1..threads.min(items.len())).flat_map(spawn));
        let mut results = stacker::grow(STACK_BYTES, worker);
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
