//! How a host pattern sees through pointers.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

/// What the reference `$value` leads to, past `Box`, `Rc`, `Arc`, `&`, `Vec` and `String`.
///
/// Up to five of them can be stacked between two constructors.
#[doc(hidden)]
#[macro_export]
macro_rules! peel {
    ($value:expr) => {{
        #[allow(unused_imports)]
        use $crate::host::Bare as _;
        $crate::host::Layer($value).peel().peel().peel().peel().peel().0
    }};
}

/// What `$value` leads to, in the form that a constant pattern can match: the value itself, or a
/// reference to a string or a slice. Unlike other patterns, a constant does not dereference what it
/// matches.
#[doc(hidden)]
#[macro_export]
macro_rules! peel_for_constant {
    ($value:expr) => {
        *{
            #[allow(unused_imports)]
            use $crate::host::Plain as _;
            $crate::host::Layer($crate::peel!($value)).for_constant()
        }
    };
}

/// A reference on its way through pointers. Rust prefers the inherent `peel` of a pointer to that
/// of [`Bare`], which is how one macro serves every type.
pub struct Layer<'a, T: ?Sized>(pub &'a T);

/// Leaves alone what is not a pointer.
pub trait Bare: Sized {
    /// The same reference.
    #[must_use]
    fn peel(self) -> Self {
        self
    }
}

impl<T: ?Sized> Bare for Layer<'_, T> {}

/// The fallback for the types that need no adapting to match a constant pattern.
pub trait Plain<'a, T: ?Sized> {
    /// The same reference.
    fn for_constant(self) -> &'a T;
}

impl<'a, T: ?Sized> Plain<'a, T> for Layer<'a, T> {
    fn for_constant(self) -> &'a T {
        self.0
    }
}

macro_rules! unsized_constants {
    ($([$($generics:tt)*] $ty:ty;)+) => {$(
        impl<'a, $($generics)*> Layer<'a, $ty> {
            /// A pointer to the reference.
            pub fn for_constant(self) -> Cow<'a, &'a $ty> {
                Cow::Owned(self.0)
            }
        }
    )+};
}

unsized_constants! {
    [] str;
    [T] [T];
}

macro_rules! pointers {
    ($([$($generics:tt)*] $pointer:ty => $target:ty;)+) => {$(
        impl<'a, $($generics)*> Layer<'a, $pointer> {
            /// What it points to.
            pub fn peel(self) -> Layer<'a, $target> {
                Layer(self.0)
            }
        }
    )+};
}

pointers! {
    [T: ?Sized] Box<T> => T;
    [T: ?Sized] Rc<T> => T;
    [T: ?Sized] Arc<T> => T;
    [T] Vec<T> => [T];
    [] String => str;
}

impl<'b, T: ?Sized> Layer<'_, &'b T> {
    /// What it points to, for as long as that lives.
    pub fn peel(self) -> Layer<'b, T> {
        Layer(*self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_pointers_are_seen_through() {
        let stacked = Rc::new(Box::new(vec![Some(&"x")]));
        let [Some(inner)] = crate::peel!(&stacked) else { panic!("one element") };
        assert!(matches!(crate::peel!(inner), "x"));
    }
}
