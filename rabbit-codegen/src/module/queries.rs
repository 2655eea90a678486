//! Flows and queries, as the runtime's CTL checker sees them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use super::context::Context;
use crate::names::Marker;
use crate::rust::{Code, number, parameter};
use crate::writer::Writer;

impl Writer<'_> {
    pub(super) fn declare_queries(&mut self, context: &mut Context) {
        if self.plan.flows.values().any(|flow| matches!(flow.successors, Successors::Derived(_))) {
            context.field(&format_ident!("tracer"), quote!(rt::ctl::Tracer));
        }
        self.plan.flows.ids().for_each(|id| self.declare_flow(id, context));
        self.plan.queries.ids().for_each(|id| self.declare_query(id, context));
        context.methods.extend(self.plan.query_cycles.ids().map(|id| self.least_solution(id)));
    }

    fn declare_flow(&mut self, id: FlowId, context: &mut Context) {
        let flow = &self.plan.flows[id];
        let Marker { ty: marker, field } = &self.names.flows[id];
        let equation = &self.names.equations[flow.equation].marker.ty;
        let constant = &self.names.equations[flow.equation].constant;
        let point = self.ty(self.plan.equations[flow.equation].point);
        let cache = quote!(rt::ctl::Cache<::std::sync::Arc<rt::ctl::Paths<#point>>>);
        let version = self.version(&flow.version);
        let complete = flow.is_total.then(|| quote!(fn complete(self, cx: &Context<'a>) -> rt::Result<()> { rt::solve::everywhere(#constant, cx) }));
        let graph = match &flow.successors {
            Successors::Stated(procedure) => {
                let successors = self.body_call(*procedure);
                quote!(rt::ctl::stated(#constant, cx, points, |point| #successors))
            }
            Successors::Derived(bodies) => {
                let members =
                    bodies.iter().map(|&(member, _)| &self.names.equations[member].constant);
                let trace = |&(_, body): &(EquationId, ProcedureId)| {
                    let call = self.body_call(body);
                    let [point, state] =
                        ["point", "state"].map(|name| parameter(name, quote!(&_), &call));
                    quote!(|#point, #state| #call)
                };
                let traced = bodies.iter().map(trace);
                quote! {
                    let watch = || { #(cx.tracer.watch(#members, cx, #traced)?;)* Ok(()) };
                    cx.tracer.derive(#constant, cx, points, watch)
                }
            }
        };
        context.declarations.push(quote!(#[derive(Clone, Copy)] struct #marker;));
        context.declarations.push(quote! {
            impl<'a> rt::ctl::Flow<Context<'a>> for #marker {
                type Equation = rt::solve::Typed<#equation>;
                fn equation(self, _: &Context<'a>) -> Self::Equation { #constant }
                fn cache<'c>(self, cx: &'c Context<'a>) -> &'c #cache { &cx.#field }
                #version
                #complete
                fn graph(self, cx: &Context<'a>, points: &rt::solve::Points<#point>) -> rt::Result<rt::ctl::Graph> { #graph }
            }
        });
        context.field(field, cache);
    }

    fn declare_query(&mut self, id: QueryId, context: &mut Context) {
        let query = &self.plan.queries[id];
        let Marker { ty: marker, field } = &self.names.queries[id];
        let flow = &self.names.flows[query.flow].ty;
        let point = self.ty(self.plan.point_of(id));
        let cache = quote!(rt::ctl::Cache<rt::ctl::Scope<#point>>);
        let version = self.version(&query.version);
        let formula = &self.names.procedures[query.formula];
        context.declarations.push(quote!(#[derive(Clone, Copy)] struct #marker;));
        context.declarations.push(quote! {
            impl<'a> rt::ctl::Query<Context<'a>> for #marker {
                type Flow = #flow;
                fn flow(self, _: &Context<'a>) -> #flow { #flow }
                fn cache<'c>(self, cx: &'c Context<'a>) -> &'c #cache { &cx.#field }
                #version
                fn formula(self, cx: &Context<'a>, scope: &rt::ctl::Scope<#point>, here: rt::ctl::Point) -> rt::Result<bool> {
                    cx.#formula(scope, here)
                }
            }
        });
        context.field(field, cache);
    }

    fn version(&self, version: &Version) -> TokenStream {
        let constants = version.equations.iter().map(|&id| &self.names.equations[id].constant);
        let mut terms =
            Vec::from_iter(constants.map(|constant| quote!(rt::solve::version(#constant, cx))));
        terms.extend(
            version.tables.iter().map(|&ty| self.table_size(ty)).map(|size| quote!(#size as u64)),
        );
        if terms.is_empty() {
            return quote!(
                fn version(self, _: &Context<'a>) -> u64 {
                    0
                }
            );
        }
        quote!(fn version(self, cx: &Context<'a>) -> u64 { #(#terms)+* })
    }

    /// The method that decides an application of one of the queries of a cycle.
    fn least_solution(&mut self, id: QueryCycleId) -> TokenStream {
        let QueryCycle { name, place, members } = &self.plan.query_cycles[id];
        let Setting::Formula(point) = self.plan.procedures[members[0].1].setting else {
            unreachable!("a query is a formula")
        };
        let point = self.ty(point);
        let arm = |&(site, body): &(u32, ProcedureId)| {
            let site = number(site as usize);
            let method = &self.names.procedures[body];
            let outer = Code::Value(quote!(scope.outer(applied)));
            let argument = self.plan.procedures[body]
                .parameter_types()
                .filter(|&ty| !self.plan.is_unit(ty))
                .map(|ty| self.argument(&outer, ty));
            quote!(#site => self.#method(scope, here, #(#argument)*),)
        };
        let arms = members.iter().map(arm);
        let method = &self.names.query_cycles[id];
        let first = number(members[0].0 as usize);
        let at = self.at(*place);
        quote! {
            fn #method(&self, scope: &rt::ctl::Scope<#point>, here: rt::ctl::Point, applied: rt::ctl::Formula) -> rt::Result<bool> {
                let body = |applied: rt::ctl::Formula, here| match applied.site() {
                    #(#arms)*
                    _ => unreachable!("no other query is in this cycle"),
                };
                let limit = self.options.max_steps;
                scope.least(rt::ctl::Recursive { number: #first, name: #name, place: #at, limit, body: &body }, applied, here)
            }
        }
    }
}
