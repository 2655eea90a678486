//! The parser.

use rabbit_while::syntax::{Program, Statement};

fn error(text: &str) -> String {
    text.parse::<Program>().unwrap_err().to_string()
}

#[test]
fn statements_know_their_positions() {
    let text = "\u{feff}// first\r\nif é >= 1 { x := 2; }\r\n  else { print x; }";
    let program: Program = text.parse().unwrap();
    let positions: Vec<_> = program.statements().map(Statement::to_string).collect();
    assert_eq!(positions, ["2:1", "2:13", "3:10"]);
}

#[test]
fn errors_name_the_place_and_the_cause() {
    assert_eq!(error("x := 1;\ny = 2;"), "2:3: expected `:=`, found `=`");
    assert_eq!(error("while x { }"), "1:9: expected a comparison, found `{`");
    assert_eq!(error("if x < 1 {"), "1:11: expected a statement, found the end of the text");
    assert!(error("x := 99999999999999999999;").starts_with("1:6: expected a 64-bit number"));
    assert!(error(&format!("x := {}", "(".repeat(100_000))).ends_with("more than 200 deep"));
}
