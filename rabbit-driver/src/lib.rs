//! The one way from the text of a Rabbit spec to its diagnostics and its plan.
//!
//! [`check`] reads, parses and checks a spec, tries the laws of its `order` lattices, and looks for
//! cycles that are not monotone. The [`Outcome`] has all that is wrong with the spec and,
//! if that is no error, the spec to [plan](Outcome::plan).
//!
//! This crate is a part of the compiler, and promises nothing across releases.

mod files;
mod laws;
pub mod testing;

pub use files::File;
pub use rabbit_plan::Purpose;
use rabbit_plan::ir::Plan;
use rabbit_syntax::{Diagnostic, Sources, limits};
use rabbit_types::Checked;

/// What checking a spec has found.
#[derive(Debug)]
pub struct Outcome {
    /// The text of its files, which the diagnostics point into.
    pub sources: Sources,
    /// Its errors or else its warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The spec, unless one of the diagnostics is an error.
    pub checked: Option<Checked>,
}

/// Checks `files`, with those that they import, as one spec.
pub fn check(files: impl IntoIterator<Item = File>) -> Outcome {
    let (sources, mut diagnostics) = files::load(&Vec::from_iter(files));
    let checked =
        if diagnostics.is_empty() { check_sources(&sources, &mut diagnostics) } else { None };
    Outcome { sources, diagnostics, checked }
}

fn check_sources(sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Checked> {
    let tree = rabbit_syntax::parse(sources, diagnostics)?;
    let mut checked = rabbit_types::check(&tree, sources, diagnostics)?;
    limits::with_stack(|| {
        diagnostics.extend(laws::try_orders(&mut checked.spec, sources));
        for spec in &mut checked.template_orders {
            diagnostics.extend(laws::try_orders(spec, sources));
        }
        diagnostics.extend(rabbit_plan::warnings(&checked.spec));
    });
    rabbit_types::arrange(&tree, diagnostics);
    let has_error = diagnostics.iter().any(Diagnostic::is_error);
    (!has_error).then_some(checked)
}

impl Outcome {
    /// The plan of the spec. `None` if it has an error, or no analysis to run, which is then added
    /// to the diagnostics.
    pub fn plan(&mut self, purpose: Purpose) -> Option<Plan> {
        let checked = self.checked.as_ref()?;
        plan(checked, &self.sources, purpose).map_err(|error| self.diagnostics.push(error)).ok()
    }
}

/// The plan of a checked spec. Fails if it has no analysis to run.
pub fn plan(checked: &Checked, sources: &Sources, purpose: Purpose) -> Result<Plan, Diagnostic> {
    checked.require_analysis()?;
    Ok(rabbit_plan::plan(&checked.spec, sources, purpose))
}
