//! A family of variables as a result, on the command line and in the typed API.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_types::ir::{FamilyId, Name, SystemId, TypeId};

use crate::emit::{Emitter, Showing};
use crate::plan::Thing;

impl Emitter<'_> {
    fn has_solution(&self, system: SystemId, family: FamilyId) -> bool {
        self.spec.systems[system].solved.contains(&self.spec.families[family].set)
    }

    /// A `Box<dyn rt::report::Report>`.
    fn family_report(&mut self, system: SystemId, family: FamilyId) -> TokenStream {
        let (closed, constant) = (self.closed(system), self.constraints.families[family].clone());
        if !self.has_solution(system, family) {
            return quote!(#closed.report_terms(#constant, self));
        }
        let ty = self.ty(self.solution_type(family));
        quote!(#closed.report::<#ty, _, _>(#constant, self))
    }

    pub fn show_family(&mut self, system: SystemId, family: FamilyId) -> Showing {
        let (report, ty) = (self.family_report(system, family), self.solution_type(family));
        let reads = vec![Thing::Solution(system), Thing::Type(ty)];
        Showing { shape: quote!(Variables), by_default: true, reads, work: None, report }
    }

    /// Adds the look-ups of a family to the typed API, under `name`.
    pub fn family_api(&mut self, name: &str, system: SystemId, id: FamilyId) {
        let (spec, closed) = (self.spec, self.closed(system));
        let (declared, index) = (&spec.families[id].name, spec.families[id].index);
        if self.has_solution(system, id) {
            let (ty, summary) = (self.solution_type(id), "The solution of the variable {}.");
            self.api_method((name, summary), declared, index, |this, index| {
                let solution = this.solution(system, id, index);
                this.api_result(this.made(solution, ty), ty, declared)
            });
        } else {
            let summary = "The atomic terms of the variable {}, as text.";
            self.api_method((name, summary), declared, index, |this, index| {
                let variable = this.find_variable(id, index);
                Some((quote!(Vec<::std::string::String>), quote!(#closed.terms(#variable, self)?)))
            });
            self.arguments_api(name, system, id);
        }
        let summary = "Each element of {} as text, with the constraints that brought it. \
            This needs `Options::provenance`.";
        self.api_method((&format!("{name} why"), summary), declared, index, |this, index| {
            let index = index.map_or(quote!(&()), |index| index.borrowed());
            let report = this.family_report(system, id);
            let result = quote!(Vec<(::std::string::String, Vec<rt::report::Link>)>);
            Some((result, quote!(rt::closure::derivations(&*#report, #index, self)?)))
        });
        if let Some(index) = index {
            let summary = "The indexes at which a term reaches {}, in printing order.";
            let family = self.constraints.families[id].clone();
            self.api_method((&format!("{name} indexes"), summary), declared, None, |this, _| {
                this.api_list(quote!(#closed.indexes(#family, self)?), index, declared)
            });
        }
    }

    /// For each atomic constructor, a method that finds its terms in a variable of `family`.
    fn arguments_api(&mut self, name: &str, system: SystemId, family: FamilyId) {
        let (spec, closed) = (self.spec, self.closed(system));
        let (declared, index) = (&spec.families[family].name, spec.families[family].index);
        let can_reach = |set| {
            spec.systems[system].sets.contains(&set)
                && spec.constraint_sets[set].ty == self.solution_type(family)
        };
        let atomic = spec.constructors.iter().filter(|(_, it)| it.atomic && can_reach(it.set));
        for (id, constructor) in Vec::from_iter(atomic) {
            let Some(argument) = constructor.argument else { continue };
            let (title, constant) = (
                constructor.name.text.replace('`', "'"),
                self.constraints.constructors[id].clone(),
            );
            let summary = format!("The arguments of the `{title}` terms of the variable {{}}.");
            self.api_method(
                (&format!("{name} {title}"), &summary),
                declared,
                index,
                |this, index| {
                    let variable = this.find_variable(family, index);
                    let found = quote!(#closed.arguments(#constant, #variable, self)?);
                    this.api_list(found, argument, declared)
                },
            );
        }
    }

    /// The `items`, each a `ty`, as a vector of plain values: a result for [`Self::api_method`].
    fn api_list(
        &mut self,
        items: TokenStream,
        ty: TypeId,
        declared: &Name,
    ) -> Option<(TokenStream, TokenStream)> {
        let [item, list] = ["item", "list"].map(|name| self.scope.names.fresh(name));
        let (ty, plain) = self.api_result(self.stored(quote!(#item), ty), ty, declared)?;
        let list = quote!({
            let mut #list = Vec::new();
            for #item in #items {
                #list.push(#plain);
            }
            #list
        });
        Some((quote!(Vec<#ty>), list))
    }
}
