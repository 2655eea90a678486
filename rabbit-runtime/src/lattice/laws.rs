//! Tries the lattice laws on sample values, for lattices whose operations a user wrote.

use crate::primitive::quoted;
use crate::{Bounded, Error, ErrorKind, Lattice, Place, Result, Show};

/// The most values that are tried. The work is cubic in this.
pub(super) const MOST_SAMPLES: usize = 32;

/// A binary operation, by its name in a spec.
pub(super) struct Operation<'a, L> {
    pub name: &'static str,
    pub apply: &'a dyn Fn(&L, &L) -> Result<L>,
}

/// Checks the laws of a lattice on its extremes and on `samples`, or an even spread of them if
/// there are many. A failure is reported at `at`, with the values that show it.
pub fn verify_laws<C, L: Lattice<C> + Bounded + Show<C>>(
    samples: &[L],
    cx: &C,
    at: &Place,
) -> Result<()> {
    let mut samples = samples.to_vec();
    samples.sort_unstable();
    samples.dedup();
    let stride = samples.len().div_ceil(MOST_SAMPLES).max(1);
    let samples: Vec<L> =
        samples.into_iter().step_by(stride).chain([L::bottom(), L::top()]).collect();

    let join = Operation { name: "join", apply: &|a: &L, b| a.clone().plus(b, cx) };
    let meet = Operation { name: "meet", apply: &|a: &L, b| a.clone().times(b, cx) };
    let trial = Trial { samples: &samples, cx, at };
    trial.operations(&[join, meet])?;
    for a in &samples {
        trial.require(L::bottom().leq(a, cx)?, "bottom is not the least value", &[a])?;
        trial.require(a.leq(&L::top(), cx)?, "top is not the greatest value", &[a])?;
        for b in &samples {
            let agrees = a.leq(b, cx)? == (a.clone().plus(b, cx)? == *b);
            trial.require(agrees, "the order disagrees with `join`", &[a, b])?;
        }
    }
    Ok(())
}

/// The values that laws are tried on, and where a failure is reported.
pub(super) struct Trial<'a, C, L> {
    pub samples: &'a [L],
    pub cx: &'a C,
    pub at: &'a Place,
}

impl<C, L: Show<C>> Trial<'_, C, L> {
    /// Each operation must make a semilattice, and if there are two, absorb the other.
    pub fn operations(&self, operations: &[Operation<'_, L>]) -> Result<()> {
        operations.iter().try_for_each(|operation| self.semilattice(operation))?;
        if let [join, meet] = operations {
            self.absorption(join, meet)?;
            self.absorption(meet, join)?;
        }
        Ok(())
    }

    fn semilattice(&self, &Operation { name, apply }: &Operation<'_, L>) -> Result<()> {
        let [idempotent, commutative, associative] = ["idempotent", "commutative", "associative"]
            .map(|law| format!("`{name}` is not {law}"));
        for a in self.samples {
            self.require(apply(a, a)? == *a, &idempotent, &[a])?;
            for b in self.samples {
                let both = apply(a, b)?;
                self.require(both == apply(b, a)?, &commutative, &[a, b])?;
                for c in self.samples {
                    let agrees = apply(&both, c)? == apply(a, &apply(b, c)?)?;
                    self.require(agrees, &associative, &[a, b, c])?;
                }
            }
        }
        Ok(())
    }

    fn absorption(&self, outer: &Operation<'_, L>, inner: &Operation<'_, L>) -> Result<()> {
        let fault = format!("`{}` does not absorb `{}`", outer.name, inner.name);
        for a in self.samples {
            for b in self.samples {
                self.require((outer.apply)(a, &(inner.apply)(a, b)?)? == *a, &fault, &[a, b])?;
            }
        }
        Ok(())
    }

    fn require(&self, holds: bool, fault: &str, witnesses: &[&L]) -> Result<()> {
        if holds {
            return Ok(());
        }
        let witnesses: Vec<String> = witnesses.iter().map(|&one| quoted(one, self.cx)).collect();
        let message = format!("this is not a lattice: {fault} on {}", witnesses.join(", "));
        Err(Error::new(ErrorKind::Unverified, message).at(self.at))
    }
}
