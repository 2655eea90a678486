//! Contexts for other threads, each of which solves a part of a total equation.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_types::ir::{EquationId, Type, ValueId};

use super::Emitter;
use crate::rust::snake;

impl Emitter<'_> {
    /// A statement that has threads solve `id` at every point, if the run has more than one.
    pub(super) fn share_among_threads(&mut self, id: EquationId) -> Option<TokenStream> {
        if !self.sharers.contains_key(&id) {
            let (equations, values) = self.plan.divisible(id)?;
            let markers = Vec::from_iter(equations.into_iter().map(|id| self.equation(id).marker));
            let (marker, fork) = (self.equation(id).marker, self.fork(&values));
            let name = self.members.fresh(&format!("share_{}", snake(&marker.to_string())));
            self.methods.push(quote! {
                fn #name(&self) -> rt::Result<()> {
                    let take = |cx: &Self| vec![#(rt::solve::solved::<#markers, _>(cx)),*];
                    let fork = || -> rt::solve::Fork<'_, Self> { #fork };
                    rt::solve::in_parallel::<#marker, _>(self, &self.options, &fork, take)
                }
            });
            self.sharers.insert(id, name);
        }
        let method = &self.sharers[&id];
        Some(quote!(self.#method()?;))
    }

    /// Makes a closure that another thread can call for a context with these `values` and all symbols.
    fn fork(&mut self, values: &[ValueId]) -> TokenStream {
        let symbols = self.spec.types.iter().filter(|(_, ty)| matches!(ty, Type::Symbol(_)));
        let mut fields = Vec::from_iter(symbols.map(|(ty, _)| self.table(ty).field));
        fields.extend(values.iter().map(|&value| self.slot(value)));
        let positions = (0..fields.len()).map(crate::rust::number);
        quote! {
            let shared = (#(self.#fields.clone(),)*);
            Box::new(move |options| Self { #(#fields: shared.#positions,)* ..Self::new(options) })
        }
    }
}
