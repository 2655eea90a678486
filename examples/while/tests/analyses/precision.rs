//! What the analyses find in particular programs.

use rabbit_runtime::domains::Interval;
use rabbit_while::analyses::{Findings, Inputs};
use rabbit_while::report::{Domain, annotate};
use rabbit_while::syntax::Program;

fn annotated(text: &str, domain: Domain) -> String {
    let program: Program = text.parse().unwrap();
    let findings = Findings::solve(Inputs { program: &program }).unwrap();
    annotate(text, &program, &findings, domain).unwrap()
}

/// The bounds of `name` when the program ends.
fn at_end(text: &str, name: &str) -> Interval {
    let program: Program = text.parse().unwrap();
    let findings = Findings::solve(Inputs { program: &program }).unwrap();
    let memory = findings.intervals_final().unwrap().expect("the end is reached");
    memory.into_iter().find(|entry| entry.0 == name).expect("the variable has a value").1
}

#[test]
fn the_readme_shows_what_is_printed() {
    let printed = annotated(include_str!("../../programs/sum.while"), Domain::Intervals);
    assert!(include_str!("../../README.md").contains(&printed), "{printed}");
}

#[test]
fn each_domain_knows_something_else() {
    let text = "x := 2;\ny := 3;\nwhile y < 9 { y := y + x; }\nprint y;";
    let last = |domain| annotated(text, domain).rsplit("// ").next().unwrap().to_owned();
    assert_eq!(last(Domain::Signs), "x > 0, y > 0\n");
    assert_eq!(last(Domain::Constants), "x = 2\n");
    assert_eq!(last(Domain::Intervals), "x = 2, y in [9, 10]\n");
}

#[test]
fn counters_of_nested_loops_end_at_their_bounds() {
    let depth = 12;
    let open = (0..depth).map(|d| format!("i{d} := 0; while i{d} < {} {{\n", 10 + d));
    let close = (0..depth).rev().map(|d| format!("i{d} := i{d} + 1; }}\n"));
    let text: String = open.chain(close).collect();
    assert_eq!(at_end(&text, "i0"), Interval::constant(10));
    let innermost = annotated(&text, Domain::Intervals).lines().nth(depth).unwrap().to_owned();
    for d in 0..depth - 1 {
        assert!(innermost.contains(&format!("i{d} in [0, {}]", 9 + d)), "{innermost}");
    }
}

#[test]
fn code_after_an_endless_loop_is_dead() {
    let program: Program = "x := 1; while x > 0 { x := x + 1; } print x;".parse().unwrap();
    let findings = Findings::solve(Inputs { program: &program }).unwrap();
    let dead = program.statements().map(|statement| findings.is_dead(statement).unwrap());
    assert_eq!(Vec::from_iter(dead), [false, false, false, true]);
}

#[test]
fn a_hundred_thousand_statements_fit_a_small_stack() {
    let round = "i := 0; while i < 3 { i := i + 1; }\n".to_owned() + &"n := n + 1;\n".repeat(97);
    let text = "n := 0;\n".to_owned() + &round.repeat(1_000);
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    let n = thread.spawn(move || at_end(&text, "n")).unwrap().join().unwrap();
    assert_eq!(n, Interval::constant(97_000));
}
