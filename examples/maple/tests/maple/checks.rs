//! True and false cases of each check. `#! CHECK` marks each statement that must be reported.

use rabbit_maple::interpreter::{Event, Stop};
use rabbit_maple::{Analysis, Check};

use crate::{programs, read, run};

/// The line, the column and the check of each mark.
fn marks(text: &str) -> Vec<(usize, usize, String)> {
    let mark = |(line, text): (usize, &str)| {
        let column = text.len() - text.trim_start().len() + 1;
        Some((line, column, text.split_once("#! ")?.1.to_owned()))
    };
    (1..).zip(text.lines()).filter_map(mark).collect()
}

/// The findings must be the marks, and a run may meet no bug that is not marked.
fn check(check: Check) {
    let programs = programs(&check.to_string());
    let mut failures = Vec::new();
    let mut met = 0;
    for text in &programs {
        let program = read(text);
        let marks = marks(text);
        let findings = Analysis::new(&program).and_then(|analysis| analysis.findings()).unwrap();
        let found =
            findings.iter().map(|f| (f.position.line, f.position.column, f.check.to_string()));
        if !found.eq(marks.iter().cloned()) {
            failures.push(format!("{text}{findings:#?}"));
        }
        // The interpreter takes imported classes to be unrelated.
        let entry = program.entry.filter(|_| !text.contains("import \""));
        for argument in entry.iter().flat_map(|_| [-1, 0, 1, 3]) {
            let (end, mut events) = run(&program, &[argument; 2], 20_000);
            if let Err(Stop::Bug(bug)) = end {
                events = vec![Event::Bug(bug.position, bug.check)];
            }
            for event in events {
                let Event::Bug(at, bug) = event else { continue };
                met += 1;
                assert!(
                    marks.contains(&(at.line, at.column, bug.to_string())),
                    "{event:?}\n{text}"
                );
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(met > 0 && programs.iter().any(|text| marks(text).is_empty()));
}

#[test]
fn uncaught_exception() {
    check(Check::UncaughtException);
}

#[test]
fn use_after_free() {
    check(Check::UseAfterFree);
}

#[test]
fn double_free() {
    check(Check::DoubleFree);
}

#[test]
fn leak() {
    check(Check::Leak);
}

#[test]
fn unbalanced_refcount() {
    check(Check::UnbalancedRefcount);
}

#[test]
fn division_by_zero() {
    check(Check::DivisionByZero);
}

#[test]
fn index_out_of_bounds() {
    check(Check::IndexOutOfBounds);
}
