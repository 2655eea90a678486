//! The examples in `rabbitc explain` are true.

use std::collections::BTreeSet;
use std::path::Path;

use crate::{Project, assert_has, tree};

fn codes() -> impl Iterator<Item = &'static str> {
    let headings = include_str!("../../src/explanations.md").lines();
    headings.filter_map(|line| line.strip_prefix("## ")?.split(':').next())
}

#[test]
fn each_wrong_spec_draws_its_code_and_each_right_one_checks() {
    let project = Project::new(&[]);
    let mut tried = 0;
    for code in codes() {
        let text = project.succeeds(&format!("explain {code}"));
        let (wrong, right) =
            text.split_once("Wrong:").and_then(|(_, rest)| rest.split_once("Right:")).unwrap();
        if !wrong.starts_with('\n') {
            continue;
        }
        project.write("wrong.rbt", wrong);
        project.write("right.rbt", right);
        assert_has(&project.fails("run wrong.rbt --max-steps 10000"), &format!("error[{code}]"));
        project.succeeds("check right.rbt");
        tried += 1;
    }
    assert!(tried >= 15);
}

#[test]
fn a_code_may_be_abbreviated() {
    assert!(Project::new(&[]).succeeds("explain r901").starts_with("R0901: "));
}

#[test]
fn every_code_in_the_source_is_explained() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let crates = [
        "rabbit-syntax",
        "rabbit-types",
        "rabbit-driver",
        "rabbit-codegen",
        "rabbit-runtime",
        "rabbitc",
    ];
    let files = crates.iter().flat_map(|name| tree(&root.join(name).join("src")));
    let source = String::from_utf8(files.flat_map(|(_, bytes)| bytes).collect()).unwrap();
    let is_code = |text: &&str| text.len() == 5 && text.starts_with("R0");
    let codes: BTreeSet<_> = source.split('"').filter(is_code).collect();
    assert!(codes.len() > 70, "{codes:?}");
    let project = Project::new(&[]);
    for code in codes {
        assert_has(&project.succeeds(&format!("explain {code}")), "Right:");
    }
}
