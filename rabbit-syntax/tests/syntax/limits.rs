//! Deep and long specs are handled or refused, on a test thread's small stack.

use rabbit_syntax::limits;

use crate::{analysis, parse};

/// Declarations as a start, an opener, a middle and a closer.
const NESTS: &[[&str; 4]] = &[
    ["val v = ", "(", "1", ")"],
    ["val v = ", "(1, ", "1", ")"],
    ["val v = ", "{", "1", "}"],
    ["val v = ", "{", "1", " => 1}"],
    ["val v = ", "{x | (x = ", "1", ")}"],
    ["val v = ", "{x | (x with ", "1", ") from s}"],
    ["val v = ", "{(_, x = ", "1", ") => 1}"],
    ["val v = ", "m[k => ", "1", "]"],
    ["val v = ", "let val v = ", "1", " in v end"],
    ["val v = ", "let fun f 0 = case a of b => c | f (x with ", "1", ") = 1 in v end"],
    ["val v = ", "if ", "a", " then b else c"],
    ["val v = ", "if a then ", "b", " else c"],
    ["val v = ", "case ", "a", " of b => c"],
    ["val v = ", "fn x with ", "a", " => c"],
    ["val v = ", "! x from ", "s", " . p"],
    ["val v = /", "(", "1", ")"],
    ["fun f ", "(", "x", ")"],
    ["set S = ", "(", "A", ")"],
    ["set S = ", "(order A with join x => x : ", "A", ")"],
    ["query Q = x : E . ", "EX (x : E . ", "p", ")"],
];

/// Declarations as a start, a link and an end.
const CHAINS: &[[&str; 3]] = &[
    ["val v = ", "1 + ", "1"],
    ["val v = ", "not ", "p"],
    ["val v = ", "f ", "x"],
    ["val v = x", ".1", ""],
    ["val v = x", " : T", ""],
    ["val v = (", "1, ", "1)"],
    ["val v = ", "fn x => ", "x"],
    ["val v = ", "if a then b else ", "c"],
    ["val v = ", "? x from s . ", "p"],
    ["val v = {x | ", "p, ", "p}"],
    ["val v = let ", "val a = 1 ", "in a end"],
    ["val ", "x as ", "y = 1"],
    ["val ", "x or ", "y = 1"],
    ["set S = ", "power ", "A"],
    ["set S = ", "A * ", "A"],
    ["set S = ", "A -> ", "A"],
    ["query Q = ", "x : E . AG ", "x : E . p"],
];

fn nest([start, opener, middle, closer]: [&str; 4], depth: usize) -> String {
    let end = match start {
        "val v = /" => "/",
        "fun f " => " = 1",
        _ => "",
    };
    analysis(&[start, &opener.repeat(depth), middle, &closer.repeat(depth), end].concat())
}

#[track_caller]
fn assert_refused(spec: &str) {
    let errors = parse(spec).map(drop).unwrap_err();
    assert!(errors.lines().count() == 1 && errors.contains("R0002"), "{errors}");
}

/// A parser that backtracked over nested forms would not finish this.
#[test]
fn nesting_within_the_limit_is_read() {
    for &form in NESTS {
        assert_eq!(parse(nest(form, 100)).err(), None, "{form:?}");
        let broken = nest([form[0], form[1], ";", form[3]], 100);
        assert!(form[0].ends_with('/') || parse(broken).unwrap_err().contains("R0005"), "{form:?}");
    }
    assert!(parse(nest(NESTS[0], limits::NESTING - 1)).is_ok());
}

#[test]
fn deeper_nesting_is_refused() {
    for &form in NESTS {
        assert_refused(&nest(form, 100_000));
    }
}

#[test]
fn chains_are_read_up_to_the_limit() {
    for [start, link, end] in CHAINS {
        let chain = |length| analysis(&[start, link.repeat(length).as_str(), end].concat());
        assert_eq!(parse(chain(limits::DEPTH - 10)).err(), None, "{link}");
        assert_refused(&chain(limits::DEPTH + 1));
    }
}

#[test]
fn chains_within_chains_add_up() {
    let chain = " + 1".repeat(100);
    assert_refused(&nest(["val v = ", "(", "1", &format!("{chain})")], 20));
}

#[test]
fn lists_and_comments_have_no_limit() {
    let comment = "(*".repeat(100_000) + &"*)".repeat(100_000);
    let set = format!("val s = {{{}1}}", "1, ".repeat(5_000));
    let function = format!("fun f 0 = 0{}", " | f n = if n then 1 else 2".repeat(2_000));
    assert!(parse(analysis(&[comment, set, function].join("\n"))).is_ok());
}

#[test]
fn a_huge_file_is_refused() {
    assert_refused(&" ".repeat(limits::SPEC_BYTES + 1));
}
