//! CTL queries.

use proc_macro2::TokenStream;
use rabbit_types::ir::{EquationId, Expr, QueryId};

use crate::emit::{Emitter, Showing};

impl Emitter<'_> {
    /// Emits what every query needs.
    pub fn define_queries(&mut self) {}

    /// The current point, a path formula, or a use of a query.
    pub fn query_expr(&mut self, _expr: &Expr) -> TokenStream {
        unimplemented!()
    }

    pub fn show_query(&mut self, _query: QueryId) -> Showing {
        unimplemented!()
    }

    /// The `report` of the indexed `equation`, with a picture added.
    pub fn with_picture(&mut self, _equation: EquationId, report: TokenStream) -> TokenStream {
        report
    }

    /// Adds a query to the typed API, under `name`.
    pub fn query_api(&mut self, _name: &str, _query: QueryId) {
        unimplemented!()
    }
}
