//! The type checker of Rabbit, a language for program analyses.
//!
//! [`check`] turns a syntax tree into the typed core of [`ir`]. It resolves names, infers types
//! with the fewest casts, applies templates, and gathers constraint systems.

mod casts;
mod check;
mod codes;
mod eval;
mod graph;
mod infer;
pub mod ir;
mod lint;
mod passes;
mod recursion;
mod rewrite;
mod world;

pub use codes::explain;

use rabbit_syntax::{Diagnostic, Sources, ast, limits};
use rustc_hash::FxHashSet;

/// A spec that has passed the checker.
#[derive(Clone, Debug)]
pub struct Checked {
    /// Its typed core.
    pub spec: ir::Spec,
    /// Templates are not in the core, but the lattice laws must hold in them too. So each `order` of
    /// a template that needs no parameter is here, as a spec that has only what that order needs.
    pub template_orders: Vec<ir::Spec>,
    /// The name and the type of each value of the last analysis.
    types: Vec<(String, String)>,
    casts: Vec<casts::Inferred>,
    missing_analysis: Option<Diagnostic>,
}

impl Checked {
    /// Fails if the spec has only signatures and templates. Such a spec is right, as a library for
    /// later files, but no analyzer can be made of it. Its core has one empty analysis.
    pub fn require_analysis(&self) -> Result<(), Diagnostic> {
        self.missing_analysis.clone().map_or(Ok(()), Err)
    }

    /// A line `name : type` for each value of the last analysis.
    pub fn types_listing(&self) -> String {
        self.types.iter().map(|(name, ty)| format!("{name} : {ty}\n")).collect()
    }

    /// The text of the spec's files, with each inferred cast written in as an annotation.
    pub fn with_casts(&self, sources: &Sources) -> String {
        casts::write_in(&self.casts, sources)
    }
}

/// Checks a spec, and adds its errors or its warnings to `diagnostics` in the order of the text.
/// It leaves out the warnings that the spec allows. Gives `None` if it reported an error.
pub fn check(
    spec: &ast::Spec,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Checked> {
    let (checked, mut found) = limits::with_stack(|| check::check_spec(spec, sources));
    found.extend(lint::faulty_allowances(spec));
    rabbit_syntax::remove_allowed(spec, &mut found);
    // An error can make a name look unused, or a clause missing.
    found.retain(|diagnostic| checked.is_some() || diagnostic.is_error());
    found.sort_by_key(|diagnostic| (diagnostic.span(), diagnostic.code()));
    // Each application of a template finds its faults again.
    let mut seen = FxHashSet::default();
    found.retain(|it| seen.insert((it.span(), it.message().to_owned())));
    diagnostics.append(&mut found);
    checked
}
