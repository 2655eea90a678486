//! A help works when it is followed.

use rabbit_syntax::Format;

use crate::{Outcome, analysis};

/// `spec` has `«wrong»` at one place. With the text between those marks it draws one diagnostic,
/// whose help has `hint`. With `mended` in its place it draws none.
#[track_caller]
fn follow(spec: &str, hint: &str, mended: &str) {
    let whole = if spec.starts_with("analysis") { spec.to_owned() } else { analysis(spec) };
    let (before, rest) = whole.split_once('«').unwrap();
    let (wrong, after) = rest.split_once('»').unwrap();

    let outcome = Outcome::of(&format!("{before}{wrong}{after}"));
    let said = outcome.render(Format::Json);
    assert_eq!(outcome.diagnostics.len(), 1, "{said}");
    assert!(said.split_once("\"help\"").unwrap().1.contains(hint), "{said}");

    let outcome = Outcome::of(&format!("{before}{mended}{after}"));
    assert_eq!(outcome.render(Format::Short), "");
}

#[test]
fn an_ambiguous_fold_is_settled_either_way() {
    let spec = "lattice C = flat int val two = +«{ n | n from {1, 2} }» : C";
    follow(spec, "`(… : power C)`", "({ n | n from {1, 2} } : power C)");
    follow(spec, "`(… : power int)`", "({ n | n from {1, 2} } : power int)");
}

#[test]
fn an_ambiguous_operator_is_settled_either_way() {
    let spec = "lattice C = flat int fun f a = «(a * a)» : C val x = f 1";
    follow(spec, "`((a : C) … (b : C) : C)`", "((a : C) * (a : C) : C)");
    follow(spec, "`((a : int) … (b : int) : int)`", "((a : int) * (a : int) : int)");
}

#[test]
fn an_ambiguous_value_or_cast_is_settled() {
    follow(
        r#"set A = symbol set B = symbol set S = A + B val s = «"a"» : S"#,
        "`(… : B)`",
        r#"("a" : B)"#,
    );
    follow("set L = int set K = int set P = L + K val p = «1» : P", "`(… : K)`", "(1 : K)");
    follow(
        "set X = int + bool set Y = int + {u} set P = X + Y val p = «1» : P",
        "`(… : Y)`",
        "(1 : Y)",
    );
    follow(
        "«set P = int + int val p = 1» : P",
        "under a name of its own",
        "set L = int set K = int set P = L + K val p = (1 : K)",
    );
}

#[test]
fn an_undetermined_type_is_given_one_that_fits() {
    follow("val p = «top»", "`(… : power int)`", "(top : power int)");
    follow("val p = «{}»", "`(… : power int)`", "({} : power int)");
    follow(r#"«»val p = "a""#, "`set Name = symbol`", "set Name = symbol ");
    follow("fun f «/Some(_)/» = 1", "`(… : /Type/)`", "(/Some(_)/ : /Option<u8>/)");
    follow("lattice C = flat int lattice D = flat bool val p = «top»", "`(… : C)`", "(top : C)");
}

#[test]
fn a_domain_of_another_analysis_is_named_with_it() {
    let domains = "analysis B = ana
        lattice C = flat int lattice D = flat (int * bool) set P = int * bool
        set L = int set K = int set Place = L + K
    end analysis A = ana";
    let spec = |declarations| format!("{domains} {declarations} end");
    follow(&spec("val p = «top»"), "`(… : B.C)`", "(top : B.C)");
    follow(&spec("val p = «1» : B.Place"), "`(… : B.K)`", "(1 : B.K)");
    follow(&spec("fun f (c : B.C) = c + «1»"), "`(… : B.C)`", "(1 : B.C)");
    follow(&spec("fun f (d : B.D) = «d.1»"), "(x : B.P)", "case d of (x : B.P) => x.1 | _ => 0");
}

#[test]
fn and_is_offered_only_where_it_makes_names_see_each_other() {
    follow("fun a x = b x + 1 «fun» b x = x + 1", "with `and`", "and");
    for spec in ["val a = b val b = 1", "set S = T set T = int", "fun a x = b + x val b = 1"] {
        let said = Outcome::of(&analysis(spec)).render(Format::Json);
        assert!(said.contains("\"move it up\""), "{said}");
    }
}

#[test]
fn a_result_becomes_a_lattice() {
    follow(
        "«»eqn E (_ : int : index, s : power int) = size s",
        "with `flat`",
        "lattice C = flat int ",
    );
    follow("«eqn» f n = if n = 0 then 1 else n * f (n - 1)", "use `fun`", "fun");
}

#[test]
fn guards_that_commas_join_get_parentheses() {
    follow(
        "val v = { x | x from {1}, ! y from {x} . «y > 0, y < 9» }",
        "`(a, b)`",
        "(y > 0, y < 9)",
    );
    follow(
        "val v = case 1 of x with «x > 0, x < 9» => 1 | _ => 2",
        "with (a, b)",
        "(x > 0, x < 9)",
    );
    follow("fun f (x with «x > 0, x < 9») = 1 | f _ = 2", "with (a, b)", "(x > 0, x < 9)");
}

#[test]
fn the_fix_of_a_warning_draws_none() {
    follow("val e = {(1, 2)} fun f n = {n + 0} + { m | («n», m) from e }", "`(_ = n)`", "(_ = n)");
    follow("val v = let fun «spare» (n : int) = n in 1 end", "`_spare`", "_spare");
    follow("val «{x} = {1}»", "in a `case`", "x = case {1} of {y} => y | _ => 0");
    let total = "fun total {} = 0 | total (s as {p ...}) = p.2 + total (s - {p})";
    follow(
        "input sizes : power (int * int) «val all = +{ w | (_, w) from sizes }»",
        total,
        &format!("{total} val all = total {{ (k, w) | (k, w) from sizes }}"),
    );
    follow(
        "set P = {a, b} eqn S (p : P : index) = p = b eqn E (_ : P : index) = 0 flow S = fn _ => {b}
         query Q = «»_e : E . AF (s : S . s)",
        "`_p : S .`",
        "_p : S . ",
    );
}

#[test]
fn a_cycle_becomes_monotone() {
    follow(
        "eqn E (p : bool : index, s : power int) = s + E (not p, «{1} - s»)",
        "`(s - kill) + gen`",
        "s - {1}",
    );
    follow("eqn x = {1} + x «* y and» y = {1, 2} - x", "`val rest = all - x`", "val");
    follow("eqn x = {1} + { 2 | _n from {0}, x «=» {1} }", "`s >= t`", ">=");
    follow("eqn x = {0} + { n + 1 | n from x, «size x» < 9 }", "`{ n | n from s, n < 9 }`", "n");
    follow("eqn x = if size x < 9 then x + {1} else «{}»", "give `top`", "top");
    follow("eqn x = { n | n from {1, 2}, «!» m from x . m < n } + {1}", "`+` or `?`", "?");
    follow(
        "eqn x = if 1 in x then «{2}» else {1}",
        "`if e in s then old + new else old`",
        "{1} + {2}",
    );
}
