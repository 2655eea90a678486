//! Compares the checker with the fixpoint definitions, on random graphs and formulas.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::passages::{Feed, Passages};
use super::{Checker, Graph, Path, Point, Recursive};
use crate::{ErrorKind, Place, Result};

/// A formula with one outer variable, which holds a point.
#[derive(Clone, Debug)]
enum Ctl {
    /// True at the points in this mask.
    Among(u16),
    /// True at the point that the variable holds.
    Marked,
    /// Binds the variable to the current point.
    Mark(Box<Ctl>),
    Not(Box<Ctl>),
    And(Box<Ctl>, Box<Ctl>),
    Or(Box<Ctl>, Box<Ctl>),
    /// The second operand counts only for `Au` and `Eu`.
    Temporal(Op, Box<Ctl>, Box<Ctl>),
    /// The whole formula, applied to the variable.
    Again,
}

#[derive(Clone, Copy, Debug)]
enum Op {
    Ax,
    Ex,
    Af,
    Ef,
    Ag,
    Eg,
    Au,
    Eu,
}

fn ops() -> impl Strategy<Value = Op> {
    use Op::*;
    proptest::sample::select(&[Ax, Ex, Af, Ef, Ag, Eg, Au, Eu][..])
}

fn formulas(recursive: bool) -> impl Strategy<Value = Ctl> {
    let other = if recursive { Ctl::Again } else { Ctl::Marked };
    let leaves = prop_oneof![3 => any::<u16>().prop_map(Ctl::Among), 1 => Just(Ctl::Marked), 2 => Just(other)];
    leaves.prop_recursive(5, 16, 2, move |inner| {
        let part = || inner.clone().prop_map(Box::new);
        prop_oneof![
            1 => part().prop_map(Ctl::Mark),
            1 => part().prop_map(if recursive { Ctl::Mark } else { Ctl::Not }),
            1 => (part(), part()).prop_map(|(a, b)| Ctl::And(a, b)),
            2 => (part(), part()).prop_map(|(a, b)| Ctl::Or(a, b)),
            4 => (ops(), part(), part()).prop_map(|(op, a, b)| Ctl::Temporal(op, a, b)),
        ]
    })
}

fn graphs() -> impl Strategy<Value = Graph> {
    (1..10_u32).prop_flat_map(|points| {
        let row = (vec(0..points, 0..4), proptest::bool::weighted(0.1));
        vec(row, points as usize).prop_map(|rows| {
            let mut graph = Graph::default();
            rows.into_iter().for_each(|(successors, may_end)| graph.push(successors, may_end));
            graph
        })
    })
}

fn mask(graph: &Graph, holds: impl Fn(Point) -> bool) -> u16 {
    graph.points().filter(|&point| holds(point)).map(|point| 1 << point).sum()
}

fn has(mask: u16, point: Point) -> bool {
    mask >> point & 1 == 1
}

fn iterate<T: PartialEq>(mut value: T, step: impl Fn(&T) -> T) -> T {
    loop {
        let next = step(&value);
        if next == value {
            return value;
        }
        value = next;
    }
}

/// The points where `ctl` holds, given where the whole formula does for each value of the variable.
fn define(graph: &Graph, ctl: &Ctl, marked: Point, whole: &[u16]) -> u16 {
    let of = |ctl| define(graph, ctl, marked, whole);
    let ex = |set| mask(graph, |at| graph.successors(at).iter().any(|&next| has(set, next)));
    let ax = |set: u16| !ex(!set);
    let last = mask(graph, |at| graph.is_last(at));
    match ctl {
        Ctl::Among(set) => *set,
        Ctl::Marked => 1 << marked,
        Ctl::Mark(body) => mask(graph, |at| has(define(graph, body, at, whole), at)),
        Ctl::Not(a) => !of(a),
        Ctl::And(a, b) => of(a) & of(b),
        Ctl::Or(a, b) => of(a) | of(b),
        Ctl::Again => whole[marked as usize],
        Ctl::Temporal(op, p, q) => match (op, of(p), of(q)) {
            (Op::Ax, p, _) => ax(p),
            (Op::Ex, p, _) => ex(p),
            (Op::Af, p, _) => iterate(0, |&z| p | !last & ax(z)),
            (Op::Ef, p, _) => iterate(0, |&z| p | ex(z)),
            (Op::Ag, p, _) => iterate(!0, |&z| p & ax(z)),
            (Op::Eg, p, _) => iterate(!0, |&z| p & (last | ex(z))),
            (Op::Au, p, q) => iterate(0, |&z| q | p & !last & ax(z)),
            (Op::Eu, p, q) => iterate(0, |&z| q | p & ex(z)),
        },
    }
}

