//! Between the analyzer's values and the plain Rust values that escapes and the typed API have.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rabbit_syntax::Span;
use rabbit_types::ir::{HostKind, Type, TypeId};

use super::Emitter;
use crate::plan::syntax::types_within;
use crate::rust::{Code, Steps, block, snake, tuple};

/// Where a Rust value comes from.
pub(crate) struct Source {
    pub span: Span,
    /// An `rt::host::Via`.
    pub via: TokenStream,
    /// An escape can give any type that converts. Anything else has the plain type.
    pub is_escape: bool,
}

impl Source {
    pub fn plain(span: Span) -> Self {
        Self { span, via: quote!(rt::host::Via::default()), is_escape: false }
    }
}

impl Emitter<'_> {
    /// Whether `ty` has a plain type: one that can be `imported`, or else just exported.
    pub fn has_plain_type(&self, ty: TypeId, imported: bool) -> bool {
        types_within(self.spec, ty).into_iter().all(|part| match self.spec.types[part] {
            Type::Function(..) | Type::Variable(_) => false,
            Type::Constraint => !imported,
            _ => true,
        })
    }

    /// The plain type of `ty`. Symbols and host values are borrowed for `lifetime`.
    pub fn plain_type(&mut self, ty: TypeId, lifetime: &TokenStream) -> TokenStream {
        if self.is_large(ty) {
            self.plain_alias(ty, lifetime)
        } else {
            self.spell_plain(ty, lifetime)
        }
    }

    pub(super) fn spell_plain(&mut self, ty: TypeId, lifetime: &TokenStream) -> TokenStream {
        let parts = match self.spec.types[ty] {
            Type::Pair(..) => self.components(ty),
            _ => self.spec.parts(ty),
        };
        let parts = Vec::from_iter(parts.into_iter().map(|part| self.plain_type(part, lifetime)));
        match self.spec.types[ty] {
            Type::Symbol(_) => quote!(&#lifetime str),
            _ if self.is_string(ty) => quote!(&#lifetime str),
            Type::Host(host) => match (self.spec.hosts[host].kind, self.host_type(host)) {
                (HostKind::Node, rust) => quote!(&'a #rust),
                (HostKind::Value, rust) => quote!(&#lifetime #rust),
                (HostKind::Lattice, rust) => quote!(#rust),
            },
            Type::Pair(..) => tuple(parts),
            Type::Sum(_) | Type::LatticeSum(_) => {
                let name = self.sum(ty).name;
                quote!(#name<#(#parts),*>)
            }
            Type::Power(_) | Type::Map(..) => {
                let item = tuple(parts);
                quote!(Vec<#item>)
            }
            Type::Flat(_) | Type::Order(_) => quote!(rt::Flat<#(#parts)*>),
            Type::Lift(_) => quote!(Option<#(#parts)*>),
            Type::Constraint => quote!(::std::string::String),
            _ => self.ty(ty),
        }
    }

    /// The components of the tuple `value`.
    pub fn flatten(&mut self, value: Code, ty: TypeId, steps: &mut Steps) -> Vec<(Code, TypeId)> {
        let Type::Pair(first_type, rest_type) = self.spec.types[ty] else {
            return vec![(value, ty)];
        };
        let (first, rest) = self.halves(value, ty, ["first".into(), "rest".into()], steps);
        [vec![(first, first_type)], self.flatten(rest, rest_type, steps)].concat()
    }

    fn name_of(&mut self, ty: TypeId) -> Ident {
        let title = snake(&self.title(ty));
        self.scope.names.fresh(&title)
    }

    /// `value` as a value of its plain type. Collections are in printing order.
    pub fn export(&mut self, value: Code, ty: TypeId, span: Span) -> TokenStream {
        if self.is_outlined(ty) {
            self.call_export(value, ty, span)
        } else {
            self.spell_export(value, ty, span)
        }
    }

    pub(super) fn spell_export(&mut self, value: Code, ty: TypeId, span: Span) -> TokenStream {
        let receiver = value.receiver();
        match self.spec.types[ty] {
            Type::Symbol(_) => {
                let table = self.table(ty).field;
                quote!(self.#table.name(#receiver.0))
            }
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Lattice => {
                quote!(#receiver.0.clone())
            }
            Type::Host(_) => {
                let reference = self.host_reference(&value, ty);
                if self.is_string(ty) { quote!(#reference.as_str()) } else { reference }
            }
            Type::Pair(..) => {
                let mut steps = Steps::new();
                let parts = self.flatten(value, ty, &mut steps);
                block(
                    &steps,
                    tuple(Vec::from_iter(
                        parts.into_iter().map(|(part, ty)| self.export(part, ty, span)),
                    )),
                )
            }
            Type::Power(_) | Type::Map(..) => self.export_items(receiver, ty, span),
            Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) => {
                let convert = |this: &mut Self, name: Ident, part| {
                    this.export(this.made(quote!(#name), part), part, span)
                };
                let arms = self.variant_arms(ty, convert).into_iter().map(
                    |(inner, plain, name, value)| {
                        let (name, value) =
                            (name.map(|name| quote!((#name))), value.map(|value| quote!((#value))));
                        quote!(#inner #name => #plain #value,)
                    },
                );
                let value = value.owned();
                quote!(match #value { #(#arms)* })
            }
            Type::Order(order) => {
                let (base, whole) = (self.spec.orders[order].base, self.name_of(ty));
                let (name, value) = (self.name_of(base), value.borrowed());
                let plain = self.export(self.made(quote!(#name), base), base, span);
                quote!(match #value {
                    #whole => match #whole.base(self)? {
                        Some(#name) => rt::Flat::Value(#plain),
                        None if #whole.is_bottom() => rt::Flat::Bottom,
                        None => rt::Flat::Top,
                    }
                })
            }
            Type::Constraint => {
                quote!(#receiver.view(rt::report::Form::Notation, self)?.to_string())
            }
            _ => value.owned(),
        }
    }

    fn export_items(&mut self, collection: TokenStream, ty: TypeId, span: Span) -> TokenStream {
        let (at, parts) = (self.conversion_place(span), self.spec.parts(ty));
        let names = Vec::from_iter(parts.iter().map(|&part| self.name_of(part)));
        let convert = |(name, &part): (&Ident, &TypeId)| {
            self.export(self.made(quote!(#name), part), part, span)
        };
        let item = tuple(Vec::from_iter(names.iter().zip(&parts).map(convert)));
        let (binder, listed) = (tuple(&names), quote!(#collection.in_order(self, #at)?));
        if item.to_string() == binder.to_string() {
            return listed;
        }
        let [items, one] = ["items", "item"].map(|name| self.scope.names.fresh(name));
        quote!({
            let mut #items = Vec::new();
            for #binder in #listed {
                let #one = #item;
                #items.push(#one);
            }
            #items
        })
    }

    /// For each variant of `ty`: its path, that of the plain variant, and if it holds a value, a
    /// name for that and what `convert` makes of it.
    fn variant_arms(
        &mut self,
        ty: TypeId,
        mut convert: impl FnMut(&mut Self, Ident, TypeId) -> TokenStream,
    ) -> Vec<(TokenStream, TokenStream, Option<Ident>, Option<TokenStream>)> {
        let (path, filled, empty) = match self.spec.types[ty] {
            Type::Flat(_) | Type::Order(_) => {
                (quote!(rt::Flat), vec![quote!(Value)], vec![quote!(Bottom), quote!(Top)])
            }
            Type::Lift(_) => (quote!(rt::Lift), vec![quote!(Value)], vec![quote!(Bottom)]),
            ref sum => {
                let super::Variants { name, variants } = self.sum(ty);
                let empty =
                    if let Type::Sum(_) = sum { vec![] } else { vec![quote!(Bottom), quote!(Top)] };
                (quote!(#name), variants.iter().map(ToTokens::to_token_stream).collect(), empty)
            }
        };
        let is_lift = matches!(self.spec.types[ty], Type::Lift(_));
        let mut arms = Vec::new();
        for (variant, part) in filled.iter().zip(self.spec.parts(ty)) {
            let name = self.name_of(part);
            let plain = if is_lift { quote!(Some) } else { quote!(#path::#variant) };
            arms.push((
                quote!(#path::#variant),
                plain,
                Some(name.clone()),
                Some(convert(self, name, part)),
            ));
        }
        for variant in empty {
            let plain = if is_lift { quote!(None) } else { quote!(#path::#variant) };
            arms.push((quote!(#path::#variant), plain, None, None));
        }
        arms
    }

    /// The Rust operand `rust` as a `ty`.
    pub fn import(&mut self, rust: TokenStream, ty: TypeId, source: &Source) -> TokenStream {
        if self.is_outlined(ty) && !source.is_escape {
            return self.call_import(rust, ty, source);
        }
        self.spell_import(rust, ty, source)
    }

    pub(super) fn spell_import(
        &mut self,
        rust: TokenStream,
        ty: TypeId,
        source: &Source,
    ) -> TokenStream {
        let via = &source.via;
        let text = if source.is_escape {
            quote!(self.solver.meter().text(&#rust))
        } else {
            quote!(&#rust)
        };
        match self.spec.types[ty] {
            Type::Int => {
                let at = self.conversion_place(source.span);
                quote!(rt::host::int(&#rust, #at)?)
            }
            Type::Bool => quote!(rt::host::truth(&#rust)),
            Type::Symbol(_) => {
                let super::Table { id, field, .. } = self.table(ty);
                quote!(#id(self.#field.intern(#text)))
            }
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Lattice => {
                let samples = self.samples(host);
                quote!(self.#samples.admit(&#rust, &self.options))
            }
            Type::Host(host) => match (self.spec.hosts[host].kind, self.table(ty).field) {
                // Rust would make a pointer to a trait object into one itself, and not follow it.
                (HostKind::Node, table) if self.host_text(host).starts_with("dyn ") => {
                    quote!(self.#table.id(rt::peel!(&#rust), #via))
                }
                (HostKind::Node, table) => quote!(self.#table.id(&#rust, #via)),
                (_, table) if self.is_string(ty) => quote!(self.#table.text(#text)),
                (_, table) => quote!(self.#table.id(&#rust)),
            },
            Type::Pair(first, rest) => {
                let (a, b) = (self.name_of(first), self.scope.names.fresh("rest"));
                let (first, rest) = (
                    self.import_part(&a, first, source, quote!(0)),
                    self.import_part(&b, rest, source, quote!(1)),
                );
                quote!(match #rust.split_tuple() { (#a, #b) => (#first, #rest) })
            }
            Type::Power(_) | Type::Map(..) => self.import_items(rust, ty, source),
            Type::Sum(_) if source.is_escape => self.pick_summand(rust, ty, source),
            Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_) => {
                let arms = self
                    .variant_arms(ty, |this, name, part| this.import(quote!(#name), part, source));
                let extremes =
                    [quote!(bottom()), quote!(top())].map(|extreme| self.associated(ty, extreme));
                let filled = self.spec.parts(ty).len();
                let arms = Vec::from_iter(arms.into_iter().enumerate().map(
                    |(position, (_, plain, name, value))| {
                        let value = value.map_or_else(
                            || extremes[position - filled].clone(),
                            |value| self.cast(position, value, ty),
                        );
                        let name = name.map(|name| quote!((#name)));
                        quote!(#plain #name => #value,)
                    },
                ));
                quote!(match #rust { #(#arms)* })
            }
            _ => self.associated(ty, quote!(clone(&#rust))),
        }
    }

    /// The variable `name`, which is a part of what `source` gave, as a `ty`.
    fn import_part(
        &mut self,
        name: &Ident,
        ty: TypeId,
        source: &Source,
        step: TokenStream,
    ) -> TokenStream {
        let operand =
            if source.is_escape { self.mark(name.to_string(), source.span) } else { name.clone() };
        let via = &source.via;
        let via = if self.makes_nodes(ty) { quote!(#via.and(#step)) } else { via.clone() };
        self.import(quote!(#operand), ty, &Source { via, ..*source })
    }

    fn import_items(&mut self, rust: TokenStream, ty: TypeId, source: &Source) -> TokenStream {
        let parts = self.spec.parts(ty);
        let names = Vec::from_iter(parts.iter().map(|&part| self.name_of(part)));
        let [items, position] = ["items", "position"].map(|name| self.scope.names.fresh(name));
        let convert = |(name, &part)| self.import_part(name, part, source, quote!(#position));
        let (item, binder) =
            (tuple(Vec::from_iter(names.iter().zip(&parts).map(convert))), tuple(&names));
        let (start, finish) = if let Type::Power(_) = self.spec.types[ty] {
            (self.associated(ty, quote!(builder())), quote!(#items.finish()))
        } else {
            let at = self.conversion_place(source.span);
            (quote!(Vec::new()), self.associated(ty, quote!(collect(#items, self, #at)?)))
        };
        let each = if self.makes_nodes(ty) {
            quote!((#position, #binder) in (0..).zip(#rust))
        } else {
            quote!(#binder in #rust)
        };
        quote!({ let mut #items = #start; for #each { #items.push(#item); } #finish })
    }

    /// The field that keeps values of a host lattice for `--verify`.
    fn samples(&mut self, host: rabbit_types::ir::HostId) -> Ident {
        if !self.samples.contains_key(&host) {
            let (rust, at) = (self.host_type(host), self.place(self.spec.hosts[host].span));
            let field = self.field("samples", quote!(rt::host::Samples<#rust>));
            self.laws.push(quote!(self.#field.verify(#at)?;));
            self.samples.insert(host, field);
        }
        self.samples[&host].clone()
    }
}
