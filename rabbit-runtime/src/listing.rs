//! What sets and maps share in listing their contents.

use crate::report::Form;
use crate::{Error, ErrorKind, Result, Show, View};

/// `items`, in the order in which their keys are printed.
pub fn in_printing_order<C, T: Clone, K: Show<C>>(
    items: Vec<T>,
    key: impl Fn(&T) -> &K,
    cx: &C,
) -> Result<Vec<T>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let views: Result<Vec<_>> =
        items.iter().map(|item| key(item).view(Form::Comparison, cx)).collect();
    Ok(sorted_positions(&views?).into_iter().map(|position| items[position].clone()).collect())
}

fn sorted_positions(views: &[View<'_>]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..views.len()).collect();
    positions.sort_by_key(|&position| &views[position]);
    positions
}

/// The error for going through a collection that has no end, or is too large.
#[cold]
pub(crate) fn unlistable(collection: &str) -> Error {
    let message = format!("this {collection} is infinite, or too large to go through");
    Error::new(ErrorKind::InfiniteSet, message)
}

/// Gives the next item to code that is compiled once. A `dyn Iterator` would have all its other
/// methods compiled for each type too.
pub(crate) type Feed<'f, T> = &'f mut dyn FnMut() -> Option<Result<T>>;
