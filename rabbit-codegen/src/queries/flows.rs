//! The successors of an equation's points: stated by a `flow`, or traced from the state.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{EquationId, FunctionId};

use crate::emit::{Emitter, allow_spec_lints};
use crate::plan::{Graph, Thing, has_state};
use crate::rust::{Code, camel, snake};

impl Emitter<'_> {
    /// The unit struct for the paths of `equation`, with the `stated` successors or without.
    pub(super) fn flow(&mut self, equation: EquationId, stated: Option<FunctionId>) -> Ident {
        if let Some(marker) = self.queries.flows.get(&(equation, stated)) {
            return marker.clone();
        }
        let name = &self.spec.equations[equation].name.text;
        let (marker, unknowns) =
            (self.items.fresh(&format!("{}Flow", camel(name))), self.equation(equation).marker);
        self.queries.flows.insert((equation, stated), marker.clone());

        let point = self.ty(self.point_type(equation));
        let cache = quote!(rt::ctl::Cache<::std::sync::Arc<rt::ctl::Paths<#point>>>);
        let field = self.field(&format!("{}_paths", snake(name)), cache.clone());
        let mut reads = Graph::showing(self.spec, equation);
        reads.extend(stated.map(Thing::Function));
        let siblings = self.spec.groups[self.spec.equations[equation].group].equations.iter();
        reads.extend(siblings.map(|&sibling| Thing::Equation(sibling)));
        let version = self.version(Some(equation), reads);
        let complete = crate::plan::is_solved_everywhere(self.spec, equation).then(|| {
            quote! {
                fn complete(cx: &Context<'a>) -> rt::Result<()> {
                    rt::solve::everywhere::<#unknowns, _>(cx)
                }
            }
        });
        let graph =
            self.detached(&["points", "point", "state", "tracer", "watch"], |this| match stated {
                Some(function) => this.stated_graph(equation, function),
                None => this.traced_graph(equation),
            });
        let allow = allow_spec_lints();
        self.declare(quote! {
            struct #marker;
            #allow
            impl<'a> rt::ctl::Flow<Context<'a>> for #marker {
                type Equation = #unknowns;

                fn cache<'c>(cx: &'c Context<'a>) -> &'c #cache {
                    &cx.#field
                }

                #version
                #complete

                fn graph(cx: &Context<'a>, points: &rt::solve::Points<#point>) -> rt::Result<rt::ctl::Graph> {
                    #graph
                }
            }
        });
        marker
    }

    fn stated_graph(&mut self, equation: EquationId, function: FunctionId) -> TokenStream {
        let point = self.reference(quote!(point), self.point_type(equation));
        let (marker, successors) =
            (self.equation(equation).marker, self.call_on(quote!(cx), function, point));
        quote!(rt::ctl::stated::<#marker, _, _>(cx, points, |point| #successors))
    }

    fn traced_graph(&mut self, equation: EquationId) -> TokenStream {
        let (tracer, marker) = (self.tracer(), self.equation(equation).marker);
        let members = self.spec.groups[self.spec.equations[equation].group].equations.iter();
        let traced = &self.plan.traced;
        let watch = |(&member, &body): (&EquationId, &FunctionId)| {
            let unknowns = self.equation(member);
            let [point, state] = [(unknowns.point, quote!(point)), (unknowns.state, quote!(state))]
                .map(|(ty, name)| ty.map(|ty| self.reference(name, ty)));
            let argument = point
                .map_or(Code::Copy(quote!(true)), |point| self.argument_of(member, point, state));
            let (marker, evaluate) = (unknowns.marker, self.call_on(quote!(cx), body, argument));
            quote!(tracer.watch::<#marker, _, _>(cx, |point, state| #evaluate)?;)
        };
        let watches: TokenStream =
            members.filter_map(|member| traced.get_key_value(member)).map(watch).collect();
        quote! {
            let tracer = &cx.#tracer;
            let watch = || { #watches Ok(()) };
            tracer.derive::<#marker, _>(cx, points, watch)
        }
    }

    /// A trait's method `version`. It changes with the `own` equation, and with each state and set
    /// that can still grow and that `reads` lead to.
    pub(super) fn version(
        &mut self,
        own: Option<EquationId>,
        reads: impl IntoIterator<Item = Thing>,
    ) -> Option<TokenStream> {
        let (mut equations, mut sizes) = (BTreeSet::from_iter(own), Vec::new());
        for thing in self.plan.graph.reach(reads) {
            match thing {
                Thing::Equation(id) if has_state(self.spec, id) => equations.extend([id]),
                Thing::Enumerates(ty) if self.plan.graph.grows(ty) => {
                    sizes.push(self.table_size(quote!(cx), ty))
                }
                _ => {}
            }
        }
        let markers = equations.into_iter().map(|id| self.equation(id).marker);
        let versions = markers.map(|marker| quote!(rt::solve::version::<#marker, _>(cx)));
        let terms = Vec::from_iter(versions.chain(sizes.iter().map(|size| quote!(#size as u64))));
        (!terms.is_empty()).then(|| quote!(fn version(cx: &Context<'a>) -> u64 { #(#terms)+* }))
    }
}
