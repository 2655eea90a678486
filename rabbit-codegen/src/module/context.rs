//! The struct that holds all that one run has.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The parts of the context, as the plan's declarations add them.
#[derive(Default)]
pub struct Context {
    fields: Vec<(Ident, TokenStream)>,
    pub methods: Vec<TokenStream>,
    /// Statements that prepare a new context, `cx`.
    pub on_start: Vec<TokenStream>,
    /// Statements that `--verify` runs at the end.
    pub checks: Vec<TokenStream>,
    /// Expressions for the evaluations and unknowns so far, each as a pair of `u64`s.
    pub efforts: Vec<TokenStream>,
    /// The items that it needs.
    pub declarations: Vec<TokenStream>,
}

impl Context {
    /// Adds a field, which starts as its type's default.
    pub fn field(&mut self, name: &Ident, ty: TokenStream) {
        self.fields.push((name.clone(), ty));
    }

    pub fn items(self) -> Vec<TokenStream> {
        let Self { fields, methods, on_start, checks, declarations, .. } = self;
        let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let new = quote! {
            Self {
                options: options.clone(),
                solver: rt::solve::Solver::new(options),
                evaluations: <_>::default(),
                inputs: <_>::default(),
                #(#names: <_>::default(),)*
            }
        };
        let new = if on_start.is_empty() { new } else { quote!(let cx = #new; #(#on_start)* cx) };
        let mut items = vec![
            quote! {
                /// Everything that one run of the spec has.
                struct Context<'a> {
                    options: rt::Options,
                    solver: rt::solve::Solver<Self>,
                    /// Those of equations that need no solver.
                    evaluations: ::std::cell::Cell<u64>,
                    inputs: ::std::marker::PhantomData<&'a ()>,
                    #(#names: #types,)*
                }
            },
            quote! {
                impl<'a> Context<'a> {
                    #(#methods)*

                    fn new(options: &rt::Options) -> Self { #new }

                    fn verify(&self) -> rt::Result<()> { #(#checks)* Ok(()) }
                }
            },
            quote! {
                impl rt::solve::Context for Context<'_> {
                    fn solver(&self) -> &rt::solve::Solver<Self> { &self.solver }
                }
            },
        ];
        items.extend(declarations);
        items
    }
}
