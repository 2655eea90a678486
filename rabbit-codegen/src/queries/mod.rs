//! CTL queries: their formulas, the paths that they follow, and how they are shown.

mod flows;
mod formulas;
mod traces;

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_types::ir::{EquationId, FunctionId, QueryId, TypeId};

pub(crate) use formulas::isolate_cases;

use crate::emit::{Emitter, Showing, allow_spec_lints};
use crate::plan::{Thing, pivot};
use crate::rust::{Code, camel, snake};

/// What has been emitted for queries.
#[derive(Debug, Default)]
pub(crate) struct Queries {
    names: HashMap<QueryId, Names>,
    /// The unit struct that implements `rt::ctl::Flow`, for an equation and its `flow`.
    flows: HashMap<(EquationId, Option<FunctionId>), Ident>,
    /// The method that solves each group of recursive queries, by the group's first.
    solvers: HashMap<QueryId, Ident>,
    tracer: Option<Ident>,
    /// How many path formulas have been numbered.
    sites: usize,
    /// In a formula, the variables that hold the checker and the current point.
    place: Option<(Ident, Ident)>,
}

#[derive(Clone, Debug)]
struct Names {
    /// The unit struct that implements `rt::ctl::Query`.
    marker: Ident,
    /// The method that evaluates the body, given the binder's value.
    body: Ident,
}

impl Emitter<'_> {
    /// Emits what every query needs.
    pub fn define_queries(&mut self) {
        // The first numbers are those of the queries themselves, as they are applied.
        self.queries.sites = self.spec.queries.len();
        for id in self.spec.queries.ids() {
            self.define_formula(id);
            self.implement_query(id);
        }
    }

    fn query_names(&mut self, id: QueryId) -> Names {
        if !self.queries.names.contains_key(&id) {
            let name = &self.spec.queries[id].name.text;
            let marker = self.type_name(&camel(name), "Query");
            let body = self.members.fresh(&format!("{}_formula", snake(name)));
            self.queries.names.insert(id, Names { marker, body });
        }
        self.queries.names[&id].clone()
    }

    fn point_type(&self, equation: EquationId) -> TypeId {
        pivot(self.spec, equation).expect("paths run through an indexed equation").point
    }

    fn implement_query(&mut self, id: QueryId) {
        let query = &self.spec.queries[id];
        let (marker, flow) = (self.query_names(id).marker, self.flow(query.equation, query.flow));
        let (point, holds) = (self.ty(self.point_type(query.equation)), self.define_truth(id));
        let cache = quote!(rt::ctl::Cache<rt::ctl::Scope<#point>>);
        let field = self.field(&format!("{}_labels", snake(&query.name.text)), cache.clone());
        let (version, allow) = (self.version(None, [Thing::Query(id)]), allow_spec_lints());
        self.declare(quote! {
            struct #marker;
            #allow
            impl<'a> rt::ctl::Query<Context<'a>> for #marker {
                type Flow = #flow;

                fn cache<'c>(cx: &'c Context<'a>) -> &'c #cache {
                    &cx.#field
                }

                #version

                fn formula(cx: &Context<'a>, checker: &rt::ctl::Scope<#point>, here: rt::ctl::Point) -> rt::Result<bool> {
                    cx.#holds(checker, here)
                }
            }
        });
    }

    /// Whether `query` holds at `point`.
    fn holds(&mut self, query: QueryId, point: &Code) -> TokenStream {
        let (marker, point) = (self.query_names(query).marker, point.borrowed());
        quote!(rt::ctl::holds::<#marker, _>(self, #point)?)
    }

    pub fn show_query(&mut self, query: QueryId) -> Showing {
        let marker = self.query_names(query).marker;
        Showing {
            shape: quote!(Query),
            by_default: true,
            reads: vec![Thing::Query(query)],
            work: Some(quote!(rt::ctl::count::<#marker, _>(self)?;)),
            report: quote!(rt::ctl::report::<#marker, _>(self)),
        }
    }

    /// The `report` of the indexed `equation`, with a picture added.
    pub fn with_picture(&mut self, equation: EquationId, report: TokenStream) -> TokenStream {
        let flow = self.flow(equation, pivot(self.spec, equation).and_then(|pivot| pivot.flow));
        quote!(rt::ctl::pictured::<#flow, _>(self, #report))
    }

    /// Adds a query to the typed API, under `name`.
    pub fn query_api(&mut self, name: &str, id: QueryId) {
        let query = &self.spec.queries[id];
        let (declared, ty, marker) =
            (&query.name, self.point_type(query.equation), self.query_names(id).marker);
        // The plain type of a point, and a closure that converts one.
        let export = |this: &mut Self| {
            let point = this.scope.names.fresh("point");
            let (plain, value) = this.api_result(this.made(quote!(#point), ty), ty, declared)?;
            Some((plain, quote!(|#point| Ok(#value))))
        };

        let summary =
            "Whether the query {} holds at a point. It does not at one that was never reached.";
        self.api_method((name, summary), declared, Some(ty), |this, point| {
            Some((quote!(bool), this.holds(id, &point?)))
        });
        let summary = "The points where the query {} holds, in printing order.";
        self.api_method((&format!("{name} points"), summary), declared, None, |this, _| {
            let (plain, convert) = export(this)?;
            let points = quote!(rt::ctl::satisfying::<#marker, _>(self)?.into_iter());
            Some((quote!(Vec<#plain>), quote!(#points.map(#convert).collect::<rt::Result<_>>()?)))
        });
        let questions = [
            (
                ("why", "Verdict"),
                "A path that shows why the query {} holds at a point or does not, if the point was reached.",
            ),
            (
                ("successors", "Successors"),
                "Where the paths of the query {} go from a point, if the point was reached.",
            ),
        ];
        for ((function, answer), summary) in questions {
            self.api_method(
                (&format!("{name} {function}"), summary),
                declared,
                Some(ty),
                |this, point| {
                    let ((plain, convert), point) = (export(this)?, point?.borrowed());
                    let [function, answer] = [function, answer].map(|name| format_ident!("{name}"));
                    let (found, asked) = (
                        this.scope.names.fresh("found"),
                        quote!(rt::ctl::#function::<#marker, _>(self, #point)?),
                    );
                    let converted =
                        quote!(#asked.map(|#found| #found.try_map(#convert)).transpose()?);
                    Some((quote!(Option<rt::ctl::#answer<#plain>>), converted))
                },
            );
        }
    }
}
