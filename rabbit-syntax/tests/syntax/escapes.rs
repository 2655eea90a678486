//! Where an escape ends, and the Rust that it becomes.

use rabbit_syntax::ast::{DeclarationKind, Escape, ExprKind, Values};
use rabbit_syntax::escape::{self, Translation};

use crate::declarations;

/// Parses `text` between slashes, which must be where the escape ends.
fn escape(text: &str) -> Escape {
    let found = declarations(&format!("val v = /{text}/// A comment.")).remove(0).kind;
    let DeclarationKind::Values(Values::Val { mut bindings, .. }) = found else { panic!() };
    let ExprKind::Escape(escape) = bindings.remove(0).value.kind else { panic!("{text}") };
    assert_eq!(escape.text, text);
    escape
}

fn summary(translation: Translation) -> (String, String) {
    let names: Vec<_> =
        translation.variables.iter().map(|variable| variable.name.as_str()).collect();
    (translation.rust, names.join(" "))
}

#[test]
fn expressions() {
    let is_variable = |name: &str| {
        ["a", "b", "b'", "b''", "type", "self", "match", "Env", "b_prime"].contains(&name)
    };
    for (text, rust, uses) in [
        ("(a / b)", "(a / b)", "a b"),
        (r##"f('/', "/\"", r#"/"#, b'/', '\'')"##, r##"f('/', "/\"", r#"/"#, b'/', '\'')"##, ""),
        ("f(b',b'')", "f(b_prime,b_prime2)", "b' b''"),
        ("b' + b_prime", "b_prime_ + b_prime", "b' b_prime"),
        ("(a /* b ) */ // b\n)", "(a     )", "a"),
        ("type + self.len() + self::N", "type_ + self_.len() + self::N", "type self"),
        ("match a { _ => r#type }", "match a { _ => r#type }", "a type"),
        ("x.a + m::b", "x.a + m::b", ""),
        ("x.map(|a| a + b)", "x.map(|a| a + b)", "b"),
        ("{ let b = b + 1; let a = 0; a + b }", "{ let b = b + 1; let a = 0; a + b }", "b"),
        ("if let Some(a) = x { a } else { b }", "if let Some(a) = x { a } else { b }", "b"),
        ("Point { a, b: 1 }", "Point { a, b: 1 }", "a"),
        (
            r#"format!("{a:>b$} {{self}} {}", b')"#,
            r#"format!("{a:>b$} {{self}} {}", b_prime)"#,
            "a b b'",
        ),
        ("Tree.size a", "Tree::size(a)", "a"),
        ("Tree.Inner.f(a.b)", "Tree::Inner::f(a.b)", "a"),
        ("Tree.f a (Tree.g 1)", "Tree::f(a, (Tree::g(1)))", "a"),
        ("Env.len() + MAX.pow(2)", "Env.len() + MAX.pow(2)", "Env"),
    ] {
        let found = summary(escape::expr(&escape(text), &is_variable).unwrap());
        assert_eq!(found, (rust.to_owned(), uses.to_owned()));
    }
}

#[test]
fn patterns() {
    for (text, rust, binds) in [
        ("Node { left, right: None, .. }", "Node { left, right: None, .. }", "left"),
        (
            "[first, rest @ ..] | [rest @ .., first]",
            "[first, rest @ ..] | [rest @ .., first]",
            "first rest",
        ),
        ("Pair(type, ref e')", "Pair(type_, ref e_prime)", "type e'"),
        ("self::Leaf(true)", "self::Leaf(true)", ""),
        ("Leaf x", "Leaf(x)", "x"),
        ("Fork(x,Fork _)", "Fork(x,Fork { .. })", "x"),
        ("t as Tree.Fork(l, r as Tree.Leaf _)", "t @ Tree::Fork(l,r @ Tree::Leaf { .. })", "t l r"),
        ("Tree.Leaf(x) as t", "t @ Tree::Leaf(x)", "t x"),
        ("Nil as t", "t @ Nil", "t"),
    ] {
        assert_eq!(
            summary(escape::pattern(&escape(text)).unwrap()),
            (rust.to_owned(), binds.to_owned())
        );
    }
    let lone = |text| {
        escape::pattern(&escape(text)).unwrap().as_variable().map(|variable| variable.name.clone())
    };
    assert_eq!([" e' ", "Nil", "&e"].map(lone), [Some("e'".to_owned()), None, None]);
}

#[test]
fn types_with_equal_tokens_are_equal() {
    for (text, rust) in [
        ("Tree.node", "Tree::node"),
        (" Map < & '_ str,Vec<[ u8;4 ]> > ", "Map<&'_ str, Vec<[u8; 4]>>"),
        ("dyn a :: T+'_", "dyn a::T + '_"),
    ] {
        assert_eq!(escape::ty(&escape(text)).unwrap(), rust);
    }
}

#[test]
fn what_is_not_rust_is_refused() {
    assert_eq!(escape::ty(&escape("1 + 1")).unwrap_err().code(), "R0009");
    assert_eq!(escape::pattern(&escape("f(x).y")).unwrap_err().code(), "R0009");
    assert_eq!(escape::expr(&escape(" "), &|_| false).unwrap_err().code(), "R0009");
}

#[test]
fn long_chains_never_overflow_the_stack() {
    for (unit, end) in
        [("!", "x"), ("&", "x"), ("x + ", "x"), ("|| ", "x"), ("return ", "x"), ("x = ", "x")]
    {
        assert!(escape::expr(&escape(&(unit.repeat(990) + end)), &|_| true).is_ok(), "{unit}");
        let refusal = escape::expr(&escape(&(unit.repeat(100_000) + end)), &|_| true).unwrap_err();
        assert_eq!(refusal.code(), "R0002");
    }
    assert!(escape::ty(&escape(&format!("{}T{}", "A<".repeat(660), ">".repeat(660)))).is_ok());
}
