//! The declarations that types need.

use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_plan::ir::*;

use super::context::Context;
use crate::names::Declaration;
use crate::rust::{Names, camel, docs, number};
use crate::writer::Writer;

impl Writer<'_> {
    pub(super) fn declare_types(&mut self, context: &mut Context) {
        let mut host_checks = Vec::new();
        for (id, ty) in self.plan.types.iter() {
            match (&self.names.types[id].declaration, ty) {
                (Declaration::Enum { .. }, Type::Enum(elements)) => context
                    .declarations
                    .push(self.enumeration(id, &self.plan.enumerations[*elements])),
                (Declaration::Enum { .. }, _) => context.declarations.push(self.sum(id)),
                (Declaration::Table { .. }, _) => self.declare_table(id, context),
                (Declaration::Samples { field }, &Type::Host(host)) => {
                    let rust = self.host_type(host);
                    let at = self.at(self.plan.hosts[host].place);
                    context.field(field, quote!(rt::host::Samples<#rust>));
                    host_checks.push(quote!(self.#field.verify(#at)?;));
                }
                (Declaration::Order { rules, memo }, &Type::Order(order, base)) => {
                    self.declare_order(&self.plan.orders[order], base, rules, memo, context)
                }
                (Declaration::Closures { name, apply }, _) => {
                    self.declare_closures(id, name, apply, context)
                }
                _ => {}
            }
            if let Some(alias) = &self.names.types[id].alias {
                let spelled = self.spell(id);
                context.declarations.push(quote!(type #alias = #spelled;));
            }
        }
        context.checks.extend(host_checks);
    }

    fn enumeration(&self, ty: TypeId, source: &Enumeration) -> TokenStream {
        let (name, variants) = self.public_enum(ty);
        let texts = &source.elements;
        let docs = docs("An enumeration of the spec.", &source.doc);
        quote!(rt::enumeration! { #docs pub enum #name { #(#variants = #texts),* } })
    }

    /// The enum of a sum is generic in its summands, so that it also serves the typed API.
    fn sum(&self, ty: TypeId) -> TokenStream {
        let (name, variants) = self.public_enum(ty);
        let mut names = Names::new(Rc::default(), &[&name.to_string()]);
        let parameters =
            Vec::from_iter((1..=variants.len()).map(|number| names.fresh(&format!("T{number}"))));
        let declare = if let Type::LatticeSum(_) = self.plan.types[ty] {
            quote!(rt::lattice_sum!)
        } else {
            quote!(rt::sum!)
        };
        let docs = docs("A sum of the spec. Its parameters are the types of its summands.", "");
        quote!(#declare { #docs pub enum #name<#(#parameters),*> { #(#variants(#parameters)),* } })
    }

    fn declare_table(&mut self, ty: TypeId, context: &mut Context) {
        let (id, field) = self.table(ty);
        let table = self.plan.tables.iter().find(|table| table.ty == ty);
        let literals = &table.expect("the plan has its table").literals;
        let view = if let Type::Host(host) = self.plan.types[ty] {
            let rust = self.host_type(host);
            let is_node = self.plan.hosts[host].kind == HostKind::Node;
            context.field(
                field,
                if is_node {
                    quote!(rt::host::Nodes<'a, #id, #rust>)
                } else {
                    quote!(rt::host::Values<#id, #rust>)
                },
            );
            context.on_start.extend(
                (!literals.is_empty()).then(|| quote!(cx.#field.start_with(&[#(#literals),*]);)),
            );
            let title = camel(&self.plan.types.info(ty).title);
            quote!(rt::describe!(cx.#field.get(*self), self.0, #title, form))
        } else {
            context.field(field, quote!(rt::Symbols));
            context.on_start.extend(
                (!literals.is_empty()).then(
                    || quote!(for literal in &[#(#literals),*] { cx.#field.intern(literal); }),
                ),
            );
            quote!(cx.#field.view(self.0, form))
        };
        let size = self.table_size(ty);
        context.declarations.push(quote!(rt::id! { struct #id; }));
        context.declarations.push(quote! {
            impl<'a> rt::Show<Context<'a>> for #id {
                fn view<'c>(&self, form: rt::report::Form, cx: &'c Context<'a>) -> rt::Result<rt::View<'c>> { Ok(#view) }
                fn all(cx: &Context<'a>) -> Option<Vec<Self>> { Some((0..).map(Self).take(#size).collect()) }
            }
        });
    }

    fn declare_order(
        &mut self,
        order: &Order,
        base: TypeId,
        rules: &Ident,
        memo: &Ident,
        context: &mut Context,
    ) {
        let base = self.ty(base);
        let at = self.at(order.place);
        let [join, meet] =
            [order.join, order.meet].map(|operation| self.optional_operation(operation));
        context.field(memo, quote!(rt::OrderMemo<#base>));
        context.declarations.extend([
            quote! {
                #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
                struct #rules;
            },
            quote!(impl rt::OrderBase for #rules { type Base = #base; }),
            quote! {
                impl<'a> rt::OrderRules<Context<'a>> for #rules {
                    const PLACE: &'static rt::Place = #at;
                    const JOIN: rt::solve::Hook<#base, Context<'a>> = #join;
                    const MEET: rt::solve::Hook<#base, Context<'a>> = #meet;
                    fn memo<'c>(cx: &'c Context<'a>) -> &'c rt::OrderMemo<#base> { &cx.#memo }
                }
            },
        ]);
        if !order.proved {
            context.on_start.push(quote!(if cx.options.verify { cx.#memo.sample(); }));
            context.checks.push(quote!(rt::Order::<#rules>::verify_laws(self)?;));
        }
    }

    /// An `rt::solve::Hook` for a procedure of two values.
    pub(super) fn optional_operation(&self, operation: Option<ProcedureId>) -> TokenStream {
        let Some(procedure) = operation else { return quote!(None) };
        let method = &self.names.procedures[procedure];
        let arguments = self.forward(procedure, &[quote!(a), quote!(b)]);
        quote!(Some(|cx, a, b| cx.#method(#(#arguments),*)))
    }

    /// A function type is an enum of all the functions of that type, each with what it captures.
    fn declare_closures(&mut self, ty: TypeId, name: &Ident, apply: &Ident, context: &mut Context) {
        let mut variants = Vec::new();
        let mut arms = Vec::new();
        for (id, closure) in self.plan.closures.iter().filter(|(_, closure)| closure.ty == ty) {
            let variant = &self.names.closures[id];
            let method = &self.names.procedures[closure.procedure];
            let mut captured =
                Vec::from_iter(self.plan.procedures[closure.procedure].parameter_types());
            captured.pop();
            if captured.is_empty() {
                variants.push(quote!(#variant));
                arms.push(quote!(#name::#variant => self.#method(argument),));
                continue;
            }
            let field = |(position, &ty): (usize, &TypeId)| {
                let position = number(position);
                self.argument(&self.stored(quote!(captured.#position), ty), ty)
            };
            let arguments = Vec::from_iter(captured.iter().enumerate().map(field));
            let types = self.all_types(captured);
            variants.push(quote!(#variant(::std::sync::Arc<(#(#types,)*)>)));
            arms.push(
                quote!(#name::#variant(ref captured) => self.#method(#(#arguments,)* argument),),
            );
        }
        context.declarations.extend([
            quote! {
                #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
                enum #name { #(#variants),* }
            },
            quote!(impl rt::Value for #name {}),
            quote! {
                impl<'a> rt::Show<Context<'a>> for #name {
                    fn view<'c>(&self, _: rt::report::Form, _: &'c Context<'a>) -> rt::Result<rt::View<'c>> {
                        Ok(rt::View::Word(0, "fn".into()))
                    }
                }
            },
        ]);
        let (parameter, result) = self.plan.types.halves(ty);
        let parameter = self.parameter_type(parameter);
        let result = self.ty(result);
        let argument = if arms.is_empty() { quote!(_) } else { quote!(argument) };
        context.methods.push(quote! {
            fn #apply(&self, closure: &#name, #argument: #parameter, at: &rt::Place) -> rt::Result<#result> {
                self.solver.meter().recurse("fn", at, || match *closure { #(#arms)* })
            }
        });
    }
}
