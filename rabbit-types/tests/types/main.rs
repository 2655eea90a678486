//! Tests of the checker, through its public interface. Those that state all the diagnostics of
//! a spec are in `rabbit-driver`, which adds some to the checker's.

mod fewest;
mod limits;
mod soundness;

use rabbit_syntax::{Diagnostic, Format, Sources};
use rabbit_types::Checked;

/// What the checker makes of a spec.
struct Outcome {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    checked: Option<Checked>,
}

impl Outcome {
    fn of(text: &str) -> Self {
        let mut sources = Sources::new();
        let mut diagnostics = Vec::new();
        sources.add("spec.rbt", text).unwrap();
        let tree = rabbit_syntax::parse(&sources, &mut diagnostics);
        let checked = tree.and_then(|tree| rabbit_types::check(&tree, &sources, &mut diagnostics));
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

/// An analysis of these declarations, which keep their line numbers.
fn analysis(declarations: &str) -> String {
    format!("analysis Main = ana {declarations}\nend\n")
}

/// How many random specs a test tries. `RABBIT_TEST_SCALE` multiplies it.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("RABBIT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
