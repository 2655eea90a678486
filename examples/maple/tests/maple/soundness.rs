//! Whatever a run of a generated program does must be among what the analyses predicted.
//!
//! `MAPLE_SEEDS=FIRST..END` tries other programs than the usual ones.

use std::collections::{BTreeMap, HashSet};

use rabbit_maple::interpreter::{Event, Stop};
use rabbit_maple::syntax::{BinaryOp, Position, Prim, Program, UnaryOp};
use rabbit_maple::{Analysis, Check, Precision, Range};
use rabbit_runtime::{ErrorKind, HostLattice};

use crate::{generate, read, run};

/// Short clocks, so that a program meets both exact steps and widening.
const PRECISIONS: [Precision; 3] = [
    Precision { ticks: 0, forks: 0, careful: false },
    Precision { ticks: 6, forks: 0, careful: false },
    Precision { ticks: 3, forks: 1, careful: true },
];

/// A few programs are such tangles of recursion that they would take most of the time.
const MOST_STEPS: u64 = 700;

/// What runs with several arguments do. The bug that ends a run is one more event.
fn observe(program: &Program) -> HashSet<Event> {
    let mut seen = HashSet::new();
    for argument in [-7, 0, 1, 2, 3, 6, 200] {
        let (end, events) = run(program, &[argument], 2000);
        seen.extend(events.into_iter().filter(|event| !matches!(event, Event::Bug(..))));
        if let Err(Stop::Bug(bug)) = end {
            seen.insert(Event::Bug(bug.position, bug.check));
        }
    }
    seen
}

#[test]
fn runs_do_only_what_is_predicted() {
    let seeds = std::env::var("MAPLE_SEEDS").unwrap_or("0..40".into());
    let (first, end) = seeds.split_once("..").expect("MAPLE_SEEDS is FIRST..END");
    let mut counts = BTreeMap::<String, usize>::new();
    let mut bounded = 0;
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let text = generate::program(seed);
        let program = read(&text);
        let precision = PRECISIONS[seed as usize % PRECISIONS.len()];
        let analysis = match Analysis::with(&program, precision, MOST_STEPS) {
            Err(error) if error.kind() == ErrorKind::Runaway => {
                *counts.entry("too slow".into()).or_default() += 1;
                continue;
            }
            outcome => outcome.unwrap(),
        };
        *counts.entry("program".into()).or_default() += 1;
        let suspicions = analysis.suspicions().unwrap();
        let at = |at: Position| program.statements().filter(move |stmt| stmt.position == at);
        for event in observe(&program) {
            let (kind, predicted) = match event {
                Event::Call(call, f) => {
                    let in_graph = at(call).any(|s| analysis.call_graph(s).unwrap().contains(&f));
                    let in_flow = at(call).any(|s| analysis.callees(s).unwrap().contains(&f));
                    ("call".into(), in_graph && in_flow)
                }
                Event::Assign(assignment, n) => {
                    let ranges = at(assignment).map(|s| analysis.assigned(s).unwrap());
                    let range = ranges.fold(Range::bottom(), |all, one| all.join(&one));
                    bounded += usize::from(!Range::new(0, 127).leq(&range));
                    ("integer".into(), range.contains(n))
                }
                Event::Escape(throw, class, f) => {
                    let escapes = analysis.escapes(f).unwrap();
                    ("escape".into(), escapes.iter().any(|x| (x.0.position, x.1) == (throw, class)))
                }
                Event::Bug(at, check) => (
                    check.to_string(),
                    suspicions.iter().any(|s| (s.position, s.check) == (at, check)),
                ),
            };
            assert!(predicted, "seed {seed}, {precision:?}: {event:?} is not predicted\n{text}");
            *counts.entry(kind).or_default() += 1;
        }
    }
    println!("{counts:?}");
    use Check::*;
    let faults = [UncaughtException, UseAfterFree, DoubleFree, DivisionByZero, IndexOutOfBounds];
    for kind in
        faults.map(|check| check.to_string()).into_iter().chain(["call".into(), "escape".into()])
    {
        assert!(counts.contains_key(&kind), "no run met a {kind}");
    }
    assert!(counts.get("too slow").is_none_or(|slow| 2 * slow < counts["program"]));
    assert!(bounded * 3 > counts["integer"], "the ranges say too little");
}

#[test]
fn arithmetic_on_ranges_covers_arithmetic_on_their_elements() {
    use BinaryOp::*;
    for prim in [Prim::Signed(3), Prim::Unsigned(3), Prim::Bool] {
        let (least, most) = prim.bounds().unwrap();
        let spans = (least..=most).flat_map(|low| (low..=most).map(move |high| low..=high));
        let spans: Vec<_> =
            spans.map(|span| (Range::new(*span.start(), *span.end()), span)).collect();
        for (a, xs) in &spans {
            for op in [UnaryOp::Abs, UnaryOp::Neg, UnaryOp::Bnot, UnaryOp::Recip, UnaryOp::Sqrt] {
                let mut results = xs.clone().filter_map(|x| op.apply(prim, x));
                assert!(results.all(|n| a.unary(op, prim).contains(n)), "{op:?} {prim:?} {a}");
            }
            for op in [Add, Sub, Mul, Div, Rem, Band, Bior, Bxor, Shl, Ashr, Lshr, Min, Max] {
                for (b, ys) in &spans {
                    let range = a.binary(op, prim, b);
                    let row = |x| ys.clone().filter_map(move |y| op.apply(prim, x, y));
                    assert!(
                        xs.clone().flat_map(row).all(|n| range.contains(n)),
                        "{op:?} {prim:?} {a} {b}"
                    );
                }
            }
        }
    }
}
