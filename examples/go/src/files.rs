//! Finding the Go files, and working through them on every core.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use walkdir::{DirEntry, WalkDir};

use crate::source::Failure;

/// Enough for all but unusual files, which then get a stack of their own.
const STACK_BYTES: usize = 64 << 20;

/// The files at and below `roots` in order, each once, and the places that could not be read.
///
/// A root is taken as it is, even if it is a symbolic link or is called `testdata`.
pub fn find(roots: &[PathBuf]) -> (Vec<PathBuf>, Vec<(PathBuf, Failure)>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for root in roots.iter().map(|root| without_wildcard(root)) {
        if !root.is_dir() {
            files.push(root.to_owned());
            continue;
        }
        let walk = WalkDir::new(root).into_iter();
        for entry in walk.filter_entry(|it| it.depth() == 0 || it.file_name() != "testdata") {
            match entry {
                Ok(entry) if is_go(&entry) => files.push(entry.into_path()),
                Ok(_) => {}
                Err(error) => {
                    let failure =
                        error.io_error().map_or_else(|| Failure::new(&error), Failure::new);
                    failures.push((error.path().unwrap_or(root).to_owned(), failure));
                }
            }
        }
    }
    files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    files.dedup();
    (files, failures)
}

fn is_go(entry: &DirEntry) -> bool {
    entry.file_type().is_file() && entry.path().extension() == Some(OsStr::new("go"))
}

/// Go's tools spell "this folder and all below" as `folder/...`.
fn without_wildcard(root: &Path) -> &Path {
    root.parent().filter(|folder| root.ends_with("...") && folder.is_dir()).unwrap_or(root)
}

/// The result of `work` for each file, in order.
pub fn each<T: Send>(
    files: &[PathBuf],
    threads: usize,
    work: impl Fn(&Path) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(claims.map_while(|index| Some((index, work(files.get(index)?)))))
    };
    let mut results = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        let helpers = Vec::from_iter((1..threads.min(files.len())).flat_map(spawn));
        let mut results = stacker::grow(STACK_BYTES, worker);
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
