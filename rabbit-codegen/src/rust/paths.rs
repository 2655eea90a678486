//! The spec's own Rust, as it must be written inside a generated module.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};

use super::print::type_text;

/// A host type, with `'a` as the lifetime of the inputs.
pub fn host_type_text(rust: &str) -> String {
    let mut ty: syn::Type = syn::parse_str(rust).expect("the checker has parsed it");
    InputLifetime.visit_type_mut(&mut ty);
    type_text(&from_parent(ty.into_token_stream()))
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
pub fn from_parent(tokens: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(tokens);
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ':');
    let mut result = TokenStream::new();
    for (position, token) in tokens.iter().enumerate() {
        let follows_path = position >= 2 && tokens[position - 2..position].iter().all(is_colon);
        let starts_path = tokens.get(position + 1).is_some_and(is_colon) && !follows_path;
        result.extend(match token {
            TokenTree::Ident(name) if starts_path && name == "self" => quote!(super),
            TokenTree::Ident(name) if starts_path && name == "super" => quote!(super::super),
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), from_parent(group.stream())).into_token_stream()
            }
            other => other.to_token_stream(),
        });
    }
    result
}
