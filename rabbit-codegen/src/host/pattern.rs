//! Rust patterns, matched one constructor at a time so that they see through pointers.

use std::collections::HashMap;
use std::mem;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rabbit_plan::ir::{Binder, HostTest, PlaceId};
use syn::Pat;
use syn::parse::Parser;

use crate::rust::{from_parent, pattern_text, snake};
use crate::writer::Writer;

/// The Rust name of each variable of a host pattern, and the pattern's place.
struct Matching {
    names: HashMap<String, Ident>,
    place: PlaceId,
}

impl Matching {
    fn variable(&self, pattern: &Pat) -> Option<&Ident> {
        let Pat::Ident(binding) = pattern else { return None };
        self.names.get(&binding.ident.to_string())
    }
}

/// A part of a match, which encloses the parts after it.
enum Step {
    Let(Ident, TokenStream),
    /// A pattern and its subject.
    IfLet(Ident, TokenStream),
    /// Each alternative in turn. They bind the same names.
    Either(Vec<Vec<Step>>),
}

impl<'p> Writer<'p> {
    /// Statements that run the `block` for each way in which the pattern matches.
    pub fn host_test(
        &mut self,
        test: &'p HostTest,
        block: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let subject = self.expr(&test.subject);
        let subject = self.host_reference(&subject, test.subject.ty);
        let mut matching = Matching { names: HashMap::new(), place: test.place };
        for (text, binder) in &test.binds {
            let name = match binder {
                Binder::Ignored => self.scope.names.fresh(&format!("_{}", snake(text))),
                _ => syn::parse2(self.binder(binder)).expect("it is a variable"),
            };
            matching.names.insert(text.clone(), name);
        }
        let pattern = Pat::parse_multi_with_leading_vert.parse_str(&test.rust);
        let mut steps = Vec::new();
        self.layer(pattern.expect("the checker has parsed it"), subject, &matching, &mut steps);
        nest(&steps, block(self))
    }

    /// Matches the reference `subject` against the outermost constructor of `pattern`, and then
    /// what that holds against the rest.
    fn layer(
        &mut self,
        mut pattern: Pat,
        subject: TokenStream,
        matching: &Matching,
        steps: &mut Vec<Step>,
    ) {
        if let Some(name) = matching.variable(&pattern) {
            steps.push(Step::Let(name.clone(), subject));
            if let Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) = pattern {
                self.layer(*inner, quote!(#name), matching, steps);
            }
            return;
        }
        match pattern {
            Pat::Wild(_) => return,
            Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. }) => {
                return self.layer(*pat, subject, matching, steps);
            }
            Pat::Or(alternatives)
                if !alternatives.cases.iter().all(|case| is_shallow(case, matching)) =>
            {
                let way = |case| {
                    let mut way = Vec::new();
                    self.layer(case, subject.clone(), matching, &mut way);
                    way
                };
                return steps.push(Step::Either(alternatives.cases.into_iter().map(way).collect()));
            }
            _ => {}
        }
        let mut inner = Vec::new();
        self.hollow(&mut pattern, matching, &mut inner);
        let peel = if is_constant(&pattern) { quote!(peel_for_constant) } else { quote!(peel) };
        let outer =
            self.mark(pattern_text(&from_parent(pattern.into_token_stream())), matching.place);
        steps.push(Step::IfLet(outer, quote!(rt::#peel!(#subject))));
        for (name, pattern) in inner {
            self.layer(pattern, quote!(#name), matching, steps);
        }
    }

    /// Leaves only variables inside the constructor `pattern`. What was there is moved to `inner`.
    fn hollow(&mut self, pattern: &mut Pat, matching: &Matching, inner: &mut Vec<(Ident, Pat)>) {
        if let Pat::Or(alternatives) = pattern {
            return alternatives
                .cases
                .iter_mut()
                .for_each(|case| self.hollow(case, matching, inner));
        }
        for part in parts(pattern) {
            if !is_leaf(part, matching) {
                let name = self.local("inner");
                let variable = Pat::Verbatim(quote!(#name));
                inner.push((name, mem::replace(part, variable)));
            } else if let Some(name) = matching.variable(part)
                && let Pat::Ident(binding) = part
            {
                binding.ident = name.clone();
                binding.by_ref = None;
                binding.mutability = None;
            }
        }
        if let Pat::Struct(fields) = pattern {
            for field in &mut fields.fields {
                let is_short = field.member.to_token_stream().to_string()
                    == field.pat.to_token_stream().to_string();
                field.colon_token = (!is_short).then(Default::default);
            }
        }
    }
}

/// Statements that run `body` for each way through `steps`.
fn nest(steps: &[Step], body: TokenStream) -> TokenStream {
    steps.iter().rev().fold(body, |inner, step| match step {
        Step::Let(name, value) => quote!({ let #name = #value; #inner }),
        Step::IfLet(pattern, subject) => quote!(if let #pattern = #subject { #inner }),
        Step::Either(ways) => ways.iter().map(|way| nest(way, inner.clone())).collect(),
    })
}

fn parts(pattern: &mut Pat) -> Vec<&mut Pat> {
    match pattern {
        Pat::Struct(fields) => fields.fields.iter_mut().map(|field| &mut *field.pat).collect(),
        Pat::TupleStruct(syn::PatTupleStruct { elems, .. })
        | Pat::Tuple(syn::PatTuple { elems, .. })
        | Pat::Slice(syn::PatSlice { elems, .. }) => elems.iter_mut().collect(),
        _ => Vec::new(),
    }
}

/// Whether `pattern`, which is no variable, may name a constant, and binds nothing.
pub fn is_constant(pattern: &Pat) -> bool {
    let is_name = |pattern: &Pat| matches!(pattern, Pat::Ident(_) | Pat::Path(_));
    let Pat::Or(syn::PatOr { cases, .. }) = pattern else { return is_name(pattern) };
    let is_literal = |pattern: &Pat| matches!(pattern, Pat::Lit(_) | Pat::Range(_));
    cases.iter().any(is_name) && cases.iter().all(|case| is_name(case) || is_literal(case))
}

/// Whether `pattern` matches without looking at the value.
fn is_leaf(pattern: &Pat, matching: &Matching) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(binding) if matching.variable(pattern).is_some() => {
            binding.subpat.as_ref().is_none_or(|(_, inner)| matches!(**inner, Pat::Rest(_)))
        }
        _ => false,
    }
}

/// Whether `pattern` is one constructor that holds nothing but variables.
fn is_shallow(pattern: &Pat, matching: &Matching) -> bool {
    let wraps = matches!(pattern, Pat::Paren(_) | Pat::Reference(_) | Pat::Or(_));
    !wraps
        && matching.variable(pattern).is_none()
        && parts(&mut pattern.clone()).iter().all(|part| is_leaf(part, matching))
}
