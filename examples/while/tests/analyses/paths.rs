//! The paths that the queries follow, and what the queries find on them.

use std::collections::{BTreeMap, BTreeSet};

use rabbit_while::analyses::{Findings, Inputs};
use rabbit_while::paths::warnings;
use rabbit_while::syntax::{Position, Program, Statement};

use crate::generate::{Shape, random_program};

/// A statement, or the end of the program.
type Target = Option<Position>;

type ControlFlow = BTreeMap<Position, BTreeSet<Target>>;

/// Adds the edges of `block`, which is followed by `next`, and tells where control enters it.
fn connect(block: &[Statement], next: Target, graph: &mut ControlFlow) -> Target {
    block.iter().rfold(next, |next, statement| {
        let here = statement.position();
        let targets = match statement {
            Statement::Assign(..) | Statement::Print(..) => [next, next],
            Statement::If(_, _, yes, no) => [connect(yes, next, graph), connect(no, next, graph)],
            Statement::While(_, _, body) => [connect(body, Some(here), graph), next],
        };
        graph.insert(here, targets.into());
        Some(here)
    })
}

fn on_random_programs(check: impl for<'a> Fn(&'a Program, &Findings<'a>, &ControlFlow, &str)) {
    for seed in 0..60 {
        let text = random_program(Shape { statements: 20, variables: 3, depth: 4 }, seed);
        let program: Program = text.parse().unwrap();
        let mut graph = ControlFlow::new();
        connect(&program.body, None, &mut graph);
        check(&program, &Findings::solve(Inputs { program: &program }).unwrap(), &graph, &text);
    }
}

#[test]
fn derived_successors_are_the_control_flow_graph() {
    on_random_programs(|program, findings, graph, text| {
        let derived = program.statements().map(|statement| {
            let next = findings.reached_successors(statement).unwrap().unwrap();
            let targets = next.points.iter().map(|next| Some(next.position()));
            (statement.position(), targets.chain(next.is_last.then_some(None)).collect())
        });
        assert_eq!(&ControlFlow::from_iter(derived), graph, "\n{text}");
    });
}

#[test]
fn a_counterexample_is_a_path_from_an_assignment_to_the_next_with_no_read() {
    let found = std::cell::Cell::new(0);
    on_random_programs(|program, findings, graph, text| {
        for statement in program.statements() {
            let verdict = findings.never_overwritten_unread_why(statement).unwrap().unwrap();
            assert_eq!(verdict.holds, findings.never_overwritten_unread(statement).unwrap());
            if verdict.holds {
                continue;
            }
            let name = statement.writes().unwrap();
            let path = verdict.path.points;
            let steps = Vec::from_iter(path.iter().map(|step| step.position()));
            let is_proof = steps[0] == statement.position()
                && steps.windows(2).all(|pair| graph[&pair[0]].contains(&Some(pair[1])))
                && path[1..].iter().all(|step| !step.reads().contains(&name))
                && path[1..].last().and_then(|step| step.writes()) == Some(name);
            assert!(is_proof, "{steps:?}\n{text}");
            found.update(|count| count + 1);
        }
    });
    assert!(found.get() > 100, "only {} counterexamples were tried", found.get());
}

fn warned(text: &str) -> String {
    let program: Program = text.parse().unwrap();
    warnings(&program, &Findings::solve(Inputs { program: &program }).unwrap()).unwrap()
}

#[test]
fn the_readme_shows_the_warnings() {
    let printed = warned(include_str!("../../programs/maximum.while"));
    assert!(
        include_str!("../../README.md").contains(&format!("```text\n{printed}```")),
        "{printed}"
    );
}

#[test]
fn a_path_through_dead_code_draws_no_warning() {
    let program =
        |value| format!("x := {value}; if x > 0 {{ y := 1; }} else {{ print x; }} print y;");
    assert_eq!(warned(&program("1")), "");
    assert!(warned(&program("input")).contains("`y` may be read before it is assigned"));
}
