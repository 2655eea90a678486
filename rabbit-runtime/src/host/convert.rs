//! Converts the Rust value of an escape to the type that the spec expects there.

use std::fmt::Display;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Error, ErrorKind, Place, Result};

/// One of Rust's integers, or a pointer to one.
#[diagnostic::on_unimplemented(message = "this escape is used as an `int`, but gives a `{Self}`")]
pub trait Integer: Display {
    /// The same number, if it fits.
    fn to_int(&self) -> Option<i64>;
}

macro_rules! integers {
    ($($ty:ty),+) => {$(
        impl Integer for $ty {
            #[inline]
            fn to_int(&self) -> Option<i64> {
                i64::try_from(*self).ok()
            }
        }
    )+};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

macro_rules! pointers {
    ($($ty:ty),+) => {$(
        impl<T: Integer> Integer for $ty {
            fn to_int(&self) -> Option<i64> {
                T::to_int(self)
            }
        }
    )+};
}

pointers!(&T, Box<T>, Rc<T>, Arc<T>);

/// Any integer as an `int`.
pub fn int(number: &impl Integer, at: &Place) -> Result<i64> {
    number.to_int().ok_or_else(|| {
        Error::new(ErrorKind::Overflow, format!("{number} does not fit a 64-bit integer")).at(at)
    })
}

/// Anything that derefs to `bool`, as one.
#[inline]
pub fn truth(value: &bool) -> bool {
    *value
}

/// A whole file as a `T`. White space around it is left out if `T` does not want it.
pub fn parse<T: FromStr>(text: &str) -> std::result::Result<T, T::Err> {
    text.parse().or_else(|error| match text.trim() {
        trimmed if trimmed.len() < text.len() => trimmed.parse().map_err(|_| error),
        _ => Err(error),
    })
}

/// A tuple of any length, or a reference to one, seen as Rabbit sees it: nested to the right.
pub trait Split {
    /// The first component and the rest.
    type Parts;

    /// Takes the tuple apart.
    fn split_tuple(self) -> Self::Parts;
}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)+) => {
        #[allow(non_snake_case, unused_parens, reason = "the rest of a pair is not a tuple")]
        const _: () = {
            impl<$first, $($rest),+> Split for ($first, $($rest),+) {
                type Parts = ($first, ($($rest),+));

                fn split_tuple(self) -> Self::Parts {
                    let ($first, $($rest),+) = self;
                    ($first, ($($rest),+))
                }
            }

            impl<'t, $first, $($rest),+> Split for &'t ($first, $($rest),+) {
                type Parts = (&'t $first, ($(&'t $rest),+));

                fn split_tuple(self) -> Self::Parts {
                    let ($first, $($rest),+) = self;
                    ($first, ($($rest),+))
                }
            }
        };
        tuples!($($rest)+);
    };
}

tuples!(A B C D E F G H I J K L);
