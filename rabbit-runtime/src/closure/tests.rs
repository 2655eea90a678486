//! The engine against naive closure, on random systems and on random choices of rules.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::report::{Explanation, Link};
use crate::{ErrorKind, IntSet};

const X: &Family<i64> = &Family::new(0, "X");
const REF: &Constructor<i64> = &Constructor::atomic(0, "ref");
const NEXT: &Constructor<Variable> = &Constructor::atomic(1, "next");
const READ: &Constructor<i64> = &Constructor::new(2, "read");
const WRITE: &Constructor<i64> = &Constructor::new(3, "write");
const TWICE: &Constructor<i64> = &Constructor::new(4, "twice");
const MARK: &Constructor<i64> = &Constructor::new(5, "mark");

const SIZE: i64 = 9;
const STATED: &Place = &Place::new("test", 100, 1);

/// A right side. `Next` holds the index of its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Right {
    Variable(i64),
    Ref(i64),
    Next(i64),
    Read(i64),
    Write(i64),
    Twice(i64),
    Mark(i64),
}

type Plain = (i64, Right);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    /// `p <- read(q), q <- ref(r) ----- p <- r`
    Read,
    /// `p <- write(q), p <- ref(r) ----- r <- q`
    Write,
    /// `p <- twice(q), q <- ref(r), r <- ref(s) ----- p <- s`
    Twice,
    /// `p <- q, q < 3 ----- q <- mark(p)`
    Edge,
    /// `p <- mark(r), q <- ref(r), q > 6 ----- p <- read(q)`
    Holder,
    /// `p <- ref(r), r = 0 ----- p <- ref(8)`
    Each,
}

const RULES: [Rule; 6] =
    [Rule::Read, Rule::Write, Rule::Twice, Rule::Edge, Rule::Holder, Rule::Each];

impl Rule {
    /// What the rule concludes from exactly these premises.
    fn apply(self, premises: &[Plain]) -> Option<Plain> {
        use Right::*;
        match (self, premises) {
            (Self::Read, &[(p, Read(q)), (at, Ref(r))]) if at == q => Some((p, Variable(r))),
            (Self::Write, &[(p, Write(q)), (at, Ref(r))]) if at == p => Some((r, Variable(q))),
            (Self::Twice, &[(p, Twice(q)), (a, Ref(r)), (b, Ref(s))]) if (a, b) == (q, r) => {
                Some((p, Variable(s)))
            }
            (Self::Edge, &[(p, Variable(q))]) if q < 3 => Some((q, Mark(p))),
            (Self::Holder, &[(p, Mark(r)), (q, Ref(s))]) if r == s && q > 6 => Some((p, Read(q))),
            (Self::Each, &[(p, Ref(0))]) => Some((p, Ref(8))),
            _ => None,
        }
    }

    fn arity(self) -> usize {
        match self {
            Self::Edge | Self::Each => 1,
            Self::Read | Self::Write | Self::Holder => 2,
            Self::Twice => 3,
        }
    }
}

fn naive_closure(stated: &[Plain], rules: &[Rule]) -> BTreeSet<Plain> {
    let mut facts: BTreeSet<Plain> = stated.iter().copied().collect();
    loop {
        let before = facts.clone();
        let atoms = || before.iter().filter(|(_, right)| matches!(right, Right::Ref(_)));
        for &first in &before {
            for &(left, right) in &before {
                if first.1 == Right::Variable(left)
                    && matches!(right, Right::Ref(_) | Right::Next(_))
                {
                    facts.insert((first.0, right));
                }
            }
            for rule in rules {
                facts.extend(rule.apply(&[first]));
                facts.extend(atoms().filter_map(|&second| rule.apply(&[first, second])));
                if rule.arity() == 3 && matches!(first.1, Right::Twice(_)) {
                    let pairs = atoms().flat_map(|&a| atoms().map(move |&b| [first, a, b]));
                    facts.extend(pairs.filter_map(|premises| rule.apply(&premises)));
                }
            }
        }
        if facts == before {
            return facts;
        }
    }
}

/// The images are `ref(r) = {r}`, `mark(p) = {-1 - p}` and `next(s)`.
fn next(elements: impl Iterator<Item = i64>) -> impl Iterator<Item = i64> {
    elements.filter(|n| (0..30).contains(n)).map(|n| n + 10)
}

