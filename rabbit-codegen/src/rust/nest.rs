//! Patterns and qualifiers compile to a list of steps, each of which encloses those after it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Lifetime;

use super::grouped;

pub type Steps = Vec<Step>;

#[derive(Clone)]
pub enum Step {
    /// Whole statements.
    Do(TokenStream),
    If(TokenStream),
    /// A pattern and its scrutinee.
    IfLet(TokenStream, TokenStream),
    /// A pattern and an iterator.
    For(TokenStream, TokenStream),
    /// Each alternative in turn. They bind the same names.
    Either(Vec<Steps>),
    /// Only the first way through these steps.
    Once(Lifetime, Steps),
}

/// Statements that run `body` for each way through `steps`.
pub fn nest(steps: &[Step], body: TokenStream) -> TokenStream {
    let mut rest = steps;
    let mut inner = body;
    while let [before @ .., last] = rest {
        rest = before;
        inner = match last {
            Step::Do(statements) => quote!(#statements #inner),
            Step::If(test) => {
                let mut tests = vec![grouped(test.clone())];
                while let [before @ .., Step::If(test)] = rest {
                    tests.insert(0, grouped(test.clone()));
                    rest = before;
                }
                quote!(if #(#tests)&&* { #inner })
            }
            Step::IfLet(pattern, value) => quote!(if let #pattern = #value { #inner }),
            Step::For(pattern, items) => quote!(for #pattern in #items { #inner }),
            Step::Either(ways) => ways.iter().map(|way| nest(way, inner.clone())).collect(),
            Step::Once(label, steps) => {
                let search = nest(steps, quote!(#inner break #label;));
                quote!(#label: { #search })
            }
        };
    }
    inner
}

/// Whether there may be no way through `steps`.
pub fn refutable(steps: &[Step]) -> bool {
    steps.iter().any(|step| !matches!(step, Step::Do(_)))
}

/// The expression `value`, after `steps`, which cannot fail.
pub fn block(steps: &[Step], value: TokenStream) -> TokenStream {
    if steps.is_empty() {
        return value;
    }
    let body = nest(steps, value);
    quote!({ #body })
}

/// The most entries of a literal that one function builds.
pub const LONGEST_RUN: usize = 32;

/// `statements`, of which none uses another's variables. If there are many, each run is a function of its own.
pub fn in_parts(statements: &[TokenStream]) -> TokenStream {
    if statements.len() <= LONGEST_RUN {
        return quote!(#(#statements)*);
    }
    statements.chunks(LONGEST_RUN).map(|run| quote!(rt::apart(|| { #(#run)* Ok(()) })?;)).collect()
}
