//! Files as people save them, and places in them.

use rabbit_syntax::{Format, Sources};

use crate::{analysis, parse, parse_as, shape};

const CLEAN: &str = "// 합계\nanalysis 분석 = ana\n  val 값 = \"한글\"\nend\n";

fn units<const N: usize>(units: impl Iterator<Item = [u8; N]>) -> Vec<u8> {
    units.flatten().collect()
}

#[test]
fn every_saved_form_reads_the_same() {
    let marked = format!("\u{feff}{CLEAN}");
    let mut forms = vec![
        marked.clone().into_bytes(),
        encoding_rs::EUC_KR.encode(CLEAN).0.into_owned(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace("  ", "\t").into_bytes(),
        CLEAN.replace("  ", "\u{a0}\u{3000}").into_bytes(),
        CLEAN.replace("\nend", "\n\u{feff}end").into_bytes(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\u{1a}").into_bytes(),
        CLEAN.replace('값', "\u{1100}\u{1161}\u{11b9}").into_bytes(),
    ];
    for text in [CLEAN, &marked] {
        forms.push(units(text.encode_utf16().map(u16::to_le_bytes)));
        forms.push(units(text.encode_utf16().map(u16::to_be_bytes)));
        forms.push(units(text.chars().map(|c| u32::from(c).to_le_bytes())));
        forms.push(units(text.chars().map(|c| u32::from(c).to_be_bytes())));
    }
    for form in forms {
        assert_eq!(shape(&parse(&form)), shape(&parse(CLEAN)), "{form:?}");
    }
}

#[test]
fn what_is_not_text_is_refused_at_its_place() {
    let refusal = |bytes: &[u8]| parse(bytes).unwrap_err();
    assert!(
        refusal(b"// ok\r\n// d\xe9ja vu\n")
            .starts_with("spec.rbt:2:5: error[R0001]: the file's encoding")
    );
    assert!(
        refusal(b"\x7fELF\x02\x01\0\0\xff")
            .starts_with("spec.rbt:1:1: error[R0001]: the file is binary")
    );
    assert!(refusal(b"\xff\xfea\0\0\xd8").starts_with("spec.rbt:1:2: error[R0001]"));
    assert_eq!(refusal(b""), "spec.rbt:1:1: error[R0003]: the spec is empty\n");
}

#[test]
fn columns_count_characters() {
    let spec = analysis("\tval 값 = \"😀\" ;");
    assert!(parse(&spec).unwrap_err().starts_with("spec.rbt:2:14: "));
    assert!(
        parse_as(&spec, Format::Human { color: false }).unwrap_err().contains("[spec.rbt:2:14]")
    );
    let json: serde_json::Value = parse_as(&spec, Format::Json).unwrap_err().parse().unwrap();
    assert_eq!([&json["line"], &json["column"], &json["labels"][0]["end_column"]], [2, 14, 15]);
}

#[test]
fn a_long_line_is_clipped() {
    let spec = analysis(&format!("val v = ({};{})", " ".repeat(69_990), " ".repeat(70_000)));
    let drawn = parse_as(spec, Format::Human { color: false }).unwrap_err();
    assert!(drawn.contains("[spec.rbt:2:70000]") && drawn.len() < 1_000, "{drawn}");
}

#[test]
fn each_file_has_its_own_lines() {
    let mut sources = Sources::new();
    sources.add("first.rbt", "analysis A = ana").unwrap();
    sources.add("second.rbt", "\nanalysis B = ;").unwrap();
    let mut errors = Vec::new();
    rabbit_syntax::parse(&sources, &mut errors);
    let places: Vec<_> =
        errors.iter().map(|error| sources.locate(error.span().unwrap()).to_string()).collect();
    assert_eq!(places, ["first.rbt:1:14", "second.rbt:2:14"]);
}
