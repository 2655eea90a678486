//! Sets, maps and lattices against plain models and the lattice laws, on seeded random values.

mod described;
mod domains;
mod lattices;
mod maps;
mod printing;
mod routes;
mod sets;

use std::hash::{BuildHasher, RandomState};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rabbit_runtime::report::Form;
use rabbit_runtime::{Id, Lattice, Place, Result, Show, Value, View};

const AT: &Place = &Place::new("test.rbt", 3, 7);

rabbit_runtime::id! {
    /// Stands for a symbol.
    struct Name;
}

/// How many names "have been made so far".
const KNOWN_NAMES: u32 = 4;

/// Names print in the reverse of their ids' order, which tells the two orders apart.
impl<C> Show<C> for Name {
    fn view<'c>(&self, _: Form, _: &'c C) -> Result<View<'c>> {
        Ok(View::Word(!self.index(), format!("n{}", self.index()).into()))
    }

    fn all(_: &C) -> Option<Vec<Self>> {
        Some((0..KNOWN_NAMES).map(Self::from_index).collect())
    }
}

rabbit_runtime::enumeration! {
    enum Suit { Spades = "spades", Hearts = "hearts", Clubs = "clubs" }
}

rabbit_runtime::sum! {
    enum Choice<A, B, C> { First(A), Second(B), Third(C) }
}

rabbit_runtime::lattice_sum! {
    enum Side<A, B> { Left(A), Right(B) }
}

fn name(index: u32) -> Name {
    Name::from_index(index)
}

/// Names that crowd one word, spread over several, or lie anywhere.
fn names() -> impl Strategy<Value = Name> + Clone {
    prop_oneof![0..8u32, 0..300u32, 0..5_000u32, u32::MAX - 70..=u32::MAX].prop_map(name)
}

/// Integers near zero and near both ends.
fn integers() -> impl Strategy<Value = i64> + Clone {
    prop_oneof![4 => -20..20i64, 1 => i64::MIN..i64::MIN + 4, 1 => i64::MAX - 3..=i64::MAX]
}

/// Any value of a finite type.
fn finite<T: Value>() -> impl Strategy<Value = T> + Clone {
    (0..T::COUNT.unwrap()).prop_map(|position| T::nth(position).unwrap())
}

/// Runs `test` on the same random cases each time, and shrinks one that fails.
fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config { cases, rng_seed, failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        test(case);
        Ok(())
    });
    outcome.unwrap();
}

/// Equal values must also hash and sort alike.
#[track_caller]
fn assert_same<T: Value>(a: &T, b: &T) {
    assert_eq!(a, b);
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(a), hasher.hash_one(b));
    assert!(a.cmp(b).is_eq());
}

/// The lattice laws, and that the order, the reports of change and the extremes agree with them.
fn assert_laws<C, L: Lattice<C> + rabbit_runtime::Bounded>([a, b, c]: &[L; 3], cx: &C) {
    let join = |x: &L, y: &L| x.clone().plus(y, cx).unwrap();
    let meet = |x: &L, y: &L| x.clone().times(y, cx).unwrap();
    let operations = [&join as &dyn Fn(&L, &L) -> L, &meet];
    for (f, dual) in [(operations[0], operations[1]), (operations[1], operations[0])] {
        assert_same(&f(a, a), a);
        assert_same(&f(a, b), &f(b, a));
        assert_same(&f(&f(a, b), c), &f(a, &f(b, c)));
        assert_same(&f(a, &dual(a, b)), a);
    }
    for (x, y) in [(a, b), (a, &join(a, b)), (&join(a, b), a), (&meet(a, b), a)] {
        let is_below = x.leq(y, cx).unwrap();
        assert_eq!(is_below, join(x, y) == *y);
        assert_eq!(y.clone().join(x, cx).unwrap(), !is_below);
        assert_eq!(x.clone().meet(y, cx).unwrap(), !is_below);
        assert_eq!(x.clone().minus(y, cx).unwrap().is_bottom(), is_below);
        assert_eq!(x.cmp(y), y.cmp(x).reverse());
        assert_eq!(x.cmp(y).is_eq(), x == y);
    }
    assert_same(&join(a, &L::bottom()), a);
    assert_same(&meet(a, &L::top()), a);
    assert_same(&join(a, &L::top()), &L::top());
    assert_eq!((a.is_bottom(), a.is_top()), (*a == L::bottom(), *a == L::top()));
}

fn check_laws<L: Lattice<()> + rabbit_runtime::Bounded>(values: impl Strategy<Value = L> + Clone) {
    check(200, [values.clone(), values.clone(), values], |values| assert_laws(&values, &()));
}

fn text<C>(value: &impl Show<C>, cx: &C) -> String {
    value.view(Form::Notation, cx).unwrap().to_string()
}
