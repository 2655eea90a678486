//! Ready-made numeric lattices, for `lattice L = /T/`.
//!
//! Their arithmetic never panics. It is that of unbounded integers, and a result that 64 bits
//! cannot describe is rounded outwards, so it is also sound for a program that stops on overflow.
//! For a program whose arithmetic wraps, call `wrapped` on each result. `/` and `%` truncate, as in
//! Rust, and a zero divisor yields nothing.
//!
//! The operators take values, references or an `i64`, so an escape can say `/x + 1/`.

mod congruence;
mod interval;

pub use congruence::Congruence;
pub use interval::Interval;

/// Implements each operator for values, references and `i64`, by a method on two values.
macro_rules! operators {
    ($domain:ty: $($operator:ident::$method:ident = $by:ident),+) => {
        $(
            operators!(@binary $domain, $domain, $operator, $method, $by);
            operators!(@binary $domain, &$domain, $operator, $method, $by);
        )+
        operators!(@unary $domain, $domain);
        operators!(@unary $domain, &$domain);

        impl From<i64> for $domain {
            fn from(number: i64) -> Self {
                Self::constant(number)
            }
        }

        impl From<&$domain> for $domain {
            fn from(value: &$domain) -> Self {
                *value
            }
        }
    };
    (@binary $domain:ty, $left:ty, $operator:ident, $method:ident, $by:ident) => {
        impl<R: Into<$domain>> std::ops::$operator<R> for $left {
            type Output = $domain;

            fn $method(self, right: R) -> $domain {
                self.$by(right.into())
            }
        }
    };
    (@unary $domain:ty, $operand:ty) => {
        impl std::ops::Neg for $operand {
            type Output = $domain;

            fn neg(self) -> $domain {
                <$domain>::constant(0) - self
            }
        }
    };
}
use operators;
