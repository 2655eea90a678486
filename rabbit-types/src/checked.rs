//! What the checker gives for a spec without errors.

use rabbit_syntax::{Diagnostic, Sources};

use crate::{casts, ir};

/// A spec that has passed the checker.
#[derive(Clone, Debug)]
pub struct Checked {
    /// Its typed core.
    pub spec: ir::Spec,
    /// Templates are not in the core, but the lattice laws must hold in them too. So each `order`
    /// of a template that needs no parameter is here, as a spec that has only what that order
    /// needs.
    pub template_orders: Vec<ir::Spec>,
    /// The name and the type of each value of the last analysis.
    pub(crate) types: Vec<(String, String)>,
    pub(crate) casts: Vec<casts::Inferred>,
    pub(crate) missing_analysis: Option<Diagnostic>,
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
