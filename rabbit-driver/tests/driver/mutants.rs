//! The checker survives random changes to the cases, and what it accepts is well typed.

use std::panic::catch_unwind;

use fastrand::Rng;
use rabbit_syntax::Format;

use crate::Outcome;
use crate::cases::cases;

/// Words that keep most specs grammatical when they replace a name.
const ATOMS: &[&str] =
    &["top", "bottom", "{}", "1", "_", "int", "/x/", "\"s\"", "(1, 2)", "{1 => 2}"];

/// The ranges of the names, numbers and bracketed groups in a text.
fn pieces(text: &str) -> Vec<std::ops::Range<usize>> {
    const KEYWORDS: &str = "analysis ana end signature sig set lattice val fun eqn query and with if \
        then else case of from let in fn ccr cim constraint var rhs input flow power flat order join";
    let mut pieces = Vec::new();
    let mut open = Vec::new();
    let mut word = None;
    for (at, c) in text.char_indices() {
        if c.is_alphanumeric() || c == '_' {
            word.get_or_insert(at);
            continue;
        }
        let is_name = |range: &std::ops::Range<usize>| {
            KEYWORDS.split(' ').all(|it| *it != text[range.clone()])
        };
        pieces.extend(word.take().map(|start| start..at).filter(is_name));
        match c {
            '(' | '{' => open.push(at),
            ')' | '}' => pieces.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    pieces
}

fn mutant(spec: &str, rng: &mut Rng) -> String {
    // Of the lines with errors a few stay, so that most mutants reach the later passes.
    let lines = spec.lines().filter(|line| !line.contains("//~") || rng.u8(..4) == 0);
    let mut text: String =
        lines.flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect();
    for _ in 0..rng.usize(1..=2) {
        let pieces = pieces(&text);
        let [Some(old), Some(new)] = [(); 2].map(|()| rng.choice(&pieces).cloned()) else { break };
        let new = if rng.u8(..4) == 0 { ATOMS[rng.usize(..ATOMS.len())] } else { &text[new] };
        text = format!("{} {new} {}", &text[..old.start], &text[old.end..]);
    }
    text
}

#[test]
fn no_mutant_panics_or_is_accepted_ill_typed() {
    let cases = cases();
    let mut accepted = 0;
    let mut panics = Vec::new();
    let rounds = crate::rounds(1_500);
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let text = mutant(&cases[rng.usize(..cases.len())].spec, rng);
        let is_accepted = catch_unwind(|| {
            let outcome = Outcome::of(&text);
            outcome.render(Format::Short);
            outcome.checked.is_some_and(|checked| !checked.with_casts(&outcome.sources).is_empty())
        });
        match is_accepted {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => panics.push(text),
        }
    }
    assert!(
        panics.is_empty(),
        "{} panicked, such as:\n{}",
        panics.len(),
        panics[..panics.len().min(5)].join("\n")
    );
    assert!(accepted > rounds / 20, "only {accepted} were accepted");
}
