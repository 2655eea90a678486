//! The tables that give symbols, nodes and host values their ids.

use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use rabbit_types::ir::{HostId, HostKind, Type, TypeId};
use syn::visit_mut::{self, VisitMut};

use super::Emitter;
use crate::rust::{shout, snake, type_text};

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The type of its ids.
    pub id: Ident,
    /// Its field in the context.
    pub field: Ident,
    /// How many literals it starts with.
    literals: u32,
}

impl Emitter<'_> {
    /// The table of a symbol set, or of a host set that is no lattice.
    pub fn table(&mut self, ty: TypeId) -> Table {
        if let Some(known) = self.tables.get(&ty) {
            return known.clone();
        }
        let title = self.title(ty);
        let id = self.items.fresh(&format!("{title}Id"));
        let storage = match self.spec.types[ty] {
            Type::Host(host) => match (self.spec.hosts[host].kind, self.host_type(host)) {
                (HostKind::Node, node) => quote!(rt::host::Nodes<'a, #id, #node>),
                (_, value) => quote!(rt::host::Values<#id, #value>),
            },
            _ => quote!(rt::Symbols),
        };
        let field = self.field(&format!("{}_table", snake(&title)), storage);
        self.tables.insert(ty, Table { id: id.clone(), field: field.clone(), literals: 0 });
        let view = match self.spec.types[ty] {
            Type::Host(_) => quote!(rt::describe!(cx.#field.get(*self), self.0, #title)),
            _ => quote!(rt::View::Symbol(cx.#field.rank(self.0), cx.#field.name(self.0))),
        };
        let count = self.table_size(quote!(cx), ty);
        self.declare(quote!(rt::id! { struct #id; }));
        self.declare(quote! {
            impl<'a> rt::Show<Context<'a>> for #id {
                fn view<'c>(&self, _: rt::report::Form, cx: &'c Context<'a>) -> rt::Result<rt::View<'c>> {
                    Ok(#view)
                }

                fn all(cx: &Context<'a>) -> Option<Vec<Self>> {
                    Some((0..).map(Self).take(#count).collect())
                }
            }
        });
        self.tables[&ty].clone()
    }

    /// How many elements the table of `ty` has in the context `cx`.
    pub fn table_size(&mut self, cx: TokenStream, ty: TypeId) -> TokenStream {
        let field = self.table(ty).field;
        match self.spec.types[ty] {
            Type::Host(_) => quote!(#cx.#field.count()),
            _ => quote!(#cx.#field.len()),
        }
    }

    /// The constant for a string literal. Literals are the first to get ids.
    pub fn literal(&mut self, text: &str, ty: TypeId) -> Ident {
        let key = (ty, text.to_owned());
        if let Some((_, known)) = self.literals.get(&key) {
            return known.clone();
        }
        let Table { id, literals, .. } = self.table(ty);
        self.tables.entry(ty).and_modify(|table| table.literals += 1);
        let short: String = text.chars().take(24).collect();
        let name = self.items.fresh(&shout(&format!("{} {short}", self.title(ty))));
        let index = Literal::u32_unsuffixed(literals);
        self.constants.push(quote!(#[allow(dead_code)] const #name: #id = #id(#index);));
        self.literals.entry(key).or_insert((literals, name)).1.clone()
    }

    /// Statements that put the literals into the tables of a new context `cx`.
    pub(super) fn start_tables(&self) -> TokenStream {
        let all = self.literals.iter().map(|((ty, text), (index, _))| (*ty, *index, text));
        let mut all = Vec::from_iter(all);
        all.sort();
        let start = |literals: &[(TypeId, u32, &String)]| {
            let (ty, texts) = (literals[0].0, literals.iter().map(|literal| literal.2));
            let field = &self.tables[&ty].field;
            match self.spec.types[ty] {
                Type::Host(_) => quote!(cx.#field.start_with(&[#(#texts),*]);),
                _ => quote!(#(cx.#field.intern(#texts);)*),
            }
        };
        all.chunk_by(|a, b| a.0 == b.0).map(start).collect()
    }

    /// The Rust type of a host set, with `'a` as the lifetime of the inputs.
    pub fn host_type(&mut self, id: HostId) -> Ident {
        self.mark(self.host_text(id), self.spec.hosts[id].span)
    }

    pub fn host_text(&self, id: HostId) -> String {
        let rust = &self.spec.hosts[id].rust;
        let mut ty: syn::Type = syn::parse_str(rust).expect("the checker has parsed it");
        InputLifetime.visit_type_mut(&mut ty);
        type_text(&crate_paths(ty.into_token_stream()))
    }

    /// Whether `ty` is the host set `String`, whose values can be made of any `&str`.
    pub fn is_string(&self, ty: TypeId) -> bool {
        matches!(self.spec.types[ty], Type::Host(host) if {
            let host = &self.spec.hosts[host];
            host.kind == HostKind::Value && host.rust.trim() == "String"
        })
    }
}

struct InputLifetime;

impl VisitMut for InputLifetime {
    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = syn::parse_quote!('a);
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| syn::parse_quote!('a));
        visit_mut::visit_type_reference_mut(self, reference);
    }
}

/// `tokens`, with paths from `self` and `super` made to start one module further out, where the
/// spec's escapes resolve.
pub(crate) fn crate_paths(tokens: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(tokens);
    let is_colon = |token: Option<&TokenTree>| matches!(token, Some(TokenTree::Punct(p)) if p.as_char() == ':');
    let mut result = TokenStream::new();
    for (position, token) in tokens.iter().enumerate() {
        let follows_path =
            position >= 2 && tokens[position - 2..position].iter().all(|t| is_colon(Some(t)));
        let starts_path = is_colon(tokens.get(position + 1)) && !follows_path;
        result.extend(match token {
            TokenTree::Ident(name) if starts_path && name == "self" => quote!(super),
            TokenTree::Ident(name) if starts_path && name == "super" => quote!(super::super),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), crate_paths(group.stream())).into_token_stream()
            }
            other => other.to_token_stream(),
        });
    }
    result
}
