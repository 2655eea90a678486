//! `lift l`: a lattice with a new bottom added.

use crate::report::Form;
use crate::{Bounded, Lattice, Ordered, Pointed, Result, Show, Value, View, count};

/// The lattice `L` with a new bottom below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lift<L> {
    /// Below everything in `L`: as a state, unreachable.
    #[default]
    Bottom,
    /// A value of `L`, which may be its own bottom.
    Value(L),
}

impl<L: Value> Value for Lift<L> {
    const COUNT: Option<u64> = count::sum(&[L::COUNT, Some(1)]);

    fn nth(position: u64) -> Option<Self> {
        match position {
            0 => Some(Self::Bottom),
            _ => L::nth(position - 1).map(Self::Value),
        }
    }

    fn route(&self) -> u64 {
        match self {
            Self::Bottom => 0,
            Self::Value(value) => value.route(),
        }
    }

    fn weight(&self) -> u64 {
        match self {
            Self::Bottom => 1,
            Self::Value(value) => value.weight(),
        }
    }
}

impl<L: Pointed> Pointed for Lift<L> {
    fn bottom() -> Self {
        Self::Bottom
    }

    fn is_top(&self) -> bool {
        matches!(self, Self::Value(value) if value.is_top())
    }
}

impl<L: Bounded> Bounded for Lift<L> {
    fn top() -> Self {
        Self::Value(L::top())
    }
}

impl<C, L: Ordered<C>> Ordered<C> for Lift<L> {
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        match (self, other) {
            (Self::Bottom, _) => Ok(true),
            (_, Self::Bottom) => Ok(false),
            (Self::Value(a), Self::Value(b)) => a.leq(b, cx),
        }
    }
}

impl<C, L: Lattice<C>> Lattice<C> for Lift<L> {
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        match (&mut *self, other) {
            (_, Self::Bottom) => Ok(false),
            (Self::Value(a), Self::Value(b)) => a.join(b, cx),
            (Self::Bottom, _) => {
                *self = other.clone();
                Ok(true)
            }
        }
    }

    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        match (&mut *self, other) {
            (Self::Bottom, _) => Ok(false),
            (Self::Value(a), Self::Value(b)) => a.meet(b, cx),
            (_, Self::Bottom) => {
                *self = Self::Bottom;
                Ok(true)
            }
        }
    }
}

impl<C, L: Show<C>> Show<C> for Lift<L> {
    fn view<'c>(&self, form: Form, cx: &'c C) -> Result<View<'c>> {
        match self {
            Self::Bottom => Ok(View::Bottom),
            Self::Value(value) => value.view(form, cx),
        }
    }

    fn rows(&self, cx: &C) -> Result<u64> {
        match self {
            Self::Bottom => Ok(1),
            Self::Value(value) => value.rows(cx),
        }
    }

    fn all(cx: &C) -> Option<Vec<Self>> {
        Some(L::all(cx)?.into_iter().map(Self::Value).chain([Self::Bottom]).collect())
    }
}
