//! Runs the small specs in `cases/`.
//!
//! A case starts with `## RULES: title`, where the rules are those of chapter 2 of the manual that
//! it tries, without their `2.`. It is a spec, or the declarations of one analysis.
//!
//! | In a case | Means |
//! | --- | --- |
//! | `//~ CODE` | This line draws that diagnostic, and with `//~ CODE text`, the text is in it. |
//! | `// type LINE` | The listing of types has this line. |
//! | `// casts TEXT` | The spec with its casts written in has this text. |
//!
//! There is no other error, and in `cycles.txt`, `slips.txt` and `warnings.txt` no other warning. A
//! case without an error must check again with its casts written in, with the same types and no
//! cast left to infer.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rabbit_syntax::{Diagnostic, Format};

use crate::{Outcome, analysis};

pub struct Case {
    file: String,
    title: String,
    rules: Vec<u32>,
    pub spec: String,
}

pub fn cases() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/driver/cases");
    let paths: BTreeSet<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    let mut cases = Vec::new();
    for path in paths {
        for text in fs::read_to_string(&path).unwrap().split("## ").skip(1) {
            let (heading, body) = text.split_once('\n').unwrap();
            let (rules, title) = heading.split_once(": ").unwrap_or(("", heading));
            let range = |rules: &str| {
                let (first, last) = rules.split_once('-').unwrap_or((rules, rules));
                first.parse().expect(heading)..=last.parse().expect(heading)
            };
            let is_whole = body.starts_with("analysis") || body.starts_with("signature");
            cases.push(Case {
                file: path.file_name().unwrap().to_string_lossy().into(),
                title: title.to_owned(),
                rules: rules.split_whitespace().flat_map(range).collect(),
                spec: if is_whole { body.to_owned() } else { analysis(body) },
            });
        }
    }
    cases
}

impl Case {
    fn directives(&self, word: &str) -> impl Iterator<Item = &str> {
        self.spec.lines().filter_map(move |line| line.strip_prefix("// ")?.strip_prefix(word))
    }

    fn faults(&self) -> Vec<String> {
        let outcome = Outcome::of(&self.spec);
        let is_about_warnings =
            ["cycles.txt", "slips.txt", "warnings.txt"].contains(&self.file.as_str());
        let counts = |it: &&Diagnostic| it.is_error() || is_about_warnings;
        let mut found: Vec<_> = outcome.diagnostics.iter().filter(counts).collect();
        let mut faults = Vec::new();
        for (line, number) in self.spec.lines().zip(1..) {
            for mark in line.split("//~ ").skip(1) {
                let (code, text) = mark.split_at(5);
                let fits = |it: &&Diagnostic| {
                    let short = it.render(&outcome.sources, Format::Short);
                    let json = it.render(&outcome.sources, Format::Json);
                    it.code() == code
                        && short.starts_with(&format!("spec.rbt:{number}:"))
                        && json.contains(text.trim())
                };
                match found.iter().position(fits) {
                    Some(position) => _ = found.remove(position),
                    None => faults.push(format!("nothing is reported for `{line}`")),
                }
            }
        }
        faults.extend(found.iter().map(|it| it.render(&outcome.sources, Format::Short)));
        let Some(checked) = &outcome.checked else { return faults };

        let types = checked.types_listing();
        let explicit = checked.with_casts(&outcome.sources);
        let absent = self.directives("type ").filter(|line| types.lines().all(|it| it != *line));
        faults.extend(absent.map(|line| format!("no `{line}` in\n{types}")));
        // The directive itself is in the text once.
        let absent = self.directives("casts ").filter(|text| explicit.matches(text).count() < 2);
        faults.extend(absent.map(|text| format!("no `{text}` in\n{explicit}")));
        let again = Outcome::of(&explicit);
        let is_same = |it: &rabbit_types::Checked| {
            it.types_listing() == types
                && (explicit.contains("(* : ") || it.with_casts(&again.sources) == explicit)
        };
        if !again.checked.as_ref().is_some_and(is_same) {
            faults.push(format!("its casts change it:\n{explicit}{}", again.render(Format::Short)));
        }
        faults
    }
}

#[test]
fn each_case_has_its_stated_outcome() {
    let report = |case: &Case| {
        let faults = case.faults();
        (!faults.is_empty())
            .then(|| format!("== {}: {}\n{}\n", case.file, case.title, faults.join("\n")))
    };
    let reports: String = cases().iter().filter_map(report).collect();
    assert!(reports.is_empty(), "{reports}");
}

/// The rules that have no premise, or only pass on the verdict of another.
const NEVER_REJECT: &[u32] = &[
    1, 2, 3, 5, 6, 8, 9, 11, 12, 17, 19, 20, 22, 29, 30, 34, 35, 36, 37, 38, 52, 56, 59, 72, 80,
    98, 105, 113, 120, 124, 125, 134, 150, 151, 152, 153, 154, 157, 158, 161, 174, 176, 184, 190,
];

#[test]
fn each_rule_is_accepted_somewhere_and_rejected_somewhere() {
    let cases = cases();
    let untried = |rejects: bool| {
        let of_kind = cases.iter().filter(|case| case.spec.contains("//~") == rejects);
        let tried: BTreeSet<_> = of_kind.flat_map(|case| &case.rules).collect();
        // The manual has no rules 2.73 and 2.74.
        let rules = (1..=72).chain(75..=190).filter(|it| !(rejects && NEVER_REJECT.contains(it)));
        rules.filter(|rule| !tried.contains(rule)).collect::<Vec<u32>>()
    };
    assert_eq!((untried(false), untried(true)), (vec![], vec![]));
}