fn naive_solution(facts: &BTreeSet<Plain>) -> BTreeMap<i64, BTreeSet<i64>> {
    let mut solution: BTreeMap<_, _> = (0..SIZE).map(|index| (index, BTreeSet::new())).collect();
    loop {
        let before = solution.clone();
        for &(left, right) in facts {
            solution.entry(left).or_default().extend(match right {
                Right::Variable(other) => before[&other].iter().copied().collect(),
                Right::Ref(r) => vec![r],
                Right::Mark(p) => vec![-1 - p],
                Right::Next(other) => next(before[&other].iter().copied()).collect(),
                Right::Read(_) | Right::Write(_) | Right::Twice(_) => vec![],
            });
        }
        if solution == before {
            return solution;
        }
    }
}

#[derive(Default)]
struct Context(Store);

impl Notation for Context {
    fn store(&self) -> &Store {
        &self.0
    }

    fn text(&self, side: Side) -> Option<Result<String>> {
        let term = || [REF, READ, WRITE, TWICE, MARK].iter().find_map(|it| it.text(side, self));
        X.text(side, self).or_else(|| NEXT.text(side, self)).or_else(term)
    }
}

impl Context {
    fn x(&self, index: i64) -> Variable {
        self.0.variable(X, index)
    }

    fn fact(&self, (left, right): Plain) -> Fact {
        let right = match right {
            Right::Variable(index) => self.x(index).into(),
            Right::Ref(n) => self.0.term(REF, n).into(),
            Right::Next(index) => self.0.term(NEXT, self.x(index)).into(),
            Right::Read(n) => self.0.term(READ, n).into(),
            Right::Write(n) => self.0.term(WRITE, n).into(),
            Right::Twice(n) => self.0.term(TWICE, n).into(),
            Right::Mark(n) => self.0.term(MARK, n).into(),
        };
        Fact { left: self.x(left), right }
    }

    fn index(&self, side: impl Into<Side>) -> i64 {
        self.0.index(X, side).unwrap()
    }

    fn argument(&self, constructor: &Constructor<i64>, fact: Fact) -> i64 {
        self.0.argument(constructor, fact.right).unwrap()
    }

    fn closure<'c>(&'c self, stated: &[Plain], options: &'c Options) -> Closure<'c> {
        let mut closure = Closure::new("X", STATED, &self.0, options);
        let facts = stated.iter().map(|&plain| self.fact(plain));
        let constraints = facts.map(|fact| self.0.constraint(fact.left, fact.right, STATED));
        closure.state(&constraints.collect()).unwrap();
        closure.image(REF, STATED, |_| vec![], |_, r| Ok(IntSet::of([r])));
        closure.image(MARK, STATED, |_| vec![], |_, p| Ok(IntSet::of([-1 - p])));
        closure
    }

    fn close(&self, stated: &[Plain], rules: &[Rule], options: &Options) -> System {
        let mut closure = self.closure(stated, options);
        closure.image(
            NEXT,
            STATED,
            |variable| vec![variable],
            |system, variable| {
                let read: IntSet = system.solution(variable);
                Ok(next(read.each(&(), STATED)?).collect::<IntSet>())
            },
        );
        rules.iter().for_each(|&rule| self.add_rule(rule, &mut closure));
        closure.close().unwrap()
    }

    /// Concludes `end <- r` for each `ref(r)`.
    fn read_into<'c>(&'c self, step: &mut Step<'c>, end: Variable, pointer: i64) {
        step.probe(self.x(pointer), (), &[End::Left(end)], move |step, atom| {
            step.conclude(step.left(0), self.x(self.argument(REF, atom)));
            Ok(())
        });
    }

    fn add_rule<'c>(&'c self, rule: Rule, closure: &mut Closure<'c>) {
        let atom = || Premise::probe(REF);
        let premises = match rule {
            Rule::Read => vec![Premise::terms(X, READ), atom()],
            Rule::Write => vec![Premise::terms(X, WRITE), atom()],
            Rule::Twice => vec![Premise::terms(X, TWICE), atom(), atom()],
            Rule::Edge => vec![Premise::edges(X, X)],
            Rule::Holder => {
                let key = move |fact| Ok(Some(Key::of(self.argument(REF, fact))));
                vec![Premise::terms(X, MARK), Premise::atoms(X, REF).keyed(key)]
            }
            Rule::Each => vec![Premise::variables(X), atom()],
        };
        closure.rule(&Place::new("test", rule as u32, 1), premises, move |step| {
            step.join(Key::default(), move |step, first| {
                self.continue_rule(rule, step, first);
                Ok(())
            });
            Ok(())
        });
    }

    fn continue_rule<'c>(&'c self, rule: Rule, step: &mut Step<'c>, first: Fact) {
        match rule {
            Rule::Read => self.read_into(step, first.left, self.argument(READ, first)),
            Rule::Write => {
                let source = End::Right(self.x(self.argument(WRITE, first)).into());
                step.probe(first.left, (), &[source], move |step, atom| {
                    step.conclude(self.x(self.argument(REF, atom)), step.right(0));
                    Ok(())
                });
            }
            Rule::Twice => {
                let pointer = self.x(self.argument(TWICE, first));
                step.probe(pointer, (), &[End::Left(first.left)], move |step, atom| {
                    self.read_into(step, step.left(0), self.argument(REF, atom));
                    Ok(())
                });
            }
            Rule::Edge if self.index(first.right) < 3 => {
                let mark = self.0.term(MARK, self.index(first.left));
                step.conclude(self.x(self.index(first.right)), mark);
            }
            Rule::Edge => {}
            Rule::Holder => step.join(Key::of(self.argument(MARK, first)), move |step, holder| {
                if self.index(holder.left) > 6 {
                    step.conclude(first.left, self.0.term(READ, self.index(holder.left)));
                }
                Ok(())
            }),
            Rule::Each => {
                step.probe(first.left, (), &[End::Left(first.left)], move |step, atom| {
                    if self.argument(REF, atom) == 0 {
                        step.conclude(step.left(0), self.0.term(REF, 8));
                    }
                    Ok(())
                })
            }
        }
    }
}

