//! Equations, as the runtime's solvers see them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use super::context::Context;
use crate::names::{EquationNames, Marker};
use crate::rust::{number, parameter};
use crate::writer::Writer;

impl Writer<'_> {
    pub(super) fn declare_equations(&mut self, context: &mut Context) {
        for (id, equation) in self.plan.equations.iter() {
            self.declare_equation(id, context);
            context
                .methods
                .extend(equation.division.as_ref().map(|division| self.sharing(id, division)));
        }
        for (id, projection) in self.plan.projections.iter() {
            let point = self.plan.equations[projection.equation].point;
            let key = self.ty(self.plan.types[point].parts()[projection.half as usize]);
            context.field(&self.names.projections[id], quote!(rt::solve::Projection<#key>));
        }
    }

    fn declare_equation(&mut self, id: EquationId, context: &mut Context) {
        let equation = &self.plan.equations[id];
        let EquationNames { marker: Marker { ty: marker, field }, constant, .. } =
            &self.names.equations[id];
        let [point, state, output] =
            [equation.point, equation.state, equation.output].map(|ty| self.ty(ty));
        let unknowns = quote!(rt::solve::Unknowns<#point, #state, #output>);
        let info = self.info(equation);
        let state_hooks = self.hooks(equation.state_hooks, "STATE", &state);
        let output_hooks = self.hooks(equation.output_hooks, "OUTPUT", &output);
        let body = self.body_call(equation.body);
        let parameters = [
            parameter("point", quote!(&#point), &body),
            parameter("state", quote!(&#state), &body),
        ];
        let sizes = Vec::from_iter(equation.growing_tables.iter().map(|&ty| self.table_size(ty)));
        let universe = (!sizes.is_empty())
            .then(|| quote!(fn universe_size(cx: &Context<'a>) -> usize { #(#sizes)+* }));
        context.declarations.push(quote! {
            enum #marker {}
            const #constant: rt::solve::Typed<#marker> = rt::solve::typed();
        });
        context.declarations.push(quote! {
            impl<'a> rt::solve::Equation<Context<'a>> for #marker {
                type Point = #point;
                type State = #state;
                type Output = #output;
                const INFO: rt::solve::Info = #info;
                #state_hooks
                #output_hooks
                fn unknowns<'c>(cx: &'c Context<'a>) -> &'c #unknowns { &cx.#field }
                fn body(cx: &Context<'a>, #(#parameters),*) -> rt::Result<#output> { #body }
                #universe
            }
        });
        context.field(field, unknowns);
        context.checks.push(quote!(rt::solve::verify(#constant, self)?;));
        context.efforts.push(quote!(rt::solve::effort(#constant, self).into()));
    }

    /// Calls the body of an equation in `cx`, on the references `point` and `state`.
    pub(super) fn body_call(&self, body: ProcedureId) -> TokenStream {
        let method = &self.names.procedures[body];
        let arguments = self.forward(body, &[quote!(point), quote!(state)]);
        quote!(cx.#method(#(#arguments),*))
    }

    fn info(&self, equation: &Equation) -> TokenStream {
        let properties = equation.properties.iter().map(|property| match property {
            Property::HasState => quote!(with_state),
            Property::General => quote!(general),
            Property::Greatest => quote!(greatest),
            Property::NotRecursive => quote!(not_recursive),
            Property::TailCalls => quote!(tail_calls),
            Property::OrderSensitive => quote!(order_sensitive),
            Property::DensePoints => quote!(dense),
            Property::FinitePoints => quote!(finite_points),
            Property::FiniteHeight => quote!(finite_height),
        });
        let name = &equation.name;
        let at = self.at(equation.place);
        let [group, stratum] = [equation.group, equation.stratum].map(|it| number(it as usize));
        quote!(rt::solve::Info::new(#name, *#at, #group).component(#stratum)#(.#properties())*)
    }

    /// The constants for the hooks of a `side`, whose values are of type `ty`.
    fn hooks(&self, hooks: Hooks, side: &str, ty: &TokenStream) -> TokenStream {
        let given = [("WIDEN", hooks.widen), ("NARROW", hooks.narrow)]
            .into_iter()
            .filter(|(_, hook)| hook.is_some());
        let constant = |(kind, hook)| {
            let name = format_ident!("{kind}_{side}");
            let hook = self.optional_operation(hook);
            quote!(const #name: rt::solve::Hook<#ty, Context<'a>> = #hook;)
        };
        given.map(constant).collect()
    }

    /// The method that has threads solve an equation at every point, each in a context of its own.
    fn sharing(&self, id: EquationId, division: &Division) -> TokenStream {
        let EquationNames { constant, share, .. } = &self.names.equations[id];
        let solved = division.equations.iter().map(|&it| &self.names.equations[it].constant);
        let mut fields = Vec::from_iter(self.symbol_sets().map(|ty| self.table(ty).1));
        fields.extend(division.slots.iter().map(|&slot| &self.names.slots[slot]));
        let positions = (0..fields.len()).map(number);
        let copy = (!fields.is_empty()).then(|| quote!(let shared = (#(self.#fields.clone(),)*);));
        quote! {
            fn #share(&self) -> rt::Result<()> {
                let take = |cx: &Self| vec![#(rt::solve::solved(#solved, cx)),*];
                let fork = || -> rt::solve::Fork<'_, Self> {
                    #copy
                    Box::new(move |options| Self { #(#fields: shared.#positions,)* ..Self::new(options) }.into())
                };
                rt::solve::in_parallel(#constant, self, &self.options, &fork, &take)
            }
        }
    }

    pub(super) fn symbol_sets(&self) -> impl Iterator<Item = TypeId> {
        self.plan
            .tables
            .iter()
            .map(|table| table.ty)
            .filter(|&ty| self.plan.types[ty] == Type::Symbol)
    }
}