static PLACE: Place = Place::new("test.rbt", 1, 1);

fn group(body: &dyn Fn(super::Formula, Point) -> Result<bool>) -> Recursive<'_> {
    Recursive { number: 0, name: "Q", place: &PLACE, limit: Some(1_000_000), body }
}

struct Run<'r> {
    checker: Checker,
    whole: &'r Ctl,
}

impl<'r> Run<'r> {
    fn new(graph: &Graph, whole: &'r Ctl) -> Self {
        Self { checker: Checker::new(graph.clone().into()), whole }
    }

    /// Sites are numbered as in a heap.
    fn check(&self, ctl: &Ctl, site: u32, marked: Point, at: Point) -> Result<bool> {
        let checker = &self.checker;
        let left = |ctl, at| self.check(ctl, 2 * site, marked, at);
        let right = |ctl, at| self.check(ctl, 2 * site + 1, marked, at);
        match ctl {
            Ctl::Among(set) => Ok(has(*set, at)),
            Ctl::Marked => Ok(at == marked),
            Ctl::Mark(body) => self.check(body, 2 * site, at, at),
            Ctl::Not(a) => Ok(!left(a, at)?),
            Ctl::And(a, b) => checker.and(left(a, at)?, || right(b, at)),
            Ctl::Or(a, b) => checker.or(left(a, at)?, || right(b, at)),
            Ctl::Again => {
                let body = |f, at| self.check(self.whole, 1, checker.outer::<i64>(f) as Point, at);
                checker.least(group(&body), checker.formula(0, &i64::from(marked)), at)
            }
            Ctl::Temporal(op, p, q) => {
                let f = checker.formula(site, &i64::from(marked));
                let p = |at| left(p, at);
                let q = |at| right(q, at);
                match op {
                    Op::Ax => checker.ax(f, at, p),
                    Op::Ex => checker.ex(f, at, p),
                    Op::Af => checker.af(f, at, p),
                    Op::Ef => checker.ef(f, at, p),
                    Op::Ag => checker.ag(f, at, p),
                    Op::Eg => checker.eg(f, at, p),
                    Op::Au => checker.au(f, at, p, q),
                    Op::Eu => checker.eu(f, at, p, q),
                }
            }
        }
    }

    fn explain(&self, ctl: &Ctl, at: Point) -> (bool, Path) {
        self.checker.explain(at, |at| self.check(ctl, 1, 0, at)).unwrap()
    }
}

fn is_real(graph: &Graph, path: &Path, start: Point) -> bool {
    let onward = path.points[1..].iter().chain(path.loops_to.map(|to| &path.points[to]));
    path.points[0] == start
        && path.points.iter().zip(onward).all(|(&from, to)| graph.successors(from).contains(to))
}

/// Whether `path` shows that an `E` operator holds, or that an `A` operator does not.
fn proves(graph: &Graph, path: &Path, op: Op, p: u16, q: u16) -> bool {
    let ends = path.loops_to.is_none();
    let end = path.end();
    let all = |set| path.points.iter().all(|&at| has(set, at));
    let maximal = !ends || graph.is_last(end);
    match op {
        Op::Ax => proves(graph, path, Op::Ex, !p, q),
        Op::Ex => ends && path.points.len() == 2 && has(p, end),
        Op::Af => maximal && all(!p),
        Op::Ef => ends && has(p, end),
        Op::Ag => ends && !has(p, end),
        Op::Eg => maximal && all(p),
        Op::Au => all(!q) && (maximal || !has(p, end)),
        Op::Eu => ends && has(q, end) && path.points.iter().rev().skip(1).all(|&at| has(p, at)),
    }
}

/// Every path and lasso from `start` with at most `most` points.
fn paths(graph: &Graph, start: Point, most: usize) -> Vec<Path> {
    let mut found = Vec::new();
    let mut pending = vec![vec![start]];
    while let Some(points) = pending.pop() {
        if points.len() > most {
            continue;
        }
        let successors = graph.successors(points[points.len() - 1]);
        pending.extend(successors.iter().map(|&next| [&points[..], &[next]].concat()));
        let loops = (0..points.len()).filter(|&to| successors.contains(&points[to])).map(Some);
        found.extend(loops.chain([None]).map(|loops_to| Path { points: points.clone(), loops_to }));
    }
    found
}

