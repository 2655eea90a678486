//! What the reader accepts, and how it refuses the rest.

use rabbit_maple::Analysis;

use crate::read;

fn error(bytes: &[u8]) -> String {
    rabbit_maple::read(bytes).expect_err("the text is wrong").to_string()
}

#[test]
fn errors_have_a_place_and_a_cause() {
    for (body, expected) in [
        ("frobnicate (constval i32 1)", "2:1: error: `frobnicate` is not a statement's opcode"),
        ("eval (add i32 (constval i32 1))", "2:7: error: `add` takes 2 operands, not 1"),
        ("goto @nowhere", "2:6: error: this function has no label `@nowhere`"),
        ("@twice @twice", "2:8: error: the label `@twice` is defined twice"),
        ("eval (malloc ptr (constval i32 1))", "2:7: error: `malloc` can only be the whole value"),
        ("eval (constval i32 99999999999999999999)", "2:20: error: bad integer"),
        ("eval (constval i32 1", "3:1: error: expected `(` or `)`"),
        ("\0", "2:1: error: the file is binary"),
    ] {
        let found = error(format!("func &f () void {{\n{body}\n}}").as_bytes());
        assert!(found.starts_with(expected), "{found}");
    }
    assert!(error(&b"(".repeat(100_000)).contains("nested more than"));
}

#[test]
fn encodings_and_line_ends_keep_positions() {
    let text = "# é\r\nfunc &main () void {\r\n\teval (div i32 (constval i32 1, constval i32 0)) }";
    let wide = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
    for bytes in [text.into(), text.chars().map(|c| c as u8).collect(), wide.collect::<Vec<_>>()] {
        let program = rabbit_maple::read(&bytes).unwrap();
        let findings = Analysis::new(&program).unwrap().findings().unwrap();
        assert_eq!(findings[0].position.to_string(), "3:2");
    }
}

#[test]
fn imports_and_ill_typed_code_are_analysed() {
    let program = read(
        r#"flavor 1 srclang 3 import "absent.mplt" fileinfo { @INFO_filename "x" }
        type $Loop <class <$Loop> {@self <$Loop>}>
        javaclass $Imported <$Imported> public
        func $f (var %x <$Loop>, var %y <* <$Imported>>, ...) void {
          dassign %undeclared (iread f64 <* <$Imported>> 7 (dread ptr %y))
          virtualcallassigned &absent (addrof ptr %x) { dassign %x 9 dassign %y -1 }
          icall (regread i32 %5)
          dassign $global 3 (add agg (dread agg %x, constval f32 1.5f))
          return (rem i32 (dread i32 %undeclared, constval i32 0), dread agg %x) }"#,
    );
    let findings = Analysis::new(&program).unwrap().findings().unwrap();
    assert_eq!(findings.len(), 1);
    assert_eq!(findings[0].to_string(), "9:11: division-by-zero: the divisor is 0");
}
