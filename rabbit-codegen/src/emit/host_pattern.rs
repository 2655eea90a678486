//! Rust patterns, matched one constructor at a time so that they see through pointers.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rabbit_syntax::Span;
use rabbit_types::ir::{HostKind, HostPattern, Pattern, Type, TypeId};
use syn::Pat;
use syn::parse::Parser;

use super::tables::crate_paths;
use super::{Emitter, HostBinding};
use crate::rust::{Code, Step, Steps, pattern_text, snake};

/// The Rust name of each variable of a host pattern, and the pattern's place.
struct Matching {
    names: HashMap<String, Ident>,
    span: Span,
}

impl Matching {
    fn variable(&self, pattern: &Pat) -> Option<&Ident> {
        let Pat::Ident(binding) = pattern else { return None };
        self.names.get(&binding.ident.to_string())
    }
}

impl Emitter<'_> {
    pub fn host_pattern(
        &mut self,
        host: &HostPattern,
        whole: &Pattern,
        value: Code,
        steps: &mut Steps,
    ) {
        let origin = self.settle(value, whole.ty, "subject", steps);
        let mut matching = Matching { names: HashMap::new(), span: whole.span };
        for (text, variable) in &host.binds {
            let name = self.scope.names.fresh(&snake(text));
            matching.names.insert(text.clone(), name.clone());
            let binding = HostBinding { name, origin: origin.clone(), origin_type: whole.ty };
            self.scope.hosts.insert(*variable, binding);
        }
        let pattern = Pat::parse_multi_with_leading_vert.parse_str(&host.rust);
        let subject = self.host_reference(&origin, whole.ty);
        self.layer(pattern.expect("the checker has parsed it"), subject, &matching, steps);
    }

    /// A reference to the Rust value behind `value`, which is of the host type `ty`.
    pub fn host_reference(&mut self, value: &Code, ty: TypeId) -> TokenStream {
        let value = value.receiver();
        match self.spec.types[ty] {
            Type::Host(host) if self.spec.hosts[host].kind == HostKind::Lattice => {
                quote!(&#value.0)
            }
            _ => {
                let table = self.table(ty).field;
                quote!(self.#table.get(#value))
            }
        }
    }

    /// Matches the reference `subject` against the outermost constructor of `pattern`, and then
    /// what that holds against the rest.
    fn layer(
        &mut self,
        mut pattern: Pat,
        subject: TokenStream,
        matching: &Matching,
        steps: &mut Steps,
    ) {
        if let Some(name) = matching.variable(&pattern) {
            steps.push(Step::Do(quote!(let #name = #subject;)));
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
                    let mut way = Steps::new();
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
        let text = pattern_text(&crate_paths(pattern.into_token_stream()));
        let outer = self.mark(text, matching.span);
        steps.push(Step::IfLet(quote!(#outer), quote!(rt::#peel!(#subject))));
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
            if let Some(name) = matching.variable(part).filter(|_| is_leaf(part, matching)) {
                if let Pat::Ident(binding) = part {
                    (binding.ident, binding.by_ref, binding.mutability) =
                        (name.clone(), None, None);
                }
            } else if !is_leaf(part, matching) {
                let name = self.scope.names.fresh("inner");
                let variable = Pat::Verbatim(quote!(#name));
                inner.push((name, std::mem::replace(part, variable)));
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
fn is_constant(pattern: &Pat) -> bool {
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
