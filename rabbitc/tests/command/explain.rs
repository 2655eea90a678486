//! The examples in `rabbitc explain` are true.

use crate::{Project, assert_has};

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
