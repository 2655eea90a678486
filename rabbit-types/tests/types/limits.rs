//! Specs that are large, deep or hard get an answer or a clear refusal.

use rabbit_syntax::Format;

use crate::{Outcome, analysis};

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[track_caller]
fn errors(spec: &str) -> Vec<&'static str> {
    let diagnostics = Outcome::of(spec).diagnostics;
    diagnostics.iter().filter(|it| it.is_error()).map(|it| it.code()).collect()
}

/// Functions that all pass their argument to each other, among sums that nest deeply.
fn tangle(annotation: &str) -> String {
    let sums = each(20, "\n", |n| format!("set S{} = S{n} + {{e{n}}}", n + 1));
    let calls = each(12, ", ", |n| format!("f{n} x"));
    let functions =
        each(12, "\nand ", |n| format!("f{n} (x{annotation}) = (x = e{n} or true in {{{calls}}})"));
    analysis(&format!("\nset S0 = int\n{sums}\nfun {functions}\nval start = f0 1"))
}

#[test]
fn a_search_that_is_too_large_asks_for_an_annotation() {
    insta::assert_snapshot!(Outcome::of(&tangle("")).render(Format::Short));
    assert_eq!(errors(&tangle(" : S12")), [""; 0]);
}

#[test]
fn templates_that_double_are_stopped() {
    let body = each(2_000, ", ", |n| format!("case 0 of x{n} => x{n}"));
    let first = format!("analysis T0(X : S) = ana val v = +{{{body}}} end");
    let templates = each(20, "\n", |n| format!("analysis T{}(X : S) = T{n}(T{n}(X))", n + 1));
    let spec = format!(
        "signature S = sig val v : int end\n{first}\n{templates}\nanalysis A = T20(ana val v = 1 end)"
    );
    insta::assert_snapshot!(Outcome::of(&spec).render(Format::Short));
}

#[test]
fn types_that_are_too_deep_for_rustc_are_stopped() {
    let sets = |depth| format!("val v = {}1{}", "{".repeat(depth), "}".repeat(depth));
    let tuple = |width| format!("val v = ({}1)", "1, ".repeat(width));
    for (deepest, deeper) in [(sets(24), sets(25)), (tuple(99), tuple(100))] {
        assert!(!errors(&analysis(&deepest)).contains(&"R0205"));
        assert!(errors(&analysis(&deeper)).contains(&"R0205"));
    }
}

#[test]
fn types_that_double_are_stopped() {
    let values = each(60, "\n", |n| format!("val x{} = (x{n}, x{n})", n + 1));
    assert!(errors(&analysis(&format!("val x0 = 1\n{values}"))).contains(&"R0205"));
    let functions = each(60, "\n", |n| format!("fun f{n} x = (x, x)"));
    let calls = each(60, "", |n| format!("f{n} (")) + "1" + &")".repeat(60);
    assert!(errors(&analysis(&format!("{functions}\nval v = {calls}"))).contains(&"R0205"));
}

#[test]
fn long_and_deep_declarations_check() {
    let domains = "set Z = int + {inf} lattice L = flat Z";
    let chain = each(900, " + ", |n| format!("{n}"));
    let nested = "(if true then inf else ".repeat(200) + "1" + &")".repeat(200);
    let clauses = each(1_000, " | ", |n| format!("f {n} = {n}"));
    let spec = format!(
        "{domains}\nval a = ({chain}) : L\nval b = {nested} : L\nfun {clauses} | f inf = top"
    );
    assert_eq!(errors(&analysis(&spec)), [""; 0]);
}

#[test]
fn a_match_that_is_hard_to_cover_is_let_be() {
    let cell = |row, column| {
        if column == row {
            "true"
        } else if column == row + 30 {
            "false"
        } else {
            "_"
        }
    };
    let clauses =
        each(30, " | ", |row| format!("f ({}) = 1", each(60, ", ", |it| cell(row, it).into())));
    assert_eq!(Outcome::of(&analysis(&format!("fun {clauses}"))).codes(), [""; 0]);
}

#[test]
fn an_earlier_equation_is_copied_only_if_it_is_called() {
    let copies = |later: &str| {
        let earlier = "analysis Walks = ana
            eqn Walk (n : int : index, s : power int) = if n = 0 then s else Walk (n - 1, s + {n})
            val first = Walk (3, {})
          end";
        let spec = Outcome::of(&format!("{earlier} {}", analysis(later))).checked.unwrap().spec;
        spec.equations.values().count() - 1
    };
    assert_eq!(copies("val seen = pre Walks.Walk @ 1"), 0);
    assert_eq!(copies("query Empty = s : pre Walks.Walk . s = {}"), 0);
    assert_eq!(copies("val again = Walks.Walk (2, {7})"), 1);
}
