//! Families, constructors, rules and images, as the runtime's closure engine sees them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use super::context::Context;
use crate::rust::number;
use crate::writer::Writer;

impl Writer<'_> {
    pub(super) fn declare_constraints(&mut self, context: &mut Context) {
        let plan = self.plan;
        if plan.families.is_empty() && plan.constructors.is_empty() && plan.systems.is_empty() {
            return;
        }
        context.field(&format_ident!("store"), quote!(rt::closure::Store));
        context.on_start.push(quote!(if cx.options.provenance {
            cx.store.keep_provenance();
        }));
        context.efforts.push(quote!(self.store.effort()));
        for field in self.names.systems.values() {
            context.field(field, quote!(rt::Slot<rt::closure::System>));
        }
        for (id, Family { name, index, .. }) in plan.families.iter() {
            let constant = &self.names.families[id];
            let index = self.ty(*index);
            let tag = number(id.index());
            context.declarations.push(quote!(const #constant: &rt::closure::Family<#index> = &rt::closure::Family::new(#tag, #name);));
        }
        for (id, Constructor { name, argument, atomic }) in plan.constructors.iter() {
            let constant = &self.names.constructors[id];
            let argument = self.ty(*argument);
            let tag = number(id.index());
            let new = if *atomic { quote!(atomic) } else { quote!(new) };
            context.declarations.push(quote!(const #constant: &rt::closure::Constructor<#argument> = &rt::closure::Constructor::#new(#tag, #name);));
        }
        let constants = self.names.families.values().chain(self.names.constructors.values());
        context.declarations.push(quote! {
            impl rt::closure::Notation for Context<'_> {
                fn store(&self) -> &rt::closure::Store { &self.store }
                fn text(&self, side: rt::closure::Side) -> Option<rt::Result<::std::string::String>> {
                    #(if let Some(text) = #constants.text(side, self) { return Some(text); })*
                    None
                }
            }
        });
        context.methods.extend(plan.rules.ids().map(|id| self.rule(id)));
        context.methods.extend(plan.images.ids().map(|id| self.image(id)));
    }

    /// The method that adds a rule to a closure.
    fn rule(&self, id: RuleId) -> TokenStream {
        let rule = &self.plan.rules[id];
        let method = &self.names.rules[id];
        let start = &self.names.procedures[rule.start];
        let premises = rule.premises.iter().map(|premise| self.premise(premise));
        let at = self.at(rule.place);
        quote! {
            fn #method<'c>(&'c self, closure: &mut rt::closure::Closure<'c>) {
                closure.rule(#at, [#(#premises),*], move |step| self.#start(step));
            }
        }
    }

    fn premise(&self, premise: &Premise) -> TokenStream {
        let family = |id: FamilyId| &self.names.families[id];
        let constructor = |id: ConstructorId| &self.names.constructors[id];
        let (kind, operands) = match premise.source {
            PremiseSource::Edges(left, right) => (quote!(edges), vec![family(left), family(right)]),
            PremiseSource::Terms(left, id) => (quote!(terms), vec![family(left), constructor(id)]),
            PremiseSource::Variables(left) => (quote!(variables), vec![family(left)]),
            PremiseSource::Atoms(left, id) => (quote!(atoms), vec![family(left), constructor(id)]),
            PremiseSource::Probe(id) => (quote!(probe), vec![constructor(id)]),
        };
        let key_of = premise.key_of.map(|procedure| &self.names.procedures[procedure]).into_iter();
        quote! {
            rt::closure::Premise::#kind(#(#operands),*)
                #(.keyed(move |fact| Ok(self.#key_of(fact.left, fact.right)?.map(rt::closure::Key::of))))*
        }
    }

    /// The method that adds an image to a closure.
    fn image(&self, id: ImageId) -> TokenStream {
        let image = &self.plan.images[id];
        let method = &self.names.images[id];
        let constructor = &self.names.constructors[image.constructor];
        let body = &self.names.procedures[image.body];
        let ty = self.plan.constructors[image.constructor].argument;
        let argument =
            (!self.plan.is_unit(ty)).then(|| self.argument(&self.stored(quote!(argument), ty), ty));
        let [taken, reader] = [argument.is_some(), !image.reads.is_empty()]
            .map(|is_used| if is_used { quote!(argument) } else { quote!(_argument) });
        let read = |path: &Vec<Half>| {
            let fields = path.iter().map(|&half| number(half as usize));
            quote!(argument #(.#fields)*)
        };
        let reads = image.reads.iter().map(read);

        let at = self.at(image.place);
        quote! {
            fn #method<'c>(&'c self, closure: &mut rt::closure::Closure<'c>) {
                closure.image(#constructor, #at, |#reader| [#(#reads),*].into(), move |system, #taken| self.#body(system, #argument));
            }
        }
    }

    /// A `Box<dyn rt::report::Report>`.
    pub(super) fn variables_report(&mut self, variables: Variables) -> TokenStream {
        let system = &self.names.systems[variables.system];
        let family = &self.names.families[variables.family];
        if !variables.are_solved {
            return quote!(self.#system.get().report_terms(#family, self));
        }
        let solution = self.ty(self.plan.families[variables.family].solution);
        quote!(self.#system.get().report::<#solution, _, _>(#family, self))
    }
}
