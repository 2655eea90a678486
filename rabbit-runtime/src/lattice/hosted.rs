//! `lattice L = /T/`: a lattice whose operations are written in Rust.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use crate::report::Form;
use crate::{Bounded, Lattice, Ordered, Pointed, Result, Show, Value, View};

/// A Rust type that a spec can use as a lattice.
///
/// Each element has one representation, so that `==` is the lattice's equality. `Ord` may be any
/// total order, such as the derived one. `--verify` tries the laws on the values that a run meets.
///
/// ```
/// use rabbit_runtime::HostLattice;
///
/// /// The bits that may be set.
/// #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// struct MaybeSet(u8);
///
/// impl HostLattice for MaybeSet {
///     fn bottom() -> Self { Self(0) }
///     fn top() -> Self { Self(u8::MAX) }
///     fn join(&self, other: &Self) -> Self { Self(self.0 | other.0) }
///     fn meet(&self, other: &Self) -> Self { Self(self.0 & other.0) }
/// }
///
/// impl std::fmt::Display for MaybeSet {
///     fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
///         write!(f, "{:08b}", self.0)
///     }
/// }
///
/// assert!(MaybeSet(0b100).leq(&MaybeSet(0b110)));
/// ```
pub trait HostLattice: Clone + Ord + Hash + Debug + Display + Send + Sync + 'static {
    /// The least value.
    fn bottom() -> Self;

    /// The greatest value.
    fn top() -> Self;

    /// The least value above both.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// The greatest value below both.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;

    /// Whether `self` is below or equal to `other`.
    fn leq(&self, other: &Self) -> bool {
        self.join(other) == *other
    }

    /// A value at or above `joined`, which is `self` joined with what flowed round a cycle.
    /// Repeated widening must stabilize after finitely many steps. The default is `joined`, which
    /// suits a finite height.
    #[must_use]
    fn widen(&self, joined: &Self) -> Self {
        joined.clone()
    }

    /// A value between `new` and `self`, the widened value that `new` was computed from. Repeated
    /// narrowing must stabilize after finitely many steps. The default keeps `self`.
    #[must_use]
    fn narrow(&self, _new: &Self) -> Self {
        self.clone()
    }
}

/// A [`HostLattice`] as a value of an analysis. It prints as `bottom`, `top` or with `Display`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hosted<T>(pub T);

impl<T: HostLattice> Hosted<T> {
    fn replace(&mut self, value: T) -> bool {
        let changed = self.0 != value;
        self.0 = value;
        changed
    }
}

impl<T: HostLattice> Value for Hosted<T> {}

impl<T: HostLattice> Pointed for Hosted<T> {
    fn bottom() -> Self {
        Self(T::bottom())
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }
}

impl<T: HostLattice> Bounded for Hosted<T> {
    fn top() -> Self {
        Self(T::top())
    }
}

impl<C, T: HostLattice> Ordered<C> for Hosted<T> {
    fn leq(&self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.0.leq(&other.0))
    }
}

impl<C, T: HostLattice> Lattice<C> for Hosted<T> {
    fn join(&mut self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.replace(self.0.join(&other.0)))
    }

    fn meet(&mut self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.replace(self.0.meet(&other.0)))
    }
}

impl<C, T: HostLattice> Show<C> for Hosted<T> {
    fn view<'c>(&self, _: Form, _: &'c C) -> Result<View<'c>> {
        Ok(if self.is_bottom() {
            View::Bottom
        } else if self.is_top() {
            View::Top
        } else {
            View::Word(0, self.0.to_string().into())
        })
    }
}
