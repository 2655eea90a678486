//! A spec is the same whether its files are saved or not.

use std::fs;

use rabbit_driver::{File, Outcome, Purpose, check};
use rabbit_syntax::Format;

use crate::unsaved;

const LIBRARY: &str = "analysis Library = ana fun rest (s : power int) = {1} - s end";

fn said(outcome: &Outcome) -> String {
    outcome.diagnostics.iter().map(|it| it.render(&outcome.sources, Format::Short)).collect()
}

#[test]
fn unsaved_text_sees_a_saved_file_and_is_planned() {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("library.rbt");
    fs::write(&library, LIBRARY).unwrap();
    let main = unsaved("untitled", "analysis Main = ana\n  eqn x = Library.rest x\nend");

    let mut outcome = check([File::Saved(library), main]);
    assert!(said(&outcome).starts_with("untitled:2:"), "{}", said(&outcome));
    assert_eq!(outcome.diagnostics[0].code(), "R0706");
    assert_eq!(outcome.plan(Purpose::CommandLine).unwrap().title.name, "Main");
}

#[test]
fn unsaved_text_is_used_in_place_of_the_file_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spec.rbt");
    fs::write(&path, "not a spec").unwrap();
    assert_eq!(said(&check([unsaved(path.to_str().unwrap(), LIBRARY)])), "");
}

#[test]
fn each_file_that_cannot_be_read_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let mut outcome = check(["a.rbt", "b.rbt"].map(|name| File::Saved(folder.path().join(name))));
    assert!(outcome.plan(Purpose::CommandLine).is_none());
    assert_eq!(Vec::from_iter(outcome.diagnostics.iter().map(|it| it.code())), ["R0801"; 2]);
}

#[test]
fn a_library_checks_but_has_no_plan() {
    let mut outcome = check([unsaved("library.rbt", "signature S = sig val x : int end")]);
    assert_eq!(said(&outcome), "");
    assert!(outcome.plan(Purpose::CommandLine).is_none());
    assert!(said(&outcome).contains("no analysis to run"));
}
