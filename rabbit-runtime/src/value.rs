//! The traits that every value of an analysis has.
//!
//! Values hold no borrows: symbols, nodes and host values are ids into tables. Those tables, and
//! the functions of an `order` lattice, are in a context `C`, which operations take as `cx`. Values
//! that need neither work with any context, such as `&()`.

use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::report::Form;
use crate::{Result, View};

/// Anything that an analysis computes with. Cloning is cheap, and equal values are `==`.
///
/// `Ord` is any total order. It is neither the lattice order nor the printing order.
pub trait Value: Clone + Ord + Hash + Debug + Send + Sync + 'static {
    /// How many values the type has, if that is fixed and fits.
    const COUNT: Option<u64> = None;

    /// Whether different values always have different [routes](Value::route).
    const HAS_OWN_ROUTE: bool = false;

    /// The value at `position`, for each position below [`Value::COUNT`].
    fn nth(_position: u64) -> Option<Self> {
        None
    }

    /// Where the value goes as a key in a trie. Ids use their index, which keeps tries shallow.
    ///
    /// A map is stored in order of routes. So a compound value makes its route from those of its
    /// parts, and a bottom has the route 0: any representation of a value then has the same one.
    fn route(&self) -> u64 {
        FxBuildHasher.hash_one(self)
    }

    /// About how many words the value takes, for the limit on growth. This is quick to find.
    fn weight(&self) -> u64 {
        1
    }

    /// Whether it is `()`, which stands for the lack of an index or an argument.
    fn is_unit(&self) -> bool {
        false
    }
}

/// The route of a sequence, from the routes of all but its last item and of that item.
#[inline]
pub fn extend_route(earlier: u64, last: u64) -> u64 {
    earlier.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26).wrapping_add(last)
}

/// The route of a value from the summand at `position`. Small routes stay small.
#[inline]
pub fn summand_route(position: u32, route: u64) -> u64 {
    route.rotate_left(2).wrapping_add(position.into())
}

/// A value that is a small number: an element, a symbol, a node or a host value.
pub trait Id: Value + Copy {
    /// The value with this number.
    fn from_index(index: u32) -> Self;

    /// The number of this value.
    fn index(self) -> u32;
}

/// The order that `<=` means in a spec.
pub trait Ordered<C> {
    /// Whether `self <= other`.
    fn leq(&self, other: &Self, cx: &C) -> Result<bool>;
}

/// A type with a least value.
pub trait Pointed: Value {
    /// The least value.
    fn bottom() -> Self;

    /// Whether this is the least value.
    fn is_bottom(&self) -> bool {
        *self == Self::bottom()
    }

    /// Whether this is the greatest value. A type that is not [`Bounded`] may fail to see that.
    fn is_top(&self) -> bool;
}

/// A type whose greatest value follows from the Rust type alone.
pub trait Bounded: Pointed {
    /// The greatest value.
    fn top() -> Self;
}

/// A lattice. Operations fail only where they run the functions of an `order` lattice.
pub trait Lattice<C>: Pointed + Ordered<C> {
    /// Raises `self` to `self + other`, and tells whether that changed it.
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool>;

    /// Lowers `self` to `self * other`, and tells whether that changed it.
    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool>;

    /// Lowers `self` to `self - other`.
    fn subtract(&mut self, other: &Self, cx: &C) -> Result<()> {
        if self.leq(other, cx)? {
            *self = Self::bottom();
        }
        Ok(())
    }

    /// `self + other`.
    fn plus(mut self, other: &Self, cx: &C) -> Result<Self> {
        self.join(other, cx).map(|_| self)
    }

    /// `self * other`.
    fn times(mut self, other: &Self, cx: &C) -> Result<Self> {
        self.meet(other, cx).map(|_| self)
    }

    /// `self - other`.
    fn minus(mut self, other: &Self, cx: &C) -> Result<Self> {
        self.subtract(other, cx).map(|()| self)
    }
}

/// A value that can be reported, and whose type may have elements to list.
pub trait Show<C>: Value {
    /// The value as it is printed.
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>>;

    /// The number of its rows.
    fn rows(&self, _cx: &C) -> Result<u64> {
        Ok(1)
    }

    /// [`Value::COUNT`], for a Rust type that stands for whichever type the context describes.
    #[inline]
    fn count_in(_cx: &C) -> Option<u64> {
        Self::COUNT
    }

    /// [`Value::nth`], likewise.
    fn nth_in(position: u64, _cx: &C) -> Option<Self> {
        Self::nth(position)
    }

    /// Every value of the type: of a symbol or host set, those made so far. `None` if there is no
    /// end to them, or too many to hold.
    fn all(cx: &C) -> Option<Vec<Self>> {
        let count = Self::count_in(cx).filter(|&count| count <= MOST_LISTED)?;
        (0..count).map(|position| Self::nth_in(position, cx)).collect()
    }
}

/// The most values of one type that are ever listed.
pub const MOST_LISTED: u64 = 1 << 26;
