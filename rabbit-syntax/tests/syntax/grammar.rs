//! How text groups. Parentheses leave no node, so a form is compared with its parenthesised self.

use rabbit_syntax::ast::{
    DeclarationKind, ExprKind, ItemKind, Phrase, Premise, RightSide, Signature, Values,
};

use crate::{declarations, parse, shape};

/// Each line is `text ≡ text`, put where `context` has `#`.
#[track_caller]
fn same(context: &str, lines: &str) {
    for line in lines.trim().lines() {
        let (left, right) = line.split_once('≡').unwrap();
        let [left, right] =
            [left, right].map(|side| shape(&declarations(&context.replace('#', side))));
        assert_eq!(left, right, "{line}");
    }
}

#[test]
fn operators() {
    same(
        "val v = (#)",
        "
        a + b * c - d ≡ (a + (b * c)) - d
        + f x * y ≡ (+(f x)) * y
        a + +{b} ≡ a + (+({b}))
        f x y ≡ (f x) y
        f m[k => v] x.1 ≡ f (m[k => v]) (x.1)
        f post A.E @ i.2 ≡ f ((post (A.E) @ i).2)
        E @ A.start ≡ E @ (A.start)
        E @ p.Left ≡ (E @ p).Left
        a . B ≡ a.B
        not a = b and c in d or e ≡ ((not (a = b)) and (c in d)) or e
        a -> b -> c <-> d or e ≡ ((a -> b) -> c) <-> (d or e)
        a + b : T ≡ (a + b) : T
        a, b : T ≡ a, (b : T)
        map f s + t ≡ (map f s) + t
        x-1 ≡ x - 1
        f -1 ≡ f - 1
        x - -1 ≡ x - (-1)
        ++ (a, b) ≡ (++) (a, b)
        0x1f, 0O17, 0b11, -0x10 ≡ 31, 15, 3, -16
        ^, __ ≡ top, bottom
        {1..3} ≡ {1 ... 3}
        \"\\u{41}\\x42(* /\" ≡ \"AB(* /\"
        a (* b (* c *) \" / *) d ≡ a d
    ",
    );
}

#[test]
fn forms_that_run_to_the_right() {
    same("val v = (#)", "
        if a then b else c + d, e ≡ (if a then b else (c + d)), e
        a + if b then c else d : T ≡ a + (if b then c else (d : T))
        fn a => fn b => c | d => e ≡ fn a => (fn b => c | d => e)
        fn a => if b then c else d | e => f ≡ fn a => (if b then c else d) | e => f
        ! x from S . p and q, r ≡ (! x from S . (p and q)), r
        ? x from A.S, y from x . y > 0 ≡ ? x from (A.S), y from (x) . (y > 0)
        ! x from s : power T . Ok x ≡ ! x from (s : power T) . (Ok x)
        { case x of a => 1 | x from S } ≡ { (case x of a => 1) | x from S }
        { fn a => v | k => v from m } ≡ { (fn a => v) | k => v from m }
        fn p with ! x from p, y from x . y => 1 | q with ? z from q . z => 2 ≡ fn (p with ! x from p, y from x . y) => 1 | (q with ? z from q . z) => 2
        mp a => 1 | _ => 2 ≡ {a => 1, _ => 2}
        {X <- a + Y @ i} ≡ {X <- a, X <- Y @ i}
        let val a = if p in q then b else c fun f x = x in a in b end ≡ let val a = (if p in q then b else c) fun f x = (x) in (a in b) end
    ");
}

#[test]
fn patterns() {
    same(
        "val v = fn # => 1",
        "
        a or b : T ≡ a or (b : T)
        x as 0 or 1 with p or q ≡ (x as (0 or 1)) with (p or q)
        n < 0 or n > 1 + 1 ≡ (n < 0) or (n > (1 + 1))
        x : T as p ≡ (x as p) : T
        x with a with b ≡ (x with a) with b
        {_, _...} ≡ {(_), (_) ..}
    ",
    );
}

#[test]
fn domains() {
    same("set S = #", "
        A * B * C ≡ A * (B * C)
        power A * flat B + C -> D -> E ≡ (((power A) * (flat B)) + C) -> (D -> E)
        /T/:index * A . B ≡ (/T/ : index) * (A.B)
        power A : syntree ≡ power (A : syntree)
        A -> order B * C with join p => f p meet q => meet q ≡ A -> (order (B * C) with meet q => (meet q) join p => (f p))
        power A constraint var = {X} rhs = c A * B | d (var, (var S, A)) : atomic ≡ (power A) constraint var = {X} rhs = c (A * B) | d ((var), (var S, (A))) : atomic
    ");
    assert_ne!(
        shape(&declarations("set S = A + B + C")),
        shape(&declarations("set S = (A + B) + C"))
    );
}

#[test]
fn what_ends_a_declaration() {
    same("#", "
        val a = fn x => x and b = 2 ≡ val a = (fn x => x) and b = 2
        fun f 0 = case a of b => c | f n = d ≡ fun f 0 = (case a of b => c) | f n = d
        fun f x:T = x | f -1 = 0 ≡ fun f (x : T) = x | f (-1) = 0
        val a = widen x widen L with p => narrow narrow L with q => q ≡ val a = (widen x) widen L with p => (narrow) narrow L with q => q
        val a = f x map m k = v ≡ val a = (f x) map m (k) = v
        eqn rec E p = e ≡ eqn E = fn p => e
        query Q = x : E . p and x = y and R = y : pre A.E. q ≡ query Q = (x : E . p and (x = y)) and R = ((y : pre (A.E) . q))
        query Q = x : E . y : pre A.F . EX z : E . w : F. p ≡ query Q = (x : E . y : pre (A.F) . (EX (z : E . w : F . p)))
        query Q = x : E . y : A.T ≡ query Q = x : E . (y : A.T)
        query Q = x : E . p or EX y : E . q and r ≡ query Q = x : E . p or (EX (y : E . q and r))
        query Q = x : E . EX (y : E . q) and r ≡ query Q = x : E . (EX (y : E . q)) and r
        ccr X <- a + b ---- Y <- c + d ≡ ccr X <- a, X <- b --- Y <- c, Y <- d
    ");
}

#[test]
fn new_words_are_keywords_only_in_their_places() {
    let text = "val size = sum + join + index + var + rhs + atomic + lift + symbol + self + 값' \
                eqn greatest = 1 eqn greatest G = greatest";
    let greatest =
        declarations(text).into_iter().filter_map(|declaration| match declaration.kind {
            DeclarationKind::Equations { greatest, equations } => {
                Some((greatest, equations[0].name.text.clone()))
            }
            _ => None,
        });
    assert_eq!(greatest.collect::<Vec<_>>(), [(false, "greatest".into()), (true, "G".into())]);
}

#[test]
fn a_key_is_a_pattern_only_if_it_must_be() {
    let text =
        "val m = {f x => 0, {_ => 1} => 0, (a, 1) => 0, (a, _) => 0, {a ...} => 0, a with p => 0}";
    let DeclarationKind::Values(Values::Val { bindings, .. }) = declarations(text).remove(0).kind
    else {
        panic!()
    };
    let ExprKind::Map(rules) = &bindings[0].value.kind else { panic!() };
    let readings = rules.iter().map(|rule| match &rule.key {
        Phrase::Expr(key) if key.to_pattern().is_some() => "either",
        Phrase::Expr(_) => "expression",
        Phrase::Pattern(_) => "pattern",
    });
    assert_eq!(
        readings.collect::<Vec<_>>(),
        ["expression", "either", "either", "pattern", "pattern", "pattern"]
    );
}

#[test]
fn premises() {
    let text = "ccr X@a <- c(Y@_, n), (p, _) in f a, n in s, not (n in s) --- X@a <- Y@(n + 1)";
    let DeclarationKind::Rules(rules) = declarations(text).remove(0).kind else { panic!() };
    assert!(matches!(
        rules[0].premises[..],
        [
            Premise::Constraint(_, RightSide::Term(..)),
            Premise::In(Phrase::Pattern(_), _),
            Premise::In(Phrase::Expr(_), _),
            Premise::Guard(_)
        ]
    ));
}

#[test]
fn signatures_and_templates() {
    let spec = parse(
        "signature S = sig set A, B : index, C = A * B lattice L : power eqn E : A : index * L -> L end
         analysis T(X : S, Y : sig query Q : X.L -> bool end) = ana end
         analysis M = T(ana end, U(V))",
    );
    let kinds: Vec<_> = spec.unwrap().items.into_iter().map(|item| item.kind).collect();
    assert!(matches!(&kinds[..], [
        ItemKind::Signature(Signature::Body(descriptions)),
        ItemKind::Template(parameters, _),
        ItemKind::Analysis(_),
    ] if descriptions.len() == 5 && parameters.len() == 2));
}

#[test]
fn a_comment_just_above_is_the_doc() {
    let found = declarations(
        "// Not this.\n\n// One\n/// and two.\nval a = 1 // Nor this.\nval b = 2\n\
         (* Three\n   and four. *)\neqn c = 3\n// Five.\nand d = 4",
    );
    let docs: Vec<_> = found.iter().map(|declaration| declaration.doc.as_str()).collect();
    assert_eq!(docs, ["One\nand two.", "", "Three\nand four."]);
    let DeclarationKind::Equations { equations, .. } = &found[2].kind else { panic!() };
    assert_eq!([&equations[0].doc, &equations[1].doc], ["Three\nand four.", "Five."]);
}
