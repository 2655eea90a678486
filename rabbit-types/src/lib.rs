//! The type checker of Rabbit, a language for program analyses.
//!
//! [`check`] turns a syntax tree into the typed core of [`ir`]. It resolves names, infers types
//! with the fewest casts, applies templates, and gathers constraint systems.

mod casts;
mod check;
mod checked;
mod codes;
mod graph;
mod infer;
pub mod ir;
mod lint;
mod passes;
mod recursion;
mod rewrite;
mod world;

pub use checked::Checked;
pub use codes::{BROKEN_LAW, NOT_MONOTONE, explain};

use rabbit_syntax::{Diagnostic, Sources, ast, limits};
use rustc_hash::FxHashSet;

/// Checks a spec, and adds its errors or its warnings to `diagnostics` in the order of the text.
/// It leaves out the warnings that the spec allows. Gives `None` if it reported an error.
pub fn check(
    spec: &ast::Spec,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Checked> {
    let (checked, mut found) = limits::with_stack(|| check::check_spec(spec, sources));
    found.extend(lint::faulty_allowances(spec));
    arrange(spec, &mut found);
    diagnostics.append(&mut found);
    checked
}

/// Puts the diagnostics of a spec in the order of its text, each once. It leaves out the warnings
/// that the spec allows, and all warnings if there is an error.
pub fn arrange(spec: &ast::Spec, diagnostics: &mut Vec<Diagnostic>) {
    rabbit_syntax::remove_allowed(spec, diagnostics);
    // An error can make a name look unused, or a clause missing.
    if diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.retain(Diagnostic::is_error);
    }
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span(), diagnostic.code()));
    // Each application of a template finds its faults again.
    let mut seen = FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.span(), it.message().to_owned())));
}
