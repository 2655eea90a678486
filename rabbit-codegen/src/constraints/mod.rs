//! Set constraints.

use proc_macro2::TokenStream;
use rabbit_types::ir::{Expr, FamilyId, SystemId, TypeId};

use crate::emit::{Emitter, Showing};

impl Emitter<'_> {
    /// The type of a constraint, or of a constraint variable.
    pub fn constraint_type(&mut self, _ty: TypeId) -> TokenStream {
        unimplemented!()
    }

    pub fn constraint_set_type(&mut self) -> TokenStream {
        unimplemented!()
    }

    /// A constraint, a variable, or a variable's solution.
    pub fn constraint_expr(&mut self, _expr: &Expr) -> TokenStream {
        unimplemented!()
    }

    /// Statements that close `system`. An equation without an argument is in the slot of its
    /// `plan.snapshots`.
    pub fn close(&mut self, _system: SystemId) -> TokenStream {
        unimplemented!()
    }

    pub fn show_family(&mut self, _system: SystemId, _family: FamilyId) -> Showing {
        unimplemented!()
    }

    /// Adds the look-ups of a family to the typed API, under `name`.
    pub fn family_api(&mut self, _name: &str, _system: SystemId, _family: FamilyId) {
        unimplemented!()
    }
}
