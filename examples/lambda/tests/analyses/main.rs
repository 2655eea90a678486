//! The analyses on the README's program, on random programs, and on bad input.

mod interpreter;
mod random;

use rabbit_lambda::analyses::{Findings, Inputs};
use rabbit_lambda::syntax::Expression;
use rabbit_runtime::Options;

#[test]
fn the_readme_shows_its_program_and_its_report() {
    let readme = include_str!("../../README.md");
    let text = include_str!("../../programs/wrappers.lambda");
    let report = rabbit_lambda::report(&text.parse().unwrap()).unwrap();
    assert!(readme.contains(text) && readme.contains(&report), "{report}");
}

#[test]
fn a_handler_counts_only_if_it_can_run() {
    let uncaught = |text: &str| {
        let report = rabbit_lambda::report(&text.parse().unwrap()).unwrap();
        report.lines().last().unwrap().split_whitespace().nth(1).unwrap().to_owned()
    };
    assert_eq!(uncaught("(try (raise A) A (raise B))"), "{B}");
    assert_eq!(uncaught("(try (raise C) A (raise B))"), "{C}");
    assert_eq!(uncaught("((fun f n (try (if n (f 0) (raise A)) A (raise B))) 1)"), "{B}");
}

#[test]
fn an_uncaught_exception_is_traced_through_the_call() {
    let program: &Expression = &"((fun f x (raise A)) 1)".parse().unwrap();
    assert!(Findings::solve(Inputs { program }).unwrap().fine_raises_why(program).is_err());

    let mut options = Options::default();
    options.provenance = true;
    let findings = Findings::solve_with(Inputs { program }, &options).unwrap();
    let [(name, links)] = &findings.fine_raises_why(program).unwrap()[..] else { panic!() };
    let steps = Vec::from_iter(links.iter().map(|link| (link.depth, link.concluded)));
    assert_eq!((name.as_str(), steps), ("A", vec![(0, true), (1, false), (0, false)]));
    assert!(links[1].constraint.contains("calling("), "{}", links[1].constraint);
}

#[test]
fn bad_programs_are_refused_with_their_place() {
    let error = |text: &str| text.parse::<Expression>().unwrap_err().to_string();
    assert_eq!(error("(let x x 1)"), "1:8: `x` is not bound");
    assert_eq!(error("(+ 1\n  2"), "2:4: expected `)`, but the text ends");
    assert_eq!(error("(fun if x 1)"), "1:6: expected a name, found \"if\"");
    assert_eq!(error("1 2"), "1:3: expected the end of the program, found \"2\"");
    assert_eq!(error(&"(".repeat(100_000)), "1:402: expressions nest more than 400 deep");
}