fn temporal(op: Op, p: Ctl) -> Ctl {
    Ctl::Temporal(op, Box::new(p), Box::new(Ctl::Marked))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn operators_agree_with_their_definitions(graph in graphs(), ctl in formulas(false)) {
        let run = Run::new(&graph, &ctl);
        let expected = define(&graph, &ctl, 0, &[]);
        for at in graph.points() {
            prop_assert_eq!(run.check(&ctl, 1, 0, at)?, has(expected, at));
            let (holds, path) = run.explain(&ctl, at);
            prop_assert_eq!(holds, has(expected, at));
            prop_assert!(is_real(&graph, &path, at), "{:?}", path);
        }
    }

    #[test]
    fn recursion_gives_the_least_solution(graph in graphs(), ctl in formulas(true)) {
        let run = Run::new(&graph, &ctl);
        let least = iterate(vec![0; graph.points().len()], |whole| {
            graph.points().map(|marked| define(&graph, &ctl, marked, whole)).collect()
        });
        for at in graph.points() {
            let (holds, path) = run.explain(&Ctl::Again, at);
            prop_assert_eq!(holds, has(least[0], at));
            prop_assert!(is_real(&graph, &path, at), "{:?}", path);
            for marked in graph.points() {
                prop_assert_eq!(run.check(&Ctl::Again, 1, marked, at)?, has(least[marked as usize], at));
            }
        }
    }

    #[test]
    fn a_witness_proves_its_claim_and_is_shortest(graph in graphs(), op in ops(), p: u16, q: u16, r: u16) {
        let q = q & r;
        let ctl = Ctl::Temporal(op, Box::new(Ctl::Among(p)), Box::new(Ctl::Among(q)));
        let run = Run::new(&graph, &ctl);
        for at in graph.points() {
            let (holds, path) = run.explain(&ctl, at);
            if holds == matches!(op, Op::Ex | Op::Ef | Op::Eg | Op::Eu) {
                prop_assert!(is_real(&graph, &path, at) && proves(&graph, &path, op, p, q), "{:?}", path);
                let shorter = paths(&graph, at, path.points.len() - 1);
                prop_assert_eq!(shorter.iter().find(|path| proves(&graph, path, op, p, q)), None);
            } else {
                prop_assert_eq!(path, Path::through(vec![at]));
            }
        }
    }

    #[test]
    fn recursive_reachability_has_a_shortest_witness(graph in graphs(), p: u16, q: u16) {
        let goal = || Ctl::Among(p & q);
        let reach = Ctl::Or(Box::new(goal()), Box::new(temporal(Op::Ex, Ctl::Again)));
        let direct = temporal(Op::Ef, goal());
        for at in graph.points() {
            let (holds, path) = Run::new(&graph, &reach).explain(&Ctl::Again, at);
            let (_, expected) = Run::new(&graph, &direct).explain(&direct, at);
            prop_assert_eq!(path.points.len(), expected.points.len());
            prop_assert_eq!(holds, has(p & q, path.end()));
        }
    }
}

#[test]
fn a_counterexample_continues_through_the_operand_that_decides() {
    let graph = Graph::new(5, [(0, 1), (1, 2), (1, 4), (2, 3), (3, 2)]);
    let answered = temporal(Op::Af, Ctl::Among(1 << 4));
    let ctl = temporal(Op::Ag, Ctl::Or(Box::new(Ctl::Among(!(1 << 1))), Box::new(answered)));
    let lasso = Path { points: vec![0, 1, 2, 3], loops_to: Some(2) };
    assert_eq!(Run::new(&graph, &ctl).explain(&ctl, 0), (false, lasso));
}

#[test]
fn a_path_that_does_not_matter_is_left_out() {
    let graph = Graph::new(2, [(0, 1)]);
    let ctl = Ctl::And(Box::new(temporal(Op::Ef, Ctl::Among(2))), Box::new(Ctl::Among(0)));
    assert_eq!(Run::new(&graph, &ctl).explain(&ctl, 0), (false, Path::through(vec![0])));
}

