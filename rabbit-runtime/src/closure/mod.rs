//! Set constraints, and their closure under rules.
//!
//! A [`Store`] makes variables, terms and constraints. A [`Closure`] takes constraints, rules and
//! images, and gives a [`System`] with the least solution. The fixpoint is semi-naive: a rule sees
//! only the delta of each set. Sets are propagated in topological order, with SCCs collapsed and
//! equal sets stored once. None of that shows in a result.
//!
//! An *atom* is a term that flows along `X <- Y`: one that is atomic, or that has an image.
//!
//! ```
//! use rabbit_runtime::closure::*;
//! use rabbit_runtime::{IntSet, Options, Place};
//!
//! const HERE: &Place = &Place::new("example", 1, 1);
//! const X: &Family<i64> = &Family::new(0, "X");
//! const NUMBER: &Constructor<i64> = &Constructor::atomic(0, "number");
//! const DOUBLE: &Constructor<i64> = &Constructor::new(1, "double");
//!
//! let options = Options::default();
//! let store = &Store::default();
//! let x = |index| store.variable(X, index);
//! let mut closure = Closure::new("X", HERE, store, &options);
//! closure.state(&Constraints::of([
//!     store.constraint(x(1), store.term(NUMBER, 21), HERE),
//!     store.constraint(x(2), x(1), HERE),
//!     store.constraint(x(3), store.term(DOUBLE, 2), HERE),
//! ]))?;
//!
//! // X@a <- double(b), X@b <- number(n) ----- X@a <- number(2 * n)
//! closure.rule(HERE, [Premise::terms(X, DOUBLE), Premise::probe(NUMBER)], move |step| {
//!     step.join(Key::default(), move |step, double| {
//!         let b = store.argument(DOUBLE, double.right).unwrap();
//!         step.probe(x(b), (), &[End::Left(double.left)], move |step, number| {
//!             let n = store.argument(NUMBER, number.right).unwrap();
//!             step.conclude(step.left(0), store.term(NUMBER, 2 * n));
//!             Ok(())
//!         });
//!         Ok(())
//!     });
//!     Ok(())
//! });
//! closure.image(NUMBER, HERE, |_| Vec::new(), |_, n| Ok(IntSet::of([n])));
//!
//! assert_eq!(closure.close()?.solution::<IntSet>(x(3)), IntSet::of([42]));
//! # Ok::<(), rabbit_runtime::Error>(())
//! ```

mod bits;
mod budget;
mod explain;
mod graph;
mod images;
mod notation;
mod pool;
mod premise;
mod provenance;
mod report;
mod step;
mod store;
mod system;
mod table;
#[cfg(test)]
mod tests;
mod trie;

use std::cell::RefCell;
use std::rc::Rc;

use self::images::{Image, Solver};
pub use self::notation::Notation;
pub use self::premise::{Key, Premise};
pub use self::report::derivations;
pub use self::step::{End, Step};
use self::step::{Outcome, unstable};
pub use self::store::{Constraint, Constructor, Fact, Family, Side, Store, Term, Variable};
pub use self::system::{Solution, System};
pub use self::trie::{Constraints, Gathered, Trie};
use crate::{Options, Place, Result, Value};

/// Constraints, rules and images on their way to a [`System`].
pub struct Closure<'c> {
    name: &'static str,
    place: Place,
    store: &'c Store,
    options: &'c Options,
    stated: Gathered,
    step: Step<'c>,
    /// By constructor.
    images: Vec<Option<Image<'c>>>,
}

impl<'c> Closure<'c> {
    /// An empty system for the constraint set `name`, which is declared `at` a place.
    pub fn new(name: &'static str, at: &Place, store: &'c Store, options: &'c Options) -> Self {
        let stated = Gathered::default();
        let step = Step::new(store, options);
        Self { name, place: *at, store, options, stated, step, images: Vec::new() }
    }

    /// Adds constraints. What the set shares with those added before is not read again.
    pub fn state(&mut self, constraints: &Constraints) -> Result<()> {
        self.stated.add(constraints, &self.place)
    }

    /// Adds a rule. `start` is called first, and waits for the first of the `premises`.
    pub fn rule(
        &mut self,
        at: &Place,
        premises: impl Into<Vec<Premise<'c>>>,
        start: impl Fn(&mut Step<'c>) -> Result<()> + 'c,
    ) {
        self.step.add_rule(at, premises.into(), Rc::new(start));
    }

    /// Gives the terms of `constructor` an `image`. It may ask the system for the solutions of the
    /// variables that `reads` finds in the argument, and for no others.
    pub fn image<A: Value, S: Solution>(
        &mut self,
        constructor: &'c Constructor<A>,
        at: &Place,
        reads: impl Fn(A) -> Vec<Variable> + 'c,
        image: impl Fn(&System, A) -> Result<S> + 'c,
    ) {
        let store = self.store;
        let argument = move |term: Term| {
            store.argument(constructor, term).expect("an image is given only its own terms")
        };
        self.step.let_flow(constructor.tag);
        if self.images.len() <= constructor.tag as usize {
            self.images.resize_with(constructor.tag as usize + 1, || None);
        }
        self.images[constructor.tag as usize] = Some(Image {
            name: constructor.name,
            place: *at,
            reads: Box::new(move |term| reads(argument(term))),
            raise: Box::new(move |system, term, holders| {
                system.raise(term, &image(system, argument(term))?, holders)
            }),
        });
    }

    /// Finds the least solution, and with [`Options::verify`] checks that it is stable.
    pub fn close(self) -> Result<System> {
        let Self { name, place, store, options, stated, mut step, images } = self;
        let stated = stated.into_vec();
        step.close(&stated, options)?;
        if options.verify && !step.verify(&stated, options)? {
            return Err(unstable(&format!("the closure of `{name}`"), &place));
        }
        let Outcome { pool, sets, terms, log, mut budget } = step.finish();
        let system = System { pool, sets, log, images: RefCell::default() };
        let mut solver = Solver::new(&system, store, &images);
        solver.solve(&terms, &mut budget)?;
        if options.verify {
            solver.verify(&terms)?;
        }
        Ok(system)
    }
}
