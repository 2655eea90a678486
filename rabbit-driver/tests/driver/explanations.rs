//! Each code has an explanation whose examples are true, and a snapshot of its message.

use rabbit_syntax::Format;

use crate::Outcome;

/// Each code, with its wrong and its right example if they are specs.
fn sections() -> impl Iterator<Item = (&'static str, Option<[String; 2]>)> {
    let unindented = |text: &str| {
        text.trim()
            .lines()
            .map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line)))
            .collect()
    };
    include_str!("../../../rabbit-types/src/codes.rs").split("= \"").skip(1).map(move |rest| {
        let code = &rest[..5];
        let section = rabbit_types::explain(code).expect(code);
        let examples = section.split_once("Wrong:\n").and_then(|(_, it)| it.split_once("Right:\n"));
        (code, examples.map(|(wrong, right)| [wrong, right].map(unindented)))
    })
}

#[test]
fn only_the_codes_of_huge_specs_lack_examples() {
    let described = sections().filter(|(_, examples)| examples.is_none()).map(|(code, _)| code);
    assert_eq!(described.collect::<Vec<_>>(), ["R0304", "R0505"]);
}

#[test]
fn a_wrong_example_draws_just_its_code_and_a_right_one_nothing() {
    let mut faults = String::new();
    for (code, [wrong, right]) in sections().filter_map(|(code, it)| Some((code, it?))) {
        for (example, expected) in [(wrong, vec![code]), (right, vec![])] {
            let outcome = Outcome::of_analyzer(&example);
            if outcome.codes() != expected {
                faults += &format!("{code}:\n{example}{}\n", outcome.render(Format::Short));
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn messages() {
    let wrong = sections()
        .filter_map(|(_, examples)| examples)
        .map(|[wrong, _]| Outcome::of_analyzer(&wrong));
    let rendered: Vec<_> = wrong.map(|it| it.render(Format::Human { color: false })).collect();
    insta::assert_snapshot!(rendered.join("\n"));
}