const LONG: Point = 100_000;

fn chain() -> Checker {
    Checker::new(Graph::new(LONG as usize, (1..LONG).map(|at| (at - 1, at))).into())
}

#[test]
fn each_operand_is_evaluated_once_at_a_point() {
    let checker = chain();
    let evaluations = Cell::new(0);
    let at_end = |at| {
        evaluations.update(|count| count + 1);
        Ok(at == LONG - 1)
    };
    let ends = |at| checker.af(checker.formula(1, &()), at, at_end);
    assert!((0..LONG).all(|at| checker.ag(checker.formula(0, &()), at, ends).unwrap()));
    assert_eq!(evaluations.get(), LONG);
}

#[test]
fn labels_that_outgrow_their_room_are_not_found_over_and_over() {
    let points = 4096;
    let values = 100;
    let graph = Graph::new(points as usize, (1..points).map(|at| (at - 1, at)));
    let checker = Checker::new(graph.into());
    let evaluations = Cell::new(0);
    for (at, value) in (0..20).flat_map(|at| (0..values).map(move |value| (at, value))) {
        let is_goal = |at| {
            evaluations.update(|count| count + 1);
            Ok(value % 2 == 0 && at == points - 1)
        };
        assert_eq!(checker.ef(checker.formula(0, &value), at, is_goal).unwrap(), value % 2 == 0);
    }
    let once = points * values;
    assert!((once + 1..=3 * once).contains(&evaluations.get()), "{evaluations:?}");
}

#[test]
fn recursion_along_a_long_path_is_linear_and_needs_no_stack() {
    fn reaches(checker: &Checker, evaluations: &Cell<u32>, at: Point) -> Result<bool> {
        let body = |_, at| {
            evaluations.update(|count| count + 1);
            let onward = |at| reaches(checker, evaluations, at);
            Ok(at == LONG - 1 || checker.ex(checker.formula(1, &()), at, onward)?)
        };
        checker.least(group(&body), checker.formula(0, &()), at)
    }
    let checker = chain();
    let evaluations = Cell::new(0);
    let (holds, path) = checker.explain(0, |at| reaches(&checker, &evaluations, at)).unwrap();
    assert!(holds && path.points.into_iter().eq(0..LONG));
    assert!(evaluations.get() <= 3 * LONG);
}

#[test]
fn a_recursive_query_may_have_as_many_unknowns_as_its_limit() {
    fn count_down(checker: &Checker, from: i64) -> Result<bool> {
        let body = |f, _| match checker.outer::<i64>(f) {
            1 => Ok(true),
            left => count_down(checker, left - 1),
        };
        checker.least(Recursive { limit: Some(100), ..group(&body) }, checker.formula(0, &from), 0)
    }
    assert!(count_down(&chain(), 100).unwrap());
    assert_eq!(count_down(&chain(), 101).unwrap_err().kind(), ErrorKind::Runaway);
}

#[test]
fn endless_new_arguments_are_an_error() {
    fn count(checker: &Checker, from: i64) -> Result<bool> {
        let body = |f, _| count(checker, checker.outer::<i64>(f) + 1);
        checker.least(Recursive { limit: Some(100), ..group(&body) }, checker.formula(0, &from), 0)
    }
    assert_eq!(count(&chain(), 0).unwrap_err().kind(), ErrorKind::Runaway);
}

#[test]
fn the_state_of_a_loop_in_a_sequence_follows_its_control_flow() {
    // 0: (1: while .. do 2); 3
    let mut passages = Passages::default();
    passages.called_from_outside(0);
    passages.call(0, 1, &[Feed::State]);
    passages.call(0, 3, &[Feed::Result(1)]);
    passages.result(0, &[Feed::Result(3)]);
    passages.call(1, 2, &[Feed::State]);
    passages.call(1, 1, &[Feed::Result(2)]);
    passages.result(1, &[Feed::State, Feed::Result(1)]);
    passages.result(2, &[]);
    passages.result(3, &[Feed::State]);
    assert_eq!(passages.graph(&[0, 1, 2, 3]), Graph::new(4, [(0, 1), (1, 2), (1, 3), (2, 1)]));

    // Without the last statement as a point, a path may end at the loop.
    let graph = passages.graph(&[1, 2]);
    assert_eq!((graph.successors(0), graph.is_last(0), graph.is_last(1)), (&[1][..], true, false));
}
