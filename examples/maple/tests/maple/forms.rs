//! Each form of expression and statement, in the interpreter and in the analysis of values.

use rabbit_maple::interpreter::Value;
use rabbit_maple::{Analysis, Range};

use crate::{programs, read, run};

/// Runs a program, and gives its result and what is predicted for the assignment to `%result`.
fn outcome(text: &str) -> (i128, Range) {
    let program = read(text);
    let end = run(&program, &[], 10_000).0;
    let Ok([Value::Int(result)]) = end.as_deref() else { panic!("{end:?}\n{text}") };
    let line = 1 + text.lines().position(|line| line.contains("dassign %result")).unwrap();
    let assignment = program.statements().find(|stmt| stmt.position.line == line).unwrap();
    let analysis = Analysis::new(&program).unwrap();
    assert_eq!(analysis.findings().unwrap(), [], "{text}");
    (*result, analysis.assigned(assignment).unwrap())
}

/// In these, `#n` is short for `constval i32 n`, and `#n.m` for a `constval f64`.
fn evaluate(expression: &str) -> (i128, Range) {
    let mut pieces = expression.split('#');
    let start = pieces.next().unwrap().to_owned();
    let expression = pieces.fold(start, |text, rest| {
        let is_float = rest.split([',', ')']).next().unwrap().contains(['.', 'n']);
        format!("{text}constval {} {rest}", if is_float { "f64" } else { "i32" })
    });
    outcome(&format!(
        "type $Pair <struct {{@a i8, @b i32}}>
         var $pair <$Pair> = [1= 5, 2= 6]
         var $grid <[2][3] i32> = [[1, 2, 3], [4, 5, 6]]
         func &main () i64 {{
           var %result i64
           dassign %result ({expression})
           return (dread i64 %result) }}"
    ))
}

#[test]
fn integer_expressions_are_predicted_exactly() {
    for (expression, value) in [
        ("constval u8 'A'", 65),
        ("constval i8 0xff", -1),
        ("constval i32 010", 8),
        ("sizeoftype u32 <$Pair>", 8),
        ("dread i32 $pair 2", 6),
        ("iread i32 <* <$Pair>> 1 (addrof ptr $pair)", 5),
        ("iread i32 <* i32> (addrof ptr $pair 2)", 6),
        ("iread i32 <* i32> (iaddrof ptr <* <$Pair>> 2 (addrof ptr $pair))", 6),
        ("ireadoff i32 4 (addrof ptr $pair)", 6),
        ("iread i32 <* i32> (array 1 ptr <* [2][3] i32> (addrof ptr $grid, #1, #1))", 5),
        ("iread u8 <* u8> (add ptr (conststr ptr \"a\\n\", #1))", 10),
        ("sub i64 (addrof ptr $pair 2, addrof ptr $pair)", 4),
        ("eq u1 ptr (addroffunc ptr &main, addrof ptr $pair)", 0),
        ("abs i32 (#-3)", 3),
        ("bnot u8 (#1)", 254),
        ("lnot i32 (#7)", 0),
        ("neg i32 (#-2147483648)", -2147483648),
        ("sext i32 8 (#255)", -1),
        ("zext i32 4 (#255)", 15),
        ("extractbits u32 4 4 (#0x1234)", 3),
        ("depositbits i32 4 4 (#0x1234, #15)", 0x12f4),
        ("cvt u16 i32 (#-1)", 65535),
        ("retype u32 <u32> (#-1)", 4294967295),
        ("add i8 (#127, #1)", -128),
        ("sub u32 (#0, #1)", 4294967295),
        ("mul i32 (#65536, #65536)", 0),
        ("div i32 (#-7, #2)", -3),
        ("div u32 (#-2, #2)", 2147483647),
        ("rem i32 (#-7, #2)", -1),
        ("band i32 (#6, #3)", 2),
        ("bior i32 (#6, #3)", 7),
        ("bxor i32 (#6, #3)", 5),
        ("shl i32 (#1, #31)", -2147483648),
        ("ashr i32 (#-8, #1)", -4),
        ("lshr i32 (#-8, #28)", 15),
        ("min i32 (#-1, #1)", -1),
        ("max u32 (#-1, #1)", 4294967295),
        ("eq u1 i32 (#1, #1)", 1),
        ("ne u1 i32 (#1, #1)", 0),
        ("lt u1 u32 (#-1, #1)", 0),
        ("le u1 i32 (#-1, #1)", 1),
        ("gt u1 i32 (#1, #1)", 0),
        ("ge u1 i32 (#1, #1)", 1),
        ("cmp i32 i32 (#1, #2)", -1),
        ("land i32 (#2, #4)", 1),
        ("lior i32 (#0, #0)", 0),
        ("cand i32 (#0, div i32 (#1, #0))", 0),
        ("cior i32 (#5, div i32 (#1, #0))", 1),
        ("select i32 (#0, div i32 (#1, #0), #9)", 9),
    ] {
        assert_eq!(evaluate(expression), (value, Range::of(value)), "{expression}");
    }
}

#[test]
fn floating_expressions_are_within_what_is_predicted() {
    for (expression, value) in [
        ("ceil i32 f64 (#-1.5)", -1),
        ("floor i32 f64 (#-1.5)", -2),
        ("trunc i32 f64 (#-1.5)", -1),
        ("cvt i32 f64 (sqrt f64 (#81.0))", 9),
        ("cvt i32 f64 (recip f64 (#0.25))", 4),
        ("cvt i32 f32 (div f32 (cvt f32 i32 (#9), #0.5))", 18),
        ("cmpg i32 f64 (#nan, #1.0)", 1),
        ("cmpl i32 f64 (#nan, #1.0)", -1),
        ("ne u1 f64 (#nan, #nan)", 1),
    ] {
        let (result, range) = evaluate(expression);
        assert!(result == value && range.contains(value), "{expression}: {result}, {range}");
    }
}

#[test]
fn statements_are_predicted_exactly() {
    for text in programs("statements") {
        let value = text.split_once("#= ").unwrap().1.lines().next().unwrap().parse().unwrap();
        assert_eq!(outcome(&text), (value, Range::of(value)), "{text}");
    }
}
