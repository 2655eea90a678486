//! Procedures, as methods of the context. Each form of the plan has one translation.

mod collectors;
mod expr;
mod rules;
mod statement;

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_plan::ir::*;

use crate::rust::{Code, parameter, plain};
use crate::writer::Writer;
use statement::Tail;

impl<'p> Writer<'p> {
    pub fn procedure(&mut self, id: ProcedureId) -> TokenStream {
        let procedure = &self.plan.procedures[id];
        let (parameters, body) = self.function(&[], |this| {
            this.scope.procedure = Some(procedure);
            let parameters = Vec::from_iter(
                procedure.parameters.iter().filter_map(|&variable| this.parameter(variable)),
            );
            (parameters, this.body(procedure))
        });
        let ambient = self.ambient(procedure.setting, &body);
        let result = match procedure.result {
            Outcome::Nothing => quote!(()),
            Outcome::Value(ty) => self.ty(ty),
            Outcome::Key(ty) => {
                let key = self.ty(ty);
                quote!(Option<#key>)
            }
        };
        let name = &self.names.procedures[id];
        let origin = procedure.origin.map(|place| {
            let Place { file, line, .. } = &self.plan.places[place];
            let text = format!(" From line {line} of{}.", plain(file));
            quote!(#[doc = #text])
        });
        let (generics, receiver) = if procedure.setting == Setting::Rule {
            (quote!(<'c>), quote!(&'c self))
        } else {
            (quote!(), quote!(&self))
        };
        quote!(#origin fn #name #generics(#receiver, #(#ambient,)* #(#parameters),*) -> rt::Result<#result> { #body })
    }

    /// A parameter of the type `Unit` is left out.
    fn parameter(&mut self, id: VariableId) -> Option<TokenStream> {
        let variable = self.variable(id);
        if self.plan.is_unit(variable.ty) {
            self.scope.variables.insert(id, Code::CopyPlace(quote!(())));
            return None;
        }
        let binder = if variable.is_read { Binder::Variable(id) } else { Binder::Ignored };
        let name = self.binder(&binder);
        let ty = self.parameter_type(variable.ty);
        Some(quote!(#name: #ty))
    }

    /// The parameters for what a procedure reaches in its `setting`.
    fn ambient(&mut self, setting: Setting, body: &TokenStream) -> Vec<TokenStream> {
        let parameters = match setting {
            Setting::Plain => return Vec::new(),
            Setting::Formula(point) => {
                let point = self.ty(point);
                vec![("scope", quote!(&rt::ctl::Scope<#point>)), ("here", quote!(rt::ctl::Point))]
            }
            Setting::Rule => vec![("step", quote!(&mut rt::closure::Step<'c>))],
            Setting::Image => vec![("system", quote!(&rt::closure::System))],
            Setting::Reader => vec![("rows", quote!(&rt::cli::Rows))],
        };
        parameters.into_iter().map(|(name, ty)| parameter(name, ty, body)).collect()
    }

    fn body(&mut self, procedure: &'p Procedure) -> TokenStream {
        let body = match procedure.result {
            _ if diverges(&procedure.body) => self.block(&procedure.body, Tail::Return),
            outcome => {
                let statements = self.statements(&procedure.body);
                if let Outcome::Key(_) = outcome {
                    quote!(#statements Ok(None))
                } else {
                    quote!(#statements Ok(()))
                }
            }
        };
        let Some(Recursion { name, place, weighed }) = &procedure.recursion else { return body };
        let at = self.at(*place);
        match Vec::from_iter(weighed.iter().map(|set| self.scope.variables[set].receiver()))
            .as_slice()
        {
            [] => quote!(self.solver.meter().recurse(#name, #at, || { #body })),
            [first, others @ ..] => {
                quote!(self.solver.meter().recurse_holding(#name, #at, #first.weight() #(.max(#others.weight()))*, || { #body }))
            }
        }
    }

    fn variable(&self, id: VariableId) -> &'p Variable {
        &self.scope.procedure.expect("a variable is in a procedure").variables[id]
    }

    /// The pattern for `binder`. Its variables are in scope from now on.
    pub fn binder(&mut self, binder: &Binder) -> TokenStream {
        match binder {
            Binder::Ignored => quote!(_),
            Binder::Pair(first, second) => {
                let first = self.binder(first);
                let second = self.binder(second);
                quote!((#first, #second))
            }
            &Binder::Variable(id) => {
                let Variable { name, ty, holding, .. } = self.variable(id);
                let name = self.local(name);
                let code = match holding {
                    Holding::Borrowed(_) => Code::Ref(quote!(#name)),
                    Holding::Owned | Holding::Mutable => self.stored(quote!(#name), *ty),
                };
                self.scope.variables.insert(id, code);
                if *holding == Holding::Mutable { quote!(mut #name) } else { quote!(#name) }
            }
        }
    }

    /// Whether the variable of `binder` refers to a value, and does not hold it.
    fn is_borrowed(&self, binder: &Binder) -> bool {
        matches!(binder, &Binder::Variable(id) if matches!(self.variable(id).holding, Holding::Borrowed(_)))
    }
}