fn systems() -> impl Strategy<Value = (Vec<Plain>, Vec<Rule>)> {
    let right = prop_oneof![
        5 => (0..SIZE).prop_map(Right::Variable),
        5 => (0..SIZE).prop_map(Right::Ref),
        1 => (0..SIZE).prop_map(Right::Next),
        2 => (0..SIZE).prop_map(Right::Read),
        2 => (0..SIZE).prop_map(Right::Write),
        2 => (0..SIZE).prop_map(Right::Twice),
        1 => (0..SIZE).prop_map(Right::Mark),
    ];
    let rules = prop::sample::subsequence(RULES.to_vec(), 0..=RULES.len());
    (prop::collection::vec((0..SIZE, right), 0..24), rules)
}

/// Replays derivations without the engine.
struct Referee<'a> {
    stated: &'a [Plain],
    by_text: BTreeMap<String, Plain>,
    proved: BTreeSet<Plain>,
}

impl Referee<'_> {
    /// Checks the link that `links` starts with, and the premises under it.
    fn link(&mut self, links: &mut &[Link]) -> Plain {
        let link = links.split_off_first().unwrap();
        let plain = self.by_text[&link.constraint];
        if !link.concluded {
            assert!(self.stated.contains(&plain) && link.place == *STATED);
        } else if links.first().is_some_and(|next| next.depth > link.depth) {
            let rule = RULES[link.place.line as usize];
            let premises: Vec<Plain> = (0..rule.arity())
                .map(|_| if rule == Rule::Edge { self.link(links) } else { self.chain(links) })
                .collect();
            assert_eq!(rule.apply(&premises), Some(plain));
            self.proved.insert(plain);
        } else {
            assert!(self.proved.contains(&plain), "{} has no proof", link.constraint);
        }
        plain
    }

    /// Checks links up to a term, and gives the constraint that they add up to.
    fn chain(&mut self, links: &mut &[Link]) -> Plain {
        let (left, mut right) = self.link(links);
        while let Right::Variable(expected) = right {
            let next = self.link(links);
            assert_eq!(next.0, expected);
            right = next.1;
        }
        (left, right)
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(5),
        ..Default::default()
    })]

    #[test]
    fn agrees_with_naive_closure((stated, rules) in systems(), verify in any::<bool>()) {
        let options = Options { verify, ..Options::default() };
        let cx = Context::default();
        let system = cx.close(&stated, &rules, &options);
        let expected = naive_solution(&naive_closure(&stated, &rules));
        for (&index, elements) in &expected {
            let solution: IntSet = system.solution(cx.0.find(X, &index));
            prop_assert_eq!(solution, elements.iter().copied().collect::<IntSet>());
        }
        let rows: usize = expected.values().map(BTreeSet::len).sum();
        prop_assert_eq!(system.report::<IntSet, _, _>(X, &cx).count().unwrap(), rows as u64);
    }

    #[test]
    fn every_explanation_is_a_proof((stated, rules) in systems()) {
        let options = Options::default();
        let cx = Context::default();
        cx.0.keep_provenance();
        let system = cx.close(&stated, &rules, &options);
        let facts = naive_closure(&stated, &rules);
        let text = |plain| (notation::fact_text(cx.fact(plain), &cx).unwrap(), plain);
        let by_text = facts.iter().copied().map(text).collect();
        let mut referee = Referee { stated: &stated, by_text, proved: BTreeSet::new() };
        let report = system.report_terms(X, &cx);
        for (position, subject) in report.subjects().unwrap().into_iter().enumerate() {
            let Some(Explanation::Elements(elements)) = report.explain(position).unwrap() else {
                panic!("a variable is explained by its elements");
            };
            for (element, links) in elements {
                referee.proved.clear();
                let mut links = &links[..];
                let claim = format!("X@{} <- {element}", subject.as_ref().unwrap());
                prop_assert_eq!(referee.chain(&mut links), referee.by_text[&claim]);
                prop_assert!(links.is_empty());
            }
        }
    }
}

