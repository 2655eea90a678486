//! Names and descriptions with the `'static` lifetime that the runtime asks for.
//!
//! Each distinct one is kept once, for as long as the process runs. So a program that loads the
//! same spec again and again does not grow.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

/// A set of references for each type of value.
static KEPT: LazyLock<Mutex<FxHashMap<TypeId, Box<dyn Any + Send>>>> =
    LazyLock::new(Mutex::default);

pub fn value<T: Eq + Hash + Sync + 'static>(value: T) -> &'static T {
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let values = kept
        .entry(TypeId::of::<T>())
        .or_insert_with(|| Box::new(FxHashSet::<&'static T>::default()));
    let values: &mut FxHashSet<&'static T> =
        values.downcast_mut().expect("it is filed under its type");
    values.get(&value).copied().unwrap_or_else(|| {
        let leaked = Box::leak(Box::new(value));
        values.insert(leaked);
        leaked
    })
}

pub fn text(text: &str) -> &'static str {
    value(text.to_owned())
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_values_are_kept_once() {
        assert!(std::ptr::eq(super::text("Live"), super::text(&String::from("Live"))));
        assert_ne!(super::text("Live"), super::text("Reach"));
    }
}
