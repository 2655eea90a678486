//! Files that import others.

use std::fs;

use rabbit_driver::{File, Outcome};
use rabbit_syntax::Format;
use tempfile::TempDir;

const BASE: &str = "analysis Base = ana val one = 1 end";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn check(folder: &TempDir, names: &[&str]) -> Outcome {
    rabbit_driver::check(names.iter().map(|name| File::Saved(folder.path().join(name))))
}

/// The diagnostics, with paths from the folder.
fn said(folder: &TempDir, outcome: &Outcome) -> String {
    let lines = outcome.diagnostics.iter().map(|it| it.render(&outcome.sources, Format::Short));
    String::from_iter(lines).replace(&*folder.path().join("").to_string_lossy(), "")
}

#[test]
fn a_file_is_read_once_and_before_those_that_import_it() {
    let folder = folder(&[
        ("lib/base.rbt", BASE),
        ("lib/two.rbt", "import \"base.rbt\"\nanalysis Two = ana val two = Base.one + 1 end"),
        (
            "a.rbt",
            "// A comment.\nimport \"lib/two.rbt\" import \"lib/../lib/base.rbt\"\nanalysis A = ana val import = Two.two + Base.one end",
        ),
    ]);
    for given in [&["a.rbt"][..], &["lib/base.rbt", "a.rbt"], &["a.rbt", "lib/two.rbt"]] {
        let outcome = check(&folder, given);
        assert_eq!(said(&folder, &outcome), "");
        assert_eq!(outcome.sources.files().count(), 3);
        let checked = outcome.checked.unwrap();
        assert_eq!(checked.types_listing(), "import : int\n");
        let whole =
            File::Unsaved { name: "whole.rbt".into(), text: checked.with_casts(&outcome.sources) };
        assert!(rabbit_driver::check([whole]).checked.is_some());
    }
}

#[test]
fn an_import_finds_unsaved_text() {
    let folder = folder(&[
        ("base.rbt", "not yet right"),
        ("a.rbt", "import \"base.rbt\" analysis A = Base"),
    ]);
    let base = File::Unsaved {
        name: folder.path().join("base.rbt").to_str().unwrap().into(),
        text: BASE.into(),
    };
    let outcome = rabbit_driver::check([File::Saved(folder.path().join("a.rbt")), base]);
    assert_eq!(said(&folder, &outcome), "");
}

#[test]
fn a_wrong_import_is_reported_where_it_stands() {
    let cases = [
        (
            "import \"b.rbt\"",
            "b.rbt:2:1: error[R0811]: these files import each other: `a.rbt` → `b.rbt` → `a.rbt`",
        ),
        ("import \"a.rbt\"", "a.rbt:1:1: error[R0811]"),
        ("\nimport \"gone.rbt\"", "a.rbt:2:1: error[R0801]: cannot read `gone.rbt`"),
        ("import \"lib\"", "a.rbt:1:1: error[R0801]"),
        ("import \"\\q\"", "a.rbt:1:8: error[R0007]"),
        ("import base", "a.rbt:1:1: error[R0006]: an import names a file"),
        (
            "analysis A = ana end\nimport \"b.rbt\"",
            "a.rbt:2:1: error[R0006]: an import stands at the top",
        ),
        ("import \"wrong.rbt\"", "wrong.rbt:1:26: error[R0101]"),
    ];
    for (text, wanted) in cases {
        let folder = folder(&[
            ("a.rbt", text),
            ("b.rbt", "\nimport \"a.rbt\""),
            ("wrong.rbt", "analysis W = ana val x = y end"),
        ]);
        let said = said(&folder, &check(&folder, &["a.rbt"]));
        assert!(said.starts_with(wanted) && said.lines().count() == 1, "{text}: {said}");
    }
}
