//! Random systems, against naive iteration where there is a least solution.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const POINTS: u32 = 12;

#[derive(Clone, Debug)]
enum Term {
    State,
    Constant(u8),
    Join(Box<Term>, Box<Term>),
    /// Applies one of a family of monotone functions.
    Step(u8, Box<Term>),
    Call(u32, Box<Term>),
    /// The second term if the first is past a threshold, and else the starting value. This finds
    /// calls late, and is monotone.
    When(Box<Term>, u8, Box<Term>),
    Pre(u32),
    Post(u32),
    /// Like `When`, with a third term for below the threshold. This is not monotone.
    Choose(Box<Term>, u8, Box<Term>, Box<Term>),
}

fn terms(look_ups: bool, monotone: bool) -> impl Strategy<Value = Vec<Term>> {
    let leaf = prop_oneof![
        4 => Just(Term::State),
        2 => any::<u8>().prop_map(Term::Constant),
        3 => (0..POINTS).prop_map(|point| Term::Call(point, Box::new(Term::State))),
        1 => (0..POINTS, any::<bool>()).prop_map(move |(point, pre)| match (look_ups, pre) {
            (false, _) => Term::State,
            (true, true) => Term::Pre(point),
            (true, false) => Term::Post(point),
        }),
    ];
    let term = leaf.prop_recursive(3, 8, 2, move |inner| {
        let inner = inner.prop_map(Box::new).boxed();
        let choice = (inner.clone(), any::<u8>(), inner.clone(), inner.clone());
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Term::Join(a, b)),
            (any::<u8>(), inner.clone()).prop_map(|(step, a)| Term::Step(step, a)),
            (0..POINTS, inner).prop_map(|(point, a)| Term::Call(point, a)),
            choice.prop_map(move |(a, level, b, c)| match monotone {
                true => Term::When(a, level, b),
                false => Term::Choose(a, level, b, c),
            }),
        ]
    });
    prop::collection::vec(term, POINTS as usize)
}

trait Domain: HostLattice + Copy {
    fn constant(seed: u8) -> Self;
    fn step(self, seed: u8) -> Self;
    fn is_past(self, level: u8) -> bool;
}

impl Domain for Byte {
    fn constant(seed: u8) -> Self {
        Self(1 << (seed % 8))
    }

    fn step(self, seed: u8) -> Self {
        Self(if seed.is_multiple_of(3) { self.0 & seed } else { self.0.rotate_left(1) })
    }

    fn is_past(self, level: u8) -> bool {
        self.0 & (0b1001u8.rotate_left(level.into())) != 0
    }
}

impl Domain for Memory {
    fn constant(seed: u8) -> Self {
        let value = i32::from(seed % 5);
        Self([Range(value, value); VARIABLES])
    }

    fn step(self, seed: u8) -> Self {
        let variable = usize::from(seed % 2);
        let range = self.0[usize::from(seed / 2 % 2)];
        match seed / 4 % 4 {
            0 => self.with(variable, range.meet(&Range(-INFINITY, i32::from(seed / 16)))),
            1 => self.with(variable, range.shifted(-1)),
            _ => self.with(variable, range.shifted(1)),
        }
    }

    fn is_past(self, level: u8) -> bool {
        self.0[0].1 >= i32::from(level % 8)
    }
}

/// What a term can ask for.
trait Oracle<L> {
    fn call(&mut self, point: u32, state: L) -> Result<L>;
    fn look_up(&self, point: u32) -> (L, L);
}

impl<M: Mode> Oracle<M::L> for &System<M> {
    fn call(&mut self, point: u32, state: M::L) -> Result<M::L> {
        System::call(self, point, state)
    }

    fn look_up(&self, point: u32) -> (M::L, M::L) {
        (self.pre(point), self.post(point))
    }
}

fn evaluate<L: Domain>(term: &Term, state: L, oracle: &mut impl Oracle<L>) -> Result<L> {
    let mut value = |term: &Term| evaluate(term, state, oracle);
    Ok(match term {
        Term::State => state,
        Term::Constant(seed) => L::constant(*seed),
        Term::Join(a, b) => value(a)?.join(&value(b)?),
        Term::Step(seed, a) => value(a)?.step(*seed),
        Term::When(a, level, b) if value(a)?.is_past(*level) => value(b)?,
        Term::When(..) => L::bottom(),
        Term::Choose(a, level, b, c) => {
            let chosen = if value(a)?.is_past(*level) { b } else { c };
            value(chosen)?
        }
        Term::Call(point, a) => {
            let argument = value(a)?;
            oracle.call(*point, argument)?
        }
        Term::Pre(point) => oracle.look_up(*point).0,
        Term::Post(point) => oracle.look_up(*point).1,
    })
}

/// The `pre` and `post` of each point that has been called.
#[derive(Clone, Default, PartialEq)]
struct Naive {
    points: BTreeMap<u32, (Byte, Byte)>,
    has_state: bool,
}

impl Oracle<Byte> for Naive {
    fn call(&mut self, point: u32, state: Byte) -> Result<Byte> {
        let (pre, post) = self.points.entry(point).or_insert((Byte(0), Byte(0)));
        pre.0 |= if self.has_state { state.0 } else { 0 };
        Ok(*post)
    }

