//! One alias for each large plain type, and one pair of conversions for each that is long to convert.
//!
//! Types share their parts, so spelling one out at each use can take room that is exponential in
//! the length of the spec.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rabbit_syntax::Span;
use rabbit_types::ir::{HostKind, Type, TypeId};

use super::Emitter;
use super::convert::Source;
use crate::plan::syntax::types_within;
use crate::rust::{Code, snake};

/// The most parts, counted with repeats, that a type which is spelled out has.
const MOST_PARTS: usize = 12;

#[derive(Debug, Default)]
pub(crate) struct Outlines {
    aliases: HashMap<TypeId, Ident>,
    exports: HashMap<TypeId, Ident>,
    imports: HashMap<TypeId, Ident>,
}

impl Emitter<'_> {
    pub(super) fn is_large(&self, ty: TypeId) -> bool {
        let mut pending = vec![ty];
        let mut parts =
            std::iter::from_fn(|| pending.pop().map(|ty| pending.extend(self.spec.parts(ty))));
        parts.nth(MOST_PARTS).is_some()
    }

    /// Whether a conversion of `ty` is a method: it is large, or takes a `match` on variants.
    pub(super) fn is_outlined(&self, ty: TypeId) -> bool {
        let has_variants = |part| {
            matches!(
                self.spec.types[part],
                Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_)
            )
        };
        self.is_large(ty) || types_within(self.spec, ty).into_iter().any(has_variants)
    }

    /// The alias for the plain type of `ty`, with `lifetime` for its symbols and host values.
    pub(super) fn plain_alias(&mut self, ty: TypeId, lifetime: &TokenStream) -> TokenStream {
        let (mut has_nodes, mut has_values) = (false, false);
        for part in types_within(self.spec, ty) {
            let kind = match self.spec.types[part] {
                Type::Symbol(_) => HostKind::Value,
                Type::Host(_) if self.is_string(part) => HostKind::Value,
                Type::Host(host) => self.spec.hosts[host].kind,
                _ => continue,
            };
            has_nodes |= kind == HostKind::Node;
            has_values |= kind == HostKind::Value;
        }
        // A host type may have `'_` in it, which is the lifetime of the inputs.
        let inputs = (has_nodes || has_values).then(|| quote!('a));
        let lifetimes = |values: TokenStream| {
            let values = has_values.then_some(values).into_iter();
            inputs.as_ref().map(|inputs| quote!(<#inputs #(, #values)*>))
        };
        if !self.outlines.aliases.contains_key(&ty) {
            let (parameters, spelled) = (lifetimes(quote!('v)), self.spell_plain(ty, &quote!('v)));
            let name = self.type_name(&format!("Plain{}", self.title(ty)), "");
            let allow = super::allow_spec_lints();
            self.declare(quote! {
                /// A value of the analysis, as Rust code gives and gets it.
                #allow
                pub type #name #parameters = #spelled;
            });
            self.outlines.aliases.insert(ty, name);
        }
        let name = &self.outlines.aliases[&ty];
        let arguments = lifetimes(if lifetime.is_empty() { quote!('_) } else { lifetime.clone() });
        quote!(#name #arguments)
    }

    /// Calls the method that exports a `ty`.
    pub(super) fn call_export(&mut self, value: Code, ty: TypeId, span: Span) -> TokenStream {
        if !self.outlines.exports.contains_key(&ty) {
            let name = self.members.fresh(&format!("export_{}", snake(&self.title(ty))));
            let (own, plain) = (self.ty(ty), self.plain_type(ty, &quote!()));
            let body = self
                .conversion(|this| this.spell_export(this.reference(quote!(value), ty), ty, span));
            self.methods.push(quote! {
                #[inline]
                fn #name(&self, value: &#own, at: &rt::Place) -> rt::Result<#plain> { Ok(#body) }
            });
            self.outlines.exports.insert(ty, name);
        }
        let (at, value) = (self.conversion_place(span), value.borrowed());
        let name = &self.outlines.exports[&ty];
        quote!(self.#name(#value, #at)?)
    }

    /// Calls the method that imports a `ty` from its plain type.
    pub(super) fn call_import(
        &mut self,
        rust: TokenStream,
        ty: TypeId,
        source: &Source,
    ) -> TokenStream {
        if !self.outlines.imports.contains_key(&ty) {
            let name = self.members.fresh(&format!("import_{}", snake(&self.title(ty))));
            let (own, plain) = (self.ty(ty), self.plain_type(ty, &quote!()));
            let inner = Source { via: quote!(via), ..*source };
            let body = self.conversion(|this| this.spell_import(quote!(value), ty, &inner));
            self.methods.push(quote! {
                #[inline]
                fn #name(&self, value: #plain, via: rt::host::Via, at: &rt::Place) -> rt::Result<#own> { Ok(#body) }
            });
            self.outlines.imports.insert(ty, name);
        }
        // Only a value with nodes in it has a way that it was reached by.
        let via = if self.makes_nodes(ty) {
            source.via.clone()
        } else {
            quote!(rt::host::Via::default())
        };
        let at = self.conversion_place(source.span);
        let name = &self.outlines.imports[&ty];
        quote!(self.#name(#rust, #via, #at)?)
    }

    fn conversion(&mut self, write: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.detached(&["value", "via", "at"], |this| {
            this.scope.converts = true;
            write(this)
        })
    }

    /// Where a conversion's errors are reported. A shared method is told by its caller.
    pub(super) fn conversion_place(&mut self, span: Span) -> Ident {
        if self.scope.converts { format_ident!("at") } else { self.place(span) }
    }
}
