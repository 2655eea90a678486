//! The analyses on the README's program, on random programs, and on bad input.

mod interpreter;
mod random;

use rabbit_lambda::syntax::Expression;

#[test]
fn the_readme_shows_its_program_and_its_report() {
    let (readme, text) =
        (include_str!("../../README.md"), include_str!("../../programs/wrappers.lambda"));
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
fn bad_programs_are_refused_with_their_place() {
    let error = |text: &str| text.parse::<Expression>().unwrap_err().to_string();
    assert_eq!(error("(let x x 1)"), "1:8: `x` is not bound");
    assert_eq!(error("(+ 1\n  2"), "2:4: expected `)`, but the text ends");
    assert_eq!(error("(fun if x 1)"), "1:6: expected a name, found \"if\"");
    assert_eq!(error("1 2"), "1:3: expected the end of the program, found \"2\"");
    assert_eq!(error(&"(".repeat(100_000)), "1:402: expressions nest more than 400 deep");
}