    fn look_up(&self, point: u32) -> (Byte, Byte) {
        self.points.get(&point).copied().unwrap_or((Byte(0), Byte(0)))
    }
}

impl Naive {
    fn solve(&mut self, terms: &[Term]) {
        let before = self.clone();
        for (&point, &(pre, _)) in &before.points {
            let output = evaluate(&terms[point as usize], pre, self).unwrap();
            self.points.entry(point).and_modify(|(_, post)| post.0 |= output.0);
        }
        if *self != before {
            self.solve(terms);
        }
    }
}

/// Sees a system through complements if it is a greatest one, which makes that a least one.
struct Dual<'s, M: Mode>(&'s System<M>);

fn flip<M: Mode>(value: Byte) -> Byte {
    Byte(if M::INFO.greatest { !value.0 } else { value.0 })
}

fn flip_state<M: Mode>(state: Byte) -> Byte {
    if M::INFO.has_state { flip::<M>(state) } else { state }
}

impl<M: Mode<L = Byte>> Oracle<Byte> for Dual<'_, M> {
    fn call(&mut self, point: u32, state: Byte) -> Result<Byte> {
        self.0.call(point, flip::<M>(state)).map(flip::<M>)
    }

    fn look_up(&self, point: u32) -> (Byte, Byte) {
        (flip_state::<M>(self.0.pre(point)), flip::<M>(self.0.post(point)))
    }
}

fn check_least<M: Mode<L = Byte>>(terms: &[Term]) {
    let bodies = terms.to_vec();
    let system = System::<M>::new(move |cx, point, state| {
        evaluate(&bodies[point as usize], flip_state::<M>(state), &mut Dual(cx)).map(flip::<M>)
    });
    let mut naive = Naive { has_state: M::INFO.has_state, ..Naive::default() };
    for (root, state) in [(0, Byte(1)), (1, Byte(2)), (0, Byte(16))] {
        naive.call(root, state).unwrap();
        naive.solve(terms);
        assert_eq!(Dual(&system).call(root, state).unwrap(), naive.look_up(root).1);
        for point in 0..POINTS {
            assert_eq!(Dual(&system).look_up(point), naive.look_up(point), "at {point}");
            assert_eq!(system.is_reached(point), naive.points.contains_key(&point), "at {point}");
        }
        system.verify().unwrap();
    }
}

fn check_stable<M: Mode<L: Domain>>(terms: &[Term]) {
    let bodies = terms.to_vec();
    let system = System::<M>::new(move |mut cx, point, state| {
        evaluate(&bodies[point as usize], state, &mut cx)
    });
    for (root, state) in [(0, 0), (1, 1), (0, 3)] {
        let state = M::L::constant(state);
        system.call(root, state).unwrap();
        assert!(!M::INFO.has_state || state.leq(&system.pre(root)));
        system.verify().unwrap();
    }
    assert!(system.evaluations() < 20_000, "{} evaluations", system.evaluations());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_demand_solver_finds_the_least_solution(terms in terms(false, true)) {
        check_least::<OnDemand>(&terms);
        check_least::<GreatestOnDemand>(&terms);
    }

    #[test]
    fn the_general_solver_finds_the_least_solution(terms in terms(true, true)) {
        check_least::<Stateless>(&terms);
        check_least::<Stateful>(&terms);
        check_least::<StatefulForward>(&terms);
        check_least::<GreatestStateful>(&terms);
    }

    #[test]
    fn widening_ends_in_a_stable_solution(terms in terms(true, true)) {
        check_stable::<Widening>(&terms);
        check_stable::<Forward>(&terms);
        check_stable::<StatelessWidening>(&terms);
    }

    #[test]
    fn bodies_that_are_not_monotone_end_in_a_stable_solution(terms in terms(true, false)) {
        check_stable::<Stateful>(&terms);
        check_stable::<Widening>(&terms);
        check_stable::<Forward>(&terms);
        check_stable::<StatelessWidening>(&terms);
    }

    #[test]
    fn the_demand_solver_is_stable_where_bodies_are_not_monotone(terms in terms(false, false)) {
        check_stable::<OnDemand>(&terms);
    }
}

/// A shared head is narrowed below its entry state, and then passed a state between the two.
#[test]
fn a_narrowed_head_takes_a_state_below_its_entry() {
    use Term::{Constant, Post, State};
    let call = |point, state: Term| Term::Call(point, state.into());
    let step = |term: Term| Term::Step(0, term.into());
    let choose =
        |a: Term, level, b: Term, c: Term| Term::Choose(a.into(), level, b.into(), c.into());
    let inner = choose(call(10, State), 8, Constant(27), call(2, State));
    let terms = [
        choose(call(6, call(5, State)), 64, call(8, State), inner),
        State,
        call(9, call(10, State)),
        State,
        call(0, call(2, State)),
        choose(call(0, State), 56, call(5, State), call(2, State)),
        Term::Join(call(9, State).into(), step(State).into()),
        State,
        step(Post(0)),
        call(1, State),
        choose(call(4, Constant(31)), 3, State, State),
        State,
    ];
    check_stable::<Widening>(&terms);
    check_stable::<Forward>(&terms);
}
