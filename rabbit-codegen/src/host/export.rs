//! From the analyzer's values to plain Rust values. Collections come in printing order.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_plan::ir::*;

use super::plain::{Content, Variant};
use crate::rust::{Code, block, parameter, tuple};
use crate::writer::{Helper, Writer};

impl Writer<'_> {
    /// `value` as a value of its plain type. A failure is reported `at` a place.
    pub fn export(&mut self, value: &Code, ty: TypeId, at: &Ident) -> Code {
        if !self.is_outlined(ty) {
            return self.spell_export(value, ty, at);
        }
        let method = self.conversion(Helper::Export, "export", ty, |this, name| {
            let own = this.ty(ty);
            let plain = this.plain_type(ty, &quote!());
            let body = this.spell_export(&this.reference(quote!(value), ty), ty, &format_ident!("at")).result();
            let at = parameter("at", quote!(&rt::Place), &body);
            this.helpers.methods.push(quote!(#[inline] fn #name(&self, value: &#own, #at) -> rt::Result<#plain> { #body }));
        });
        let value = value.borrowed();
        Code::Tried(quote!(self.#method(#value, #at)))
    }

    fn spell_export(&mut self, value: &Code, ty: TypeId, at: &Ident) -> Code {
        let receiver = value.receiver();
        Code::Value(match self.plan.types[ty] {
            Type::Symbol => {
                let (_, table) = self.table(ty);
                quote!(self.#table.name(#receiver.0))
            }
            Type::Host(_) if self.plan.types.info(ty).is_lattice => {
                if value.is_stored() {
                    quote!(#receiver.0.clone())
                } else {
                    quote!(#receiver.0)
                }
            }
            Type::Host(_) => {
                let reference = self.host_reference(value, ty);
                if self.is_text(ty) { quote!(#reference.as_str()) } else { reference }
            }
            Type::Pair(..) => {
                let mut statements = TokenStream::new();
                let parts = self.components(value, ty, &mut statements);
                let parts = Vec::from_iter(
                    parts.iter().map(|(part, ty)| self.export(part, *ty, at).owned()),
                );
                return block(&statements, Code::Value(tuple(parts)));
            }
            Type::Set(..) | Type::Map(..) => {
                let items = Code::Tried(quote!(#receiver.in_order(self, #at)));
                return self.export_items(items, &self.plan.types[ty].parts(), at);
            }
            Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) => {
                let arms = Vec::from_iter(
                    self.variants(ty).into_iter().map(|variant| self.export_variant(variant, at)),
                );
                let value = value.borrowed();
                quote!(match #value { #(#arms)* })
            }
            Type::Order(_, base) => {
                let name = self.local_for(base);
                let plain = self.export(&Code::Value(quote!(#name)), base, at).owned();
                quote!(match #receiver.base(self)? {
                    Some(#name) => rt::Flat::Value(#plain),
                    None if #receiver.is_bottom() => rt::Flat::Bottom,
                    None => rt::Flat::Top,
                })
            }
            Type::Constraint => {
                quote!(#receiver.view(rt::report::Form::Notation, self)?.to_string())
            }
            _ => return value.clone(),
        })
    }

    fn export_variant(
        &mut self,
        Variant { own, plain, content }: Variant,
        at: &Ident,
    ) -> TokenStream {
        let Content::Summand(_, ty) = content else { return quote!(#own => #plain,) };
        let name = self.local_for(ty);
        let value = self.export(&self.reference(quote!(#name), ty), ty, at).owned();
        quote!(#own(#name) => #plain(#value),)
    }

    /// Exports a vector, each of whose `items` is a tuple of these `parts`.
    pub fn export_items(&mut self, items: Code, parts: &[TypeId], at: &Ident) -> Code {
        let names = Vec::from_iter(parts.iter().map(|&part| self.local_for(part)));
        let convert = |(name, &part): (&Ident, &TypeId)| {
            self.export(&self.stored(quote!(#name), part), part, at).owned()
        };
        let converted = tuple(Vec::from_iter(names.iter().zip(parts).map(convert)));
        let binder = tuple(&names);
        if converted.to_string() == binder.to_string() {
            return items;
        }
        let [list, item] = ["items", "item"].map(|name| self.local(name));
        let items = items.owned();
        Code::Value(quote!({
            let mut #list = Vec::new();
            for #binder in #items {
                let #item = #converted;
                #list.push(#item);
            }
            #list
        }))
    }

    /// The components of the tuple `value`, which are valid after the `statements` that this adds.
    pub(super) fn components(
        &mut self,
        value: &Code,
        mut ty: TypeId,
        statements: &mut TokenStream,
    ) -> Vec<(Code, TypeId)> {
        let mut rest = self.settle(value, ty, statements);
        let mut components = Vec::new();
        while let Type::Pair(first, second) = self.plan.types[ty] {
            components.push((self.part(&rest, Half::First, first), first));
            rest = self.part(&rest, Half::Second, second);
            ty = second;
        }
        components.push((rest, ty));
        components
    }

    /// `value`, held by a variable if nothing holds it yet.
    pub(super) fn settle(
        &mut self,
        value: &Code,
        ty: TypeId,
        statements: &mut TokenStream,
    ) -> Code {
        if value.is_stored() {
            return value.clone();
        }
        let name = self.hidden_name("whole");
        let value = value.owned();
        statements.extend(quote!(let #name = #value;));
        self.stored(quote!(#name), ty)
    }

    /// A variable whose name no escape has.
    pub(super) fn hidden_name(&mut self, wanted: &str) -> Ident {
        loop {
            let name = self.local(wanted);
            if !self.names.vocabulary.has(&name.to_string()) {
                return name;
            }
        }
    }

    /// A reference to the Rust value behind `value`, which is of the host type `ty`.
    pub(super) fn host_reference(&self, value: &Code, ty: TypeId) -> TokenStream {
        if self.plan.types.info(ty).is_lattice {
            let hosted = value.receiver();
            return quote!(&#hosted.0);
        }
        let (_, table) = self.table(ty);
        let id = value.owned();
        quote!(self.#table.get(#id))
    }
}