#[test]
fn a_follower_that_gets_a_second_source_still_feeds_its_newest_edge() {
    use Right::*;
    let options = Options::default();
    let cx = Context::default();
    let stated = [(0, Ref(3)), (0, Twice(8)), (0, Write(8)), (8, Ref(1)), (8, Variable(0))];
    let system = cx.close(&stated, &[Rule::Write, Rule::Twice, Rule::Each], &options);
    assert_eq!(system.solution::<IntSet>(cx.x(0)), IntSet::of([1, 3]));
}

#[test]
fn watchers_of_one_set_share_their_work() {
    let options = Options::default();
    let cx = Context::default();
    let objects =
        (1..=500).flat_map(|object| [(0, Right::Ref(object)), (object, Right::Ref(-object))]);
    let stated: Vec<Plain> = objects.chain((1000..1500).map(|p| (p, Right::Read(0)))).collect();
    let system = cx.close(&stated, &[Rule::Read], &options);
    assert_eq!(system.solution::<IntSet>(cx.x(1234)), IntSet::range(-500, -1));
    assert_eq!(cx.0.effort().0, 1 + 500 + 500);
}

/// `X@p <- ref(r) ----- X@p <- ref(successor(r))`, from `X@0 <- ref(0)`.
fn close_counting(successor: impl Fn(i64) -> i64 + Copy, options: &Options) -> Result<System> {
    let cx = &Context::default();
    let mut closure = cx.closure(&[(0, Right::Ref(0))], options);
    closure.rule(&Place::new("test", 7, 1), [Premise::probe(REF)], move |step| {
        step.probe(cx.x(0), (), &[], move |step, atom| {
            step.conclude(cx.x(0), cx.0.term(REF, successor(cx.argument(REF, atom))));
            Ok(())
        });
        Ok(())
    });
    closure.close()
}

#[test]
fn a_closure_that_never_ends_names_its_rule() {
    let options = Options { max_steps: Some(1000), ..Options::default() };
    assert!(close_counting(|n| (n + 1).min(500), &options).is_ok());
    let error = close_counting(|n| n + 1, &options).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Runaway);
    assert_eq!(error.location().unwrap().to_string(), "test:7:1");
}

#[test]
fn images_that_only_pass_elements_round_a_cycle_are_not_limited() {
    let options = Options { max_steps: Some(10), ..Options::default() };
    let cx = Context::default();
    let ring = (0..100).flat_map(|at| [(at, Right::Ref(at)), (at, Right::Next((at + 1) % 100))]);
    let mut closure = cx.closure(&Vec::from_iter(ring), &options);
    let passed = |system: &System, variable| Ok(system.solution::<IntSet>(variable));
    closure.image(NEXT, STATED, |variable| vec![variable], passed);
    assert_eq!(closure.close().unwrap().solution::<IntSet>(cx.x(0)), IntSet::range(0, 99));
}

#[test]
fn an_image_that_never_stops_growing_is_named() {
    let options = Options { max_steps: Some(1000), ..Options::default() };
    let cx = Context::default();
    let mut closure = cx.closure(&[(0, Right::Ref(0)), (0, Right::Next(0))], &options);
    closure.image(
        NEXT,
        STATED,
        |variable| vec![variable],
        |system, variable| {
            let read: IntSet = system.solution(variable);
            Ok(read.each(&(), STATED)?.map(|n| n + 1).collect::<IntSet>())
        },
    );
    let error = closure.close().err().unwrap();
    assert!(error.message().starts_with("the image of `next` keeps growing"), "{error}");
}

#[test]
fn verification_catches_a_rule_that_changes_its_mind() {
    let calls = &Cell::new(0);
    let fickle = move |n| if calls.replace(calls.get() + 1) == 0 { n } else { 1 };
    let options = Options { verify: true, ..Options::default() };
    assert_eq!(close_counting(fickle, &options).err().unwrap().kind(), ErrorKind::Unverified);
}
