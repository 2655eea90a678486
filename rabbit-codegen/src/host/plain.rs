//! The plain Rust type of each Rabbit type, which escapes and the typed API have.
//!
//! Types share their parts, so spelling one out at each use can take room that is exponential in
//! the length of the spec. So a large type has an alias, and is converted by a method.

use std::iter;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_plan::ir::*;

use crate::rust::{camel, snake, tuple};
use crate::writer::{Helper, Writer};

/// The most parts, counted with repeats, that a type which is spelled out has.
const MOST_PARTS: usize = 12;

/// One variant of a sum, or of a flat, lifted or ordered type.
pub struct Variant {
    /// Its path inside the analyzer, but for an `order`.
    pub own: TokenStream,
    pub plain: TokenStream,
    pub content: Content,
}

pub enum Content {
    /// A value of the summand at this position.
    Summand(usize, TypeId),
    Bottom,
    Top,
}

impl Writer<'_> {
    /// The plain type of `ty`. Symbols and host values are borrowed for `lifetime`.
    pub fn plain_type(&mut self, ty: TypeId, lifetime: &TokenStream) -> TokenStream {
        if !self.is_large(ty) {
            return self.spell_plain(ty, lifetime);
        }
        let key = (Helper::PlainAlias, ty);
        if !self.helpers.known.contains_key(&key) {
            let parameters = self.lifetimes(ty, quote!('v));
            let spelled = self.spell_plain(ty, &quote!('v));
            let name = self
                .helpers
                .spaces
                .items
                .fresh(&format!("Plain{}", camel(&self.plan.types.info(ty).title)));
            self.helpers.items.push(quote! {
                /// A value of the analysis, as Rust code gives and gets it.
                pub type #name #parameters = #spelled;
            });
            self.helpers.known.insert(key, name);
        }
        let name = &self.helpers.known[&key];
        let arguments =
            self.lifetimes(ty, if lifetime.is_empty() { quote!('_) } else { lifetime.clone() });
        quote!(#name #arguments)
    }

    /// The generics of an alias: the lifetime of the inputs, which any host type may have in it,
    /// and then that of the `values`.
    fn lifetimes(&self, ty: TypeId, values: TokenStream) -> Option<TokenStream> {
        let has_values = self.plan.types.contains(ty, |part| {
            *part == Type::Symbol || self.host_kind(part) == Some(HostKind::Value)
        });
        let values = has_values.then_some(values).into_iter();
        self.borrows(ty).then(|| quote!(<'a #(, #values)*>))
    }

    fn spell_plain(&mut self, ty: TypeId, lifetime: &TokenStream) -> TokenStream {
        let types = &self.plan.types;
        let parts =
            if let Type::Pair(..) = types[ty] { types.components(ty) } else { types[ty].parts() };
        let parts = Vec::from_iter(parts.into_iter().map(|part| self.plain_type(part, lifetime)));
        match types[ty] {
            _ if self.is_text(ty) => quote!(&#lifetime str),
            Type::Host(host) => {
                let rust = self.host_type(host);
                match self.plan.hosts[host].kind {
                    HostKind::Node => quote!(&'a #rust),
                    HostKind::Value => quote!(&#lifetime #rust),
                    HostKind::Lattice => quote!(#rust),
                }
            }
            Type::Pair(..) => tuple(parts),
            Type::Sum(_) | Type::LatticeSum(_) => {
                let (name, _) = self.public_enum(ty);
                quote!(#name<#(#parts),*>)
            }
            Type::Set(..) | Type::Map(..) => {
                let item = tuple(parts);
                quote!(Vec<#item>)
            }
            Type::Flat(_) | Type::Order(..) => quote!(rt::Flat<#(#parts)*>),
            Type::Lift(_) => quote!(Option<#(#parts)*>),
            Type::Constraint => quote!(::std::string::String),
            _ => self.ty(ty),
        }
    }

    /// Whether `ty` is a symbol set or the host set `String`, whose values are any `&str`.
    pub(super) fn is_text(&self, ty: TypeId) -> bool {
        match self.plan.types[ty] {
            Type::Host(host) => {
                let host = &self.plan.hosts[host];
                host.kind == HostKind::Value && host.rust.trim() == "String"
            }
            ref other => *other == Type::Symbol,
        }
    }

    pub(super) fn host_kind(&self, ty: &Type) -> Option<HostKind> {
        if let Type::Host(host) = ty { Some(self.plan.hosts[*host].kind) } else { None }
    }

    /// Whether the plain type of `ty` has a lifetime.
    pub fn borrows(&self, ty: TypeId) -> bool {
        self.plan.types.contains(ty, |part| {
            *part == Type::Symbol
                || self.host_kind(part).is_some_and(|kind| kind != HostKind::Lattice)
        })
    }

    pub(super) fn has_nodes(&self, ty: TypeId) -> bool {
        self.plan.types.contains(ty, |part| self.host_kind(part) == Some(HostKind::Node))
    }

    fn is_large(&self, ty: TypeId) -> bool {
        let mut pending = vec![ty];
        let mut parts =
            iter::from_fn(|| pending.pop().map(|ty| pending.extend(self.plan.types[ty].parts())));
        parts.nth(MOST_PARTS).is_some()
    }

    /// Whether a conversion of `ty` is a method: it is large, or takes a `match` on variants.
    pub(super) fn is_outlined(&self, ty: TypeId) -> bool {
        let has_variants = |part: &Type| {
            matches!(
                part,
                Type::Sum(_)
                    | Type::LatticeSum(_)
                    | Type::Flat(_)
                    | Type::Lift(_)
                    | Type::Order(..)
            )
        };
        self.is_large(ty) || self.plan.types.contains(ty, has_variants)
    }

    /// The name of a method of the context that converts a `ty`. `define` is given it, the first time.
    pub(super) fn conversion(
        &mut self,
        helper: Helper,
        verb: &str,
        ty: TypeId,
        define: impl FnOnce(&mut Self, &Ident),
    ) -> Ident {
        if !self.helpers.known.contains_key(&(helper, ty)) {
            let name = self
                .helpers
                .spaces
                .methods
                .fresh(&format!("{verb}_{}", snake(&self.plan.types.info(ty).title)));
            self.helpers.known.insert((helper, ty), name.clone());
            self.function(&["value", "via", "at"], |this| define(this, &name));
        }
        self.helpers.known[&(helper, ty)].clone()
    }

    pub(super) fn variants(&self, ty: TypeId) -> Vec<Variant> {
        let variant =
            |path: TokenStream, content| Variant { own: path.clone(), plain: path, content };
        let extremes = |path: TokenStream| {
            [
                variant(quote!(#path::Bottom), Content::Bottom),
                variant(quote!(#path::Top), Content::Top),
            ]
        };
        match self.plan.types[ty] {
            Type::Lift(base) => vec![
                Variant {
                    own: quote!(rt::Lift::Value),
                    plain: quote!(Some),
                    content: Content::Summand(0, base),
                },
                Variant {
                    own: quote!(rt::Lift::Bottom),
                    plain: quote!(None),
                    content: Content::Bottom,
                },
            ],
            Type::Flat(base) | Type::Order(_, base) => {
                iter::once(variant(quote!(rt::Flat::Value), Content::Summand(0, base)))
                    .chain(extremes(quote!(rt::Flat)))
                    .collect()
            }
            ref sum => {
                let (name, names) = self.public_enum(ty);
                let summands = names.iter().zip(sum.parts()).enumerate();
                let mut variants = Vec::from_iter(summands.map(|(position, (own, part))| {
                    variant(quote!(#name::#own), Content::Summand(position, part))
                }));
                if let Type::LatticeSum(_) = sum {
                    variants.extend(extremes(quote!(#name)));
                }
                variants
            }
        }
    }
}
