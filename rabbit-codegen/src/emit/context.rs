//! Puts the module together: the typed API first, then the context and all that it needs.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_types::ir::Type;

use super::{Emitter, allow_spec_lints};

impl Emitter<'_> {
    pub(super) fn module(&mut self) -> Vec<TokenStream> {
        // Public names are given out before the private ones that could take them.
        self.name_api();
        for (id, ty) in self.spec.types.iter() {
            match ty {
                Type::Enum(enumeration) => drop(self.enumeration(*enumeration, id)),
                Type::Sum(_) | Type::LatticeSum(_) => drop(self.sum(id)),
                _ => {}
            }
        }
        self.define_constraints();
        self.define_functions();
        self.define_equations();
        self.define_queries();
        let steps = self.define_steps();
        let api = self.typed_api(&steps);
        let command = if self.target.command_line { self.command_line(&steps) } else { Vec::new() };
        self.define_closures();

        let mut items = vec![self.imports()];
        items.extend(api);
        items.extend(self.context());
        items.append(&mut self.declarations);
        items.extend(command);
        let (literals, places) = (&self.constants, self.place_constants(&items));
        items.push(quote!(#(#literals)* #places));
        items
    }

    fn imports(&self) -> TokenStream {
        let runtime: TokenStream =
            self.target.runtime_path.parse().expect("the runtime's path is Rust");
        // The host module may have items of these names. Only its escapes should see them.
        let prelude = [
            ("Box", quote!(boxed::Box)),
            ("Default", quote!(default::Default)),
            ("Option", quote!(option::Option)),
            ("None", quote!(option::Option::None)),
            ("Some", quote!(option::Option::Some)),
            ("Err", quote!(result::Result::Err)),
            ("Ok", quote!(result::Result::Ok)),
            ("Vec", quote!(vec::Vec)),
        ];
        let prelude =
            prelude.into_iter().filter(|(name, _)| !self.vocabulary.has(name)).map(|item| item.1);
        let host = (!self.vocabulary.free_names().is_empty()).then(|| quote!(super::*,));
        quote! {
            #[allow(unused_imports)]
            use {#host ::std::{#(#prelude),*}, #runtime::{self as rt, host::Split as _, prelude::*}};
        }
    }

    fn context(&mut self) -> Vec<TokenStream> {
        let (names, types): (Vec<_>, Vec<_>) = self.fields.iter().cloned().unzip();
        let (on_start, laws, allow) = (&self.on_start, &self.laws, allow_spec_lints());
        let (methods, literals) = (&self.methods, self.start_tables());
        vec![
            quote! {
                /// Everything that one run of the spec has.
                #allow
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
                #allow
                impl<'a> Context<'a> {
                    #(#methods)*

                    fn new(options: &rt::Options) -> Self {
                        let cx = Self {
                            options: options.clone(),
                            solver: rt::solve::Solver::new(options),
                            evaluations: Default::default(),
                            inputs: Default::default(),
                            #(#names: Default::default(),)*
                        };
                        #literals
                        #(#on_start)*
                        cx
                    }

                    fn verify(&self) -> rt::Result<()> {
                        if self.options.verify {
                            #(#laws)*
                        }
                        Ok(())
                    }
                }
            },
            quote! {
                impl rt::solve::Context for Context<'_> {
                    fn solver(&self) -> &rt::solve::Solver<Self> {
                        &self.solver
                    }
                }
            },
        ]
    }
}
