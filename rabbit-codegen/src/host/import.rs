//! From Rust values to the analyzer's.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rabbit_plan::ir::*;

use super::plain::{Content, Variant};
use crate::names::Declaration;
use crate::rust::{Code, camel, host_type_text, identifiers, parameter, tuple};
use crate::writer::{Helper, Writer};

/// Where a Rust value comes from.
#[derive(Clone)]
pub struct Origin {
    /// Where a failure is reported.
    pub at: Ident,
    /// An `rt::host::Via`.
    pub via: TokenStream,
    /// An escape can give any type that converts. Anything else has the plain type.
    pub escape: Option<PlaceId>,
}

impl Writer<'_> {
    pub fn plain_origin(&self, place: PlaceId) -> Origin {
        Origin { at: self.at(place).clone(), via: quote!(rt::host::Via::default()), escape: None }
    }

    /// The function that reads a host type through `FromStr`, for the input at `place`.
    pub fn parser(&mut self, host: HostId, place: PlaceId) -> TokenStream {
        let rust = self.mark(host_type_text(&self.plan.hosts[host].rust), place);
        quote!(rt::host::parse::<#rust>)
    }

    /// The Rust operand `rust` as a `ty`.
    pub fn import(&mut self, rust: TokenStream, ty: TypeId, origin: &Origin) -> Code {
        if origin.escape.is_some() || !self.is_outlined(ty) {
            return self.spell_import(rust, ty, origin);
        }
        let method = self.conversion(Helper::Import, "import", ty, |this, name| {
            let own = this.ty(ty);
            let plain = this.plain_type(ty, &quote!());
            let body = this.spell_import(quote!(value), ty, &within_helper()).result();
            let via = parameter("via", quote!(rt::host::Via), &body);
            let at = parameter("at", quote!(&rt::Place), &body);
            this.helpers.methods.push(quote!(#[inline] fn #name(&self, value: #plain, #via, #at) -> rt::Result<#own> { #body }));
        });
        // Only a value with nodes in it has a way that it was reached by.
        let via =
            if self.has_nodes(ty) { origin.via.clone() } else { quote!(rt::host::Via::default()) };
        let at = &origin.at;
        Code::Tried(quote!(self.#method(#rust, #via, #at)))
    }

    fn spell_import(&mut self, rust: TokenStream, ty: TypeId, origin: &Origin) -> Code {
        let Origin { at, via, escape } = origin;
        // The plain type of a symbol or a host value is a reference already.
        let reference = if escape.is_some() { quote!(&#rust) } else { rust.clone() };
        let text = if escape.is_some() {
            quote!(self.solver.meter().text(#reference))
        } else {
            rust.clone()
        };
        Code::Value(match (&self.plan.types[ty], &self.names.types[ty].declaration) {
            (Type::Int | Type::Bool | Type::Enum(_), _) if escape.is_none() => rust,
            (Type::Int, _) => return Code::Tried(quote!(rt::host::int(&#rust, #at))),
            (Type::Bool, _) => quote!(rt::host::truth(&#rust)),
            (_, Declaration::Samples { field }) => quote!(self.#field.admit(&#rust, &self.options)),
            (&Type::Host(host), Declaration::Table { field, .. }) => match &self.plan.hosts[host] {
                // Rust would make a pointer to a trait object into one itself, and not follow it.
                Host { kind: HostKind::Node, rust: node, .. }
                    if host_type_text(node).starts_with("dyn ") =>
                {
                    quote!(self.#field.id(rt::peel!(#reference), #via))
                }
                Host { kind: HostKind::Node, .. } => quote!(self.#field.id(#reference, #via)),
                _ if self.is_text(ty) => quote!(self.#field.text(#text)),
                _ => quote!(self.#field.id(#reference)),
            },
            (_, Declaration::Table { id, field }) => quote!(#id(self.#field.intern(#text))),
            (&Type::Pair(first, rest), _) => {
                let head = self.local_for(first);
                let tail = self.local("rest");
                let first = self.import_part(&head, first, origin, quote!(0));
                let rest = self.import_part(&tail, rest, origin, quote!(1));
                quote!(match #rust.split_tuple() { (#head, #tail) => (#first, #rest) })
            }
            (Type::Set(..) | Type::Map(..), _) => self.import_items(rust, ty, origin),
            (Type::Sum(_), _) if let Some(place) = *escape => {
                let method = self.conversion(Helper::Picker, "into_rabbit", ty, |this, name| {
                    this.declare_pickers(name, ty, &mut Vec::new(), at)
                });
                let method = self.mark(method.to_string(), place);
                return Code::Tried(quote!(#rust.#method(self, #via)));
            }
            (
                Type::Sum(_)
                | Type::LatticeSum(_)
                | Type::Flat(_)
                | Type::Lift(_)
                | Type::Order(..),
                _,
            ) => {
                let arms = Vec::from_iter(
                    self.variants(ty)
                        .into_iter()
                        .map(|variant| self.import_variant(variant, ty, origin)),
                );
                quote!(match #rust { #(#arms)* })
            }
            _ => self.associated(ty, quote!(clone(&#rust))),
        })
    }

    fn import_variant(
        &mut self,
        Variant { plain, content, .. }: Variant,
        ty: TypeId,
        origin: &Origin,
    ) -> TokenStream {
        let extreme = match content {
            Content::Bottom => self.associated(ty, quote!(bottom())),
            Content::Top => self.associated(ty, quote!(top())),
            Content::Summand(position, part) => {
                let name = self.local_for(part);
                let inner = self.import(quote!(#name), part, origin);
                let value = self.cast(position, &inner, ty).owned();
                return quote!(#plain(#name) => #value,);
            }
        };
        quote!(#plain => #extreme,)
    }

    /// The variable `name`, which is one `step` into what came from `origin`, as a `ty`.
    fn import_part(
        &mut self,
        name: &Ident,
        ty: TypeId,
        origin: &Origin,
        step: TokenStream,
    ) -> TokenStream {
        let operand =
            origin.escape.map_or_else(|| name.clone(), |place| self.mark(name.to_string(), place));
        let mut origin = origin.clone();
        if self.has_nodes(ty) {
            origin.via.extend(quote!(.and(#step)));
        }
        self.import(quote!(#operand), ty, &origin).owned()
    }

    fn import_items(&mut self, rust: TokenStream, ty: TypeId, origin: &Origin) -> TokenStream {
        let parts = self.plan.types[ty].parts();
        let names = Vec::from_iter(parts.iter().map(|&part| self.local_for(part)));
        let [items, position] = ["items", "position"].map(|name| self.local(name));
        let convert = |(name, &part)| self.import_part(name, part, origin, quote!(#position));
        let item = tuple(Vec::from_iter(names.iter().zip(&parts).map(convert)));
        let binder = tuple(&names);
        let at = &origin.at;
        let (start, finish) = match self.plan.types[ty] {
            Type::Set(..) => (self.associated(ty, quote!(builder())), quote!(#items.finish())),
            _ => (quote!(Vec::new()), self.associated(ty, quote!(collect(#items, self, #at)?))),
        };
        let each = if self.has_nodes(ty) {
            quote!((#position, #binder) in (0..).zip(#rust))
        } else {
            quote!(#binder in #rust)
        };
        quote!({ let mut #items = #start; for #each { #items.push(#item); } #finish })
    }

    /// Declares a trait for each Rust type that can be cast to a sum by way of `ty` and then of the
    /// `casts`, from the last. The traits have one `method` name, and method look-up sees through
    /// pointers to find the right one.
    fn declare_pickers(
        &mut self,
        method: &Ident,
        ty: TypeId,
        casts: &mut Vec<(usize, TypeId)>,
        at: &Ident,
    ) {
        let rust = match self.plan.types[ty] {
            Type::Sum(ref summands) => {
                for (position, &summand) in summands.iter().enumerate() {
                    casts.push((position, ty));
                    self.declare_pickers(method, summand, casts, at);
                    casts.pop();
                }
                return;
            }
            _ if self.is_text(ty) => quote!(str),
            Type::Host(host) => self.host_type(host).into_token_stream(),
            Type::Int | Type::Bool | Type::Enum(_) => self.ty(ty),
            _ => return,
        };
        let is_scalar = matches!(self.plan.types[ty], Type::Int | Type::Bool | Type::Enum(_));
        let plain = if is_scalar { quote!(*cx) } else { quote!(cx) };
        let inner = self.import(plain, ty, &Origin { at: at.clone(), ..within_helper() });
        let value =
            casts.iter().rev().fold(inner, |value, &(summand, ty)| self.cast(summand, &value, ty));
        // Conversions are written for methods of the context; here `self` is the value.
        let body = identifiers(value.result(), &mut |name| match name.to_string().as_str() {
            "self" => format_ident!("cx"),
            "cx" => format_ident!("self"),
            _ => name,
        });
        let sum = casts[0].1;
        let name = self
            .helpers
            .spaces
            .items
            .fresh(&format!("Into{}", camel(&self.plan.types.info(sum).title)));
        let result = self.ty(sum);
        let lifetime = self.has_nodes(ty).then(|| quote!('a));
        let cx = parameter("cx", quote!(&Context<'a>), &body);
        let via = parameter("via", quote!(rt::host::Via), &body);
        let signature = quote!(fn #method(&#lifetime self, #cx, #via) -> rt::Result<#result>);
        self.helpers.items.push(quote!(trait #name<'a> { #signature; }));
        self.helpers.items.push(quote!(impl<'a> #name<'a> for #rust { #signature { #body } }));
    }
}

/// The origin of the argument of a conversion, which its caller tells it.
fn within_helper() -> Origin {
    Origin { at: format_ident!("at"), via: quote!(via), escape: None }
}
