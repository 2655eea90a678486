//! The statements that close a system, and those of its rules.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_plan::ir::*;

use crate::rust::{Code, number};
use crate::writer::Writer;

impl<'p> Writer<'p> {
    pub(super) fn close(&mut self, id: SystemId, stated: &'p [Expr]) -> TokenStream {
        let System { name, place, rules, images } = &self.plan.systems[id];
        let names = self.names;
        let closure = self.local("closure");
        let stated = Vec::from_iter(stated.iter().map(|set| self.borrowed(set)));
        let parts = rules
            .iter()
            .map(|&rule| &names.rules[rule])
            .chain(images.iter().map(|&image| &names.images[image]));
        let at = self.at(*place);
        let field = &names.systems[id];
        quote! {
            let mut #closure = rt::closure::Closure::new(#name, #at, &self.store, &self.options);
            #(#closure.state(#stated)?;)*
            #(self.#parts(&mut #closure);)*
            self.#field.set(#closure.close()?);
        }
    }

    pub(super) fn wait(&mut self, wait: &'p Wait, next: &'p Call) -> TokenStream {
        let mut copies = TokenStream::new();
        let captured =
            Vec::from_iter(next.arguments.iter().map(|value| self.capture(value, &mut copies)));
        let mut arguments = Vec::from_iter(
            captured.iter().zip(&next.arguments).map(|(code, value)| self.argument(code, value.ty)),
        );
        let (kind, operands) = match wait {
            Wait::Join(None) => (quote!(join), quote!(rt::closure::Key::default())),
            Wait::Join(Some(key)) => {
                let key = self.owned(key);
                (quote!(join), quote!(rt::closure::Key::of(#key)))
            }
            Wait::Probe(variable, ends) => {
                let variable = self.owned(variable);
                // Probes that have captured equal values share their work.
                let key = captured
                    .iter()
                    .map(Code::owned)
                    .reduce(|earlier, last| quote!((#earlier, #last)));
                let key = key.unwrap_or_else(|| quote!(()));
                let mut sides = Vec::new();
                for (position, (end, side)) in ends.iter().enumerate() {
                    let position = number(position);
                    let side = self.owned(side);
                    let (given, stand_in) = match end {
                        End::Left => (quote!(Left), quote!(left)),
                        End::Right => (quote!(Right), quote!(right)),
                    };
                    sides.push(quote!(rt::closure::End::#given(#side)));
                    arguments.push(quote!(step.#stand_in(#position)));
                }
                (quote!(probe), quote!(#variable, #key, &[#(#sides),*]))
            }
        };
        let method = &self.names.procedures[next.procedure];
        quote! {
            #copies
            step.#kind(#operands, move |step, fact| self.#method(step, #(#arguments,)* fact.left, fact.right));
        }
    }

    /// `value` in a variable that a `move` closure can take. One that it needs is added to `copies`.
    fn capture(&mut self, value: &'p Expr, copies: &mut TokenStream) -> Code {
        let code = self.expr(value);
        if self.is_copy(value.ty) && matches!(value.kind, ExprKind::Variable(_)) {
            return code;
        }
        let name = self.local("captured");
        let copy = code.owned();
        copies.extend(quote!(let #name = #copy;));
        self.stored(quote!(#name), value.ty)
    }
}
