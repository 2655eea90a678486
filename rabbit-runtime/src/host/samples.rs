//! Values of a host lattice that a run has met, for `--verify` to try the laws on.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::{HostLattice, Hosted, Options, Place, Result, verify_laws};

/// Associativity is tried on every triple, so there are few.
const MOST: usize = 24;

/// The first distinct values of `T` that escapes gave.
#[derive(Debug)]
pub struct Samples<T>(RefCell<BTreeSet<Hosted<T>>>);

impl<T: HostLattice> Samples<T> {
    /// `value` as a lattice element. It is kept as a sample if the run is to be verified.
    pub fn admit(&self, value: &T, options: &Options) -> Hosted<T> {
        let value = Hosted(value.clone());
        if options.verify && self.0.borrow().len() < MOST {
            self.0.borrow_mut().insert(value.clone());
        }
        value
    }

    /// Fails if the samples break a lattice law.
    pub fn verify(&self, at: &Place) -> Result<()> {
        verify_laws(&Vec::from_iter(self.0.borrow().iter().cloned()), &(), at)
    }
}

impl<T> Default for Samples<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}
