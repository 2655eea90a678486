//! The messages for broken specs.

use rabbit_syntax::Format;

use crate::{analysis, parse, parse_as};

#[test]
fn each_broken_declaration_gets_one_error() {
    let spec = include_str!("broken.rbt");
    let marked = spec.lines().zip(1..).filter(|(line, _)| line.ends_with("// !"));
    let errors = parse(spec).unwrap_err();
    let reported = errors.lines().map(|error| error.split(':').nth(1).unwrap().parse().unwrap());
    assert_eq!(
        reported.collect::<Vec<u32>>(),
        marked.map(|(_, number)| number).collect::<Vec<_>>()
    );
    insta::assert_snapshot!(parse_as(spec, Format::Human { color: false }).unwrap_err());
}

#[test]
fn an_open_comment_is_reported_where_it_opens() {
    let errors = parse(analysis("val a = (*{1, 2})\n(* closed *)")).unwrap_err();
    assert_eq!(errors, "spec.rbt:2:9: error[R0004]: this comment is never closed\n");
}

#[test]
fn errors_are_capped() {
    assert_eq!(parse(analysis(&"val = 1\n".repeat(1_000))).unwrap_err().lines().count(), 50);
}

#[test]
fn a_bare_and_in_a_binding_is_explained() {
    let is_explained = |declaration| {
        let errors = parse_as(analysis(declaration), Format::Human { color: false }).unwrap_err();
        errors.contains("`and` starts another binding")
    };
    assert!(is_explained("fun f (m, n) = m <> n and m in S"));
    assert!(is_explained("fun f n = ? m from S . m > n and A.near (m, n)"));
    assert!(is_explained("val v = a and (b or c)"));
    assert!(!is_explained("fun f n = 1 and g n = ;"));
    assert!(!is_explained("fun f n = (a and ;)"));
}
