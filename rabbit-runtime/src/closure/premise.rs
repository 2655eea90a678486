//! What a rule asks for, premise by premise.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::store::{Constructor, Fact, Family};
use crate::Result;

/// Where one premise of a rule finds its constraints.
///
/// A rule waits for a [probe](Premise::probe) with [`Step::probe`], and for any
/// other premise with [`Step::join`].
///
/// [`Step::join`]: super::Step::join
/// [`Step::probe`]: super::Step::probe
pub struct Premise<'c> {
    pub(super) source: Source,
    pub(super) key: Option<Box<KeyOf<'c>>>,
}

type KeyOf<'c> = dyn Fn(Fact) -> Result<Option<Key>> + 'c;

/// Families and constructors are given by their tags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// No premise: the start of a rule.
    Start,
    Edges {
        family: u32,
        right: u32,
    },
    Terms {
        family: u32,
        constructor: u32,
    },
    Variables {
        family: u32,
    },
    Atoms {
        family: u32,
        constructor: u32,
    },
    Probe {
        constructor: u32,
    },
}

impl<'c> Premise<'c> {
    /// The constraints `left @ _ <- right @ _` that are stated or concluded.
    pub fn edges<I, J>(left: &Family<I>, right: &Family<J>) -> Self {
        Self::of(Source::Edges { family: left.tag, right: right.tag })
    }

    /// The constraints `family @ _ <- constructor(_)`, where the constructor is not atomic.
    pub fn terms<I, A>(family: &Family<I>, constructor: &Constructor<A>) -> Self {
        Self::of(Source::Terms { family: family.tag, constructor: constructor.tag })
    }

    /// Each variable of `family` that is the left side of a constraint, as `X <- X`. A probe that
    /// follows this can work on whole sets.
    pub fn variables<I>(family: &Family<I>) -> Self {
        Self::of(Source::Variables { family: family.tag })
    }

    /// The atoms of `constructor` in all variables of `family`, one by one.
    pub fn atoms<I, A>(family: &Family<I>, constructor: &Constructor<A>) -> Self {
        Self::of(Source::Atoms { family: family.tag, constructor: constructor.tag })
    }

    /// The atoms of `constructor` in one variable, which earlier premises determine.
    pub fn probe<A>(constructor: &Constructor<A>) -> Self {
        Self::of(Source::Probe { constructor: constructor.tag })
    }

    /// Files each constraint under what it shares with earlier premises, or with `None` drops it.
    /// Without this, all have the default key.
    pub fn keyed(self, key: impl Fn(Fact) -> Result<Option<Key>> + 'c) -> Self {
        Self { key: Some(Box::new(key)), ..self }
    }

    pub(super) fn of(source: Source) -> Self {
        Self { source, key: None }
    }
}

/// A digest of the values on which two premises must agree. Different values may have one key, so
/// the rule still compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Key(u64);

impl Key {
    /// The key of these values.
    pub fn of(values: impl Hash) -> Self {
        Self(FxBuildHasher.hash_one(values))
    }
}
