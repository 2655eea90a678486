//! The analyses against each other and against real runs, on random programs.

use std::collections::BTreeSet;

use fastrand::Rng;
use rabbit_lambda::analyses::{Findings, Inputs};
use rabbit_lambda::syntax::Expression;
use rabbit_runtime::{Options, Result};

use crate::interpreter::{Env, Run, Stop};

/// An expression in which `v0` and the others below `scope` are bound.
fn expression(rng: &mut Rng, depth: u32, scope: u32) -> String {
    let exception = ["A", "B", "C"][rng.usize(..3)];
    let choice = rng.u32(..20);
    let variable = rng.u32(..scope.max(1));
    let mut part = |new| expression(rng, depth - 1, scope + new);
    match choice {
        0 => format!("(raise {exception})"),
        _ if choice < 5 && scope > 0 => format!("v{variable}"),
        _ if depth == 0 && scope > 0 && choice > 6 => format!("v{variable}"),
        _ if depth == 0 => (choice % 2).to_string(),
        1..9 => format!("(fun v{scope} v{} {})", scope + 1, part(2)),
        9..15 => format!("({} {})", part(0), part(0)),
        15..17 => format!("(let v{scope} {} {})", part(0), part(1)),
        17 => format!("(if {} {} {})", part(0), part(0), part(0)),
        18 => format!("(try {} {exception} {})", part(0), part(0)),
        _ => format!("(+ {} {})", part(0), part(0)),
    }
}

/// Three functions, and a call that may use them.
fn program(rng: &mut Rng) -> String {
    let function =
        |n: u32| format!("(let v{n} (fun v{n} v{} {}) ", n + 1, expression(rng, 2, n + 2));
    let functions: String = (0..3).map(function).collect();
    format!("{functions}({} {}))))", expression(rng, 3, 3), expression(rng, 3, 3))
}

fn names(functions: Result<Vec<&Expression>>) -> BTreeSet<&str> {
    functions.unwrap().into_iter().map(|function| function.name().unwrap()).collect()
}

#[test]
fn the_analyses_agree_and_cover_every_run() {
    let mut rng = Rng::with_seed(5);
    let mut options = Options::default();
    options.verify = true;
    let mut sharper = 0;
    let mut escapes = 0;
    let mut calls = 0;
    for _ in 0..300 {
        let text = program(&mut rng);
        let program: &Expression = &text.parse().unwrap();
        let findings = Findings::solve_with(Inputs { program }, &options).unwrap();

        for part in findings.monovariant_eval_points().unwrap() {
            let coarse = names(findings.monovariant_functions(part));
            let fine = names(findings.call_sensitive_functions(part));
            assert_eq!(names(findings.set_based_functions(part)), coarse, "{part:?} in {text}");
            assert!(fine.is_subset(&coarse), "{part:?} in {text}");
            sharper += usize::from(fine != coarse);
        }
        let coarse = findings.coarse_uncaught().unwrap();
        let fine = findings.fine_uncaught().unwrap();
        assert!(fine.iter().all(|name| coarse.contains(name)), "{text}");

        let mut run = Run { fuel: 300, seen: Vec::new() };
        if let Err(Stop::Raised(name)) = run.eval(program, &Env::default()) {
            assert!(fine.contains(&name), "{name} escapes from {text}");
            escapes += 1;
        }
        for (part, function) in run.seen {
            let found = names(findings.call_sensitive_functions(part));
            assert!(found.contains(function.name().unwrap()), "{part:?} in {text}");
            calls += usize::from(matches!(part, Expression::Call(..)));
        }
    }
    assert!(sharper > 20 && escapes > 20 && calls > 20, "{sharper} {escapes} {calls}");
}
