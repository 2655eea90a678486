//! Has rustc warn of a variant of a host enum that no clause names.
//!
//! A `match` without a last arm would be an error, and a spec may mean to leave a variant out. So
//! the `match` has one, which it expects to be unreachable.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use rabbit_plan::ir::{Expr, Fragment, Place, PlaceId};
use syn::Pat;
use syn::parse::Parser;

use super::pattern::is_constant;
use crate::rust::{from_parent, pattern_text};
use crate::writer::Writer;

impl<'p> Writer<'p> {
    pub fn coverage(
        &mut self,
        subject: &'p Expr,
        patterns: &[Fragment],
        place: PlaceId,
    ) -> TokenStream {
        let Some(heads) = heads(patterns) else { return TokenStream::new() };
        let value = self.expr(subject);
        let value = self.host_reference(&value, subject.ty);
        let peel =
            if heads.iter().all(is_constant) { quote!(peel_for_constant) } else { quote!(peel) };
        let mut texts = Vec::from_iter(
            heads.iter().map(|head| pattern_text(&from_parent(head.to_token_stream()))),
        );
        texts.sort();
        texts.dedup();
        let named = self.mark(texts.join(" | "), place);
        let Place { file, line, .. } = &self.plan.places[place];
        let reason = format!(
            "the clauses at {file}:{line} leave out a variant: add a clause for it, or a last clause `_`"
        );
        quote! {
            match rt::#peel!(#value) {
                #[allow(unreachable_patterns)]
                #named => {}
                #[expect(unreachable_patterns, reason = #reason)]
                _ => {}
            }
        }
    }
}

/// The outermost constructors of the `patterns`, with nothing in them. `None` unless each is a variant.
fn heads(patterns: &[Fragment]) -> Option<Vec<Pat>> {
    let mut heads = Vec::new();
    for Fragment { rust, variables, .. } in patterns {
        let mut pending = vec![Pat::parse_multi_with_leading_vert.parse_str(rust).ok()?];
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pat::Or(alternatives) => pending.extend(alternatives.cases),
                Pat::Paren(syn::PatParen { pat, .. })
                | Pat::Reference(syn::PatReference { pat, .. })
                | Pat::Ident(syn::PatIdent { subpat: Some((_, pat)), .. }) => pending.push(*pat),
                Pat::Ident(ref name) if variables.contains(&name.ident.to_string()) => return None,
                Pat::Struct(syn::PatStruct { path, qself: None, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { path, qself: None, .. }) => {
                    heads.push(syn::parse_quote!(#path { .. }))
                }
                Pat::Ident(_) | Pat::Path(_) => heads.push(pattern),
                _ => return None,
            }
        }
    }
    Some(heads)
}
