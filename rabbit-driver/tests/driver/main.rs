//! Tests of all that is said about a spec before it runs.

mod cases;
mod cycles;
mod explanations;
mod files;
mod hints;
mod imports;
mod mutants;
mod orders;
#[path = "../../../rabbit-types/tests/types/soundness.rs"]
mod soundness;

use rabbit_driver::File;
use rabbit_syntax::{Diagnostic, Format, Sources};
use rabbit_types::Checked;

/// What the driver makes of a spec.
struct Outcome {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    checked: Option<Checked>,
}

impl Outcome {
    /// The outcome when an analyzer is wanted.
    fn of_analyzer(text: &str) -> Self {
        let mut outcome = Self::of(text);
        let missing = outcome.checked.as_ref().and_then(|it| it.require_analysis().err());
        outcome.diagnostics.extend(missing);
        outcome
    }

    fn of(text: &str) -> Self {
        let rabbit_driver::Outcome { sources, diagnostics, checked } =
            rabbit_driver::check([unsaved("spec.rbt", text)]);
        assert_eq!(checked.is_none(), diagnostics.iter().any(Diagnostic::is_error), "{text}");
        if let Some(checked) = &checked {
            soundness::assert_well_typed(&checked.spec);
            checked.template_orders.iter().for_each(soundness::assert_well_typed);
        }
        Self { sources, diagnostics, checked }
    }

    fn codes(&self) -> Vec<&'static str> {
        self.diagnostics.iter().map(Diagnostic::code).collect()
    }

    fn render(&self, format: Format) -> String {
        self.diagnostics.iter().map(|it| it.render(&self.sources, format)).collect()
    }
}

fn unsaved(name: &str, text: &str) -> File {
    File::Unsaved { name: name.to_owned(), text: text.to_owned() }
}

/// An analysis of these declarations, which keep their line numbers.
fn analysis(declarations: &str) -> String {
    format!("analysis Main = ana {declarations}\nend\n")
}

/// How many random specs a test tries. `RABBIT_TEST_SCALE` multiplies it.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("RABBIT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
