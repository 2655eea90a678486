//! `flat s`: the lattice of constant propagation.

use crate::report::Form;
use crate::{Bounded, Lattice, Ordered, Pointed, Result, Show, Value, View, count};

/// The values of `T`, none below another, with a bottom and a top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Flat<T> {
    /// No value.
    #[default]
    Bottom,
    /// Exactly this value.
    Value(T),
    /// Any value.
    Top,
}

impl<T: Value> Value for Flat<T> {
    const COUNT: Option<u64> = count::sum(&[T::COUNT, Some(2)]);

    fn nth(position: u64) -> Option<Self> {
        match position {
            0 => Some(Self::Bottom),
            1 => Some(Self::Top),
            _ => T::nth(position - 2).map(Self::Value),
        }
    }

    fn route(&self) -> u64 {
        match self {
            Self::Bottom => 0,
            Self::Value(value) => value.route(),
            Self::Top => u64::MAX,
        }
    }

    fn weight(&self) -> u64 {
        match self {
            Self::Value(value) => value.weight(),
            Self::Bottom | Self::Top => 1,
        }
    }
}

impl<T: Value> Pointed for Flat<T> {
    fn bottom() -> Self {
        Self::Bottom
    }

    fn is_top(&self) -> bool {
        *self == Self::top()
    }
}

impl<T: Value> Bounded for Flat<T> {
    fn top() -> Self {
        Self::Top
    }
}

impl<C, T: Value> Ordered<C> for Flat<T> {
    fn leq(&self, other: &Self, _: &C) -> Result<bool> {
        Ok(self.is_bottom() || other.is_top() || self == other)
    }
}

impl<C, T: Value> Lattice<C> for Flat<T> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        if other.leq(self, cx)? {
            return Ok(false);
        }
        *self = if self.is_bottom() { other.clone() } else { Self::Top };
        Ok(true)
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        if self.leq(other, cx)? {
            return Ok(false);
        }
        *self = if self.is_top() { other.clone() } else { Self::Bottom };
        Ok(true)
    }
}

impl<C, T: Show<C>> Show<C> for Flat<T> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        match self {
            Self::Bottom => Ok(View::Bottom),
            Self::Value(value) => value.view(form, cx),
            Self::Top => Ok(View::Top),
        }
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        match self {
            Self::Value(value) => value.rows(cx),
            Self::Bottom | Self::Top => Ok(1),
        }
    }

    fn all(cx: &C) -> Option<Vec<Self>> {
        Some(T::all(cx)?.into_iter().map(Self::Value).chain([Self::Bottom, Self::Top]).collect())
    }
}
