//! A spec's inputs: from the typed API's struct, or from files.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use rabbit_plan::ir::*;

use super::api::code_span;
use super::context::Context;
use crate::host::Origin;
use crate::rust::{Names, docs, number, snake};
use crate::writer::Writer;

impl Writer<'_> {
    /// The struct of inputs and its type, if there are any. The context gets a method that takes it.
    pub(super) fn inputs_struct(
        &mut self,
        context: &mut Context,
    ) -> Option<(TokenStream, TokenStream)> {
        let plan = self.plan;
        plan.inputs.first()?;
        let mut names = Names::default();
        let mut fields = Vec::new();
        let mut stores = Vec::new();
        for input in &plan.inputs {
            let field = names.fresh(&snake(&input.declared.name));
            let (ty, value) = self.function(&["inputs", "key", "element"], |this| {
                this.plain_input(quote!(inputs.#field), input)
            });
            let docs = docs(
                &format!("The input {}.", code_span(&input.declared.name)),
                &input.declared.doc,
            );
            let slot = &self.names.slots[input.slot];
            fields.push(quote!(#docs pub #field: #ty));
            stores.push(quote!(self.#slot.set(#value);));
        }
        let borrows = plan.inputs.iter().any(|input| self.borrows(plan.slots[input.slot].ty));
        let ty = if borrows { quote!(Inputs<'a>) } else { quote!(Inputs) };
        context.methods.push(quote! {
            #[inline]
            fn admit(&self, inputs: #ty) -> rt::Result<()> { #(#stores)* Ok(()) }
        });
        let declaration = quote! {
            /// What the analysis is run on. A map to sets is given as rows of a key and an element.
            pub struct #ty { #(#fields,)* }
        };
        Some((declaration, ty))
    }

    /// The type of an input's `field`, and its value.
    fn plain_input(&mut self, field: TokenStream, input: &Input) -> (TokenStream, TokenStream) {
        let ty = self.plan.slots[input.slot].ty;
        let lifetime = quote!('a);
        let origin = self.plain_origin(input.place);
        if let Type::Map(MapKind::Pointwise, key, set) = self.plan.types[ty]
            && let Type::Set(_, element) = self.plan.types[set]
        {
            let row = [key, element].map(|part| self.plain_type(part, &lifetime));
            let key = self.import(quote!(key), key, &origin).owned();
            let element = self.import(quote!(element), element, &origin).owned();
            let map = self.associated(ty, quote!(from_rows(rows)));
            let value = quote!({
                let mut rows = Vec::with_capacity(#field.len());
                for (key, element) in #field { rows.push((#key, #element)); }
                #map
            });
            return (quote!(Vec<(#(#row),*)>), value);
        }
        (self.plain_type(ty, &lifetime), self.import(field, ty, &origin).owned())
    }

    /// An input's entry in the manifest.
    pub(super) fn described_input(&self, input: &Input) -> TokenStream {
        let name = &input.declared.name;
        let at = self.at(input.place);
        let columns = if let Some(Reading::Rows(columns, _)) = &input.reading {
            let columns = columns.iter().map(|column| self.column(column));
            quote!(Some(&[#(#columns),*]))
        } else {
            quote!(None)
        };
        quote!(rt::cli::Input { name: #name, place: *#at, columns: #columns })
    }

    fn column(&self, Column { name, cell }: &Column) -> TokenStream {
        let cell = match *cell {
            Cell::Int => quote!(Int),
            Cell::Bool => quote!(Word(&["false", "true"])),
            Cell::Element(id) => {
                let elements = &self.plan.enumerations[id].elements;
                quote!(Word(&[#(#elements),*]))
            }
            Cell::Symbol(ty) => {
                let table = number(self.symbol_sets().take_while(|&earlier| earlier != ty).count());
                quote!(Symbol(#table))
            }
            Cell::Text => quote!(Text),
        };
        quote!(rt::cli::Column { name: #name, cell: rt::cli::Cell::#cell })
    }

    /// The methods that read the inputs from files. What they read lasts as long as the process.
    pub(super) fn loader(&mut self) -> TokenStream {
        let mut files = Vec::new();
        let mut tables = Vec::new();
        let mut stores = Vec::new();
        let mut readers = Vec::new();
        self.function(&["session"], |this| {
            for (position, input) in this.plan.inputs.iter().enumerate() {
                let Some(Reading::Rows(_, reader)) = input.reading else {
                    files.push(this.read_file(position, input));
                    continue;
                };
                let rows = this.local(&input.declared.name);
                let slot = &this.names.slots[input.slot];
                let method = &this.names.procedures[reader];
                stores
                    .push(quote!(self.#slot.set(self.#method(&#rows)?); ::std::mem::drop(#rows);));
                tables.push(rows);
                readers.push(this.procedure(reader));
            }
        });
        let symbols = self.symbol_sets().map(|ty| self.table(ty).1);
        let read = (!tables.is_empty()).then(
            || quote!(let [#(#tables),*] = session.read_rows(&mut [#(&mut self.#symbols),*])?;),
        );
        let session = if self.plan.inputs.is_empty() { quote!(_) } else { quote!(session) };
        quote! {
            impl<'a: 'static> Context<'a> {
                fn load(&mut self, #session: &mut rt::cli::Session) -> rt::Result<()> {
                    #(#files)*
                    #read
                    #(#stores)*
                    Ok(())
                }

                #(#readers)*
            }
        }
    }

    /// Statements that read the input at `position` as a whole file.
    fn read_file(&mut self, position: usize, input: &Input) -> TokenStream {
        let ty = self.plan.slots[input.slot].ty;
        let position = number(position);
        let (parse, place) = match (&input.reading, &self.plan.types[ty]) {
            (Some(Reading::With(path, place)), _) => {
                (self.operand(path, ty, *place).into_token_stream(), *place)
            }
            (Some(Reading::FromStr), Type::Host(host)) => {
                (self.parser(*host, input.place), input.place)
            }
            _ => return quote!(Err::<(), _>(session.refuse_file(#position))?;),
        };
        let parsed = self.local("parsed");
        let operand = self.mark(parsed.to_string(), place);
        let origin = Origin { escape: Some(place), ..self.plain_origin(place) };
        let value = self.import(quote!(#operand), ty, &origin).owned();
        let slot = &self.names.slots[input.slot];
        quote!(let #parsed = session.parse_file(#position, #parse)?; self.#slot.set(#value);)
    }
}
