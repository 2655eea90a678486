//! Reading a spec's inputs from files.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use rabbit_syntax::Span;
use rabbit_types::ir::{HostId, HostKind, MapKind, Type, TypeId, ValueId};

use super::convert::Source;
use super::{Emitter, allow_spec_lints};
use crate::rust::{number, snake};

/// The columns of one input, as they are found.
struct Layout<'t> {
    columns: Vec<TokenStream>,
    /// The symbol sets that the loader interns in.
    tables: &'t mut Vec<TypeId>,
    span: Span,
}

impl Emitter<'_> {
    /// The description of each input, and the method that loads them all.
    pub(super) fn load_inputs(&mut self) -> (Vec<TokenStream>, TokenStream) {
        let (mut manifest, mut tables, mut names) = (Vec::new(), Vec::new(), Vec::new());
        let (mut files, mut builds) = (Vec::new(), Vec::new());
        let inputs = Vec::from_iter(
            self.inputs().into_iter().map(|(value, reader)| (value, reader.cloned())),
        );
        self.detached(
            &["session", "row", "rows", "text", "items", "seen", "key", "value"],
            |this| {
                for (position, (value, reader)) in inputs.into_iter().enumerate() {
                    let rabbit_types::ir::Value { name, ty } = &this.spec.values[value];
                    let mut layout =
                        Layout { columns: Vec::new(), tables: &mut tables, span: name.span };
                    let rows = this.scope.names.fresh(&snake(&name.text));
                    let is_file = reader.is_some() || matches!(this.spec.types[*ty], Type::Host(_));
                    let columns = match (!is_file)
                        .then(|| this.gather_rows(&rows, *ty, &mut layout))
                        .flatten()
                    {
                        Some(built) => {
                            builds.push(this.store(value, built));
                            builds.push(quote!(::std::mem::drop(#rows);));
                            names.push(rows);
                            let columns = layout.columns;
                            quote!(Some(&[#(#columns),*]))
                        }
                        None => {
                            files.push(this.read_file(position, value, reader));
                            quote!(None)
                        }
                    };
                    let (text, at) = (&name.text, this.place(name.span));
                    manifest.push(
                        quote!(rt::cli::Input { name: #text, place: *#at, columns: #columns }),
                    );
                }
            },
        );
        let (tables, allow) =
            (Vec::from_iter(tables.into_iter().map(|ty| self.table(ty).field)), allow_spec_lints());
        let read = (!names.is_empty()).then(
            || quote!(let [#(#names),*] = session.read_rows(&mut [#(&mut self.#tables),*])?;),
        );
        let load = quote! {
            #allow
            impl<'a: 'static> Context<'a> {
                fn load(&mut self, session: &mut rt::cli::Session) -> rt::Result<()> {
                    #(#files)*
                    #read
                    #(#builds)*
                    Ok(())
                }
            }
        };
        (manifest, load)
    }

    /// Statements that read the input at `position` as a whole file.
    fn read_file(
        &mut self,
        position: usize,
        value: ValueId,
        reader: Option<(String, Span)>,
    ) -> TokenStream {
        let (rabbit_types::ir::Value { name, ty }, position) =
            (&self.spec.values[value], number(position));
        let (parse, span) = match (reader, &self.spec.types[*ty]) {
            (Some((path, span)), _) => (self.operand(&path, *ty, span).into_token_stream(), span),
            (None, Type::Host(host)) => (self.parser(*host, name.span), name.span),
            (None, _) => {
                let message = "rows cannot hold a value of this type; name a reader after `with`";
                return quote!(session.parse_file(#position, |_| Err::<(), _>(#message))?;);
            }
        };
        let parsed = self.scope.names.fresh("parsed");
        let operand = self.mark(parsed.to_string(), span);
        let imported =
            self.import(quote!(#operand), *ty, &Source { is_escape: true, ..Source::plain(span) });
        let store = self.store(value, imported);
        quote!(let #parsed = session.parse_file(#position, #parse)?; #store)
    }

    /// The function that reads a host type through `FromStr`, for the input at `span`.
    fn parser(&mut self, host: HostId, span: Span) -> TokenStream {
        let rust = self.host_text(host);
        let rust = self.mark(rust, span);
        quote!(rt::host::parse::<#rust>)
    }

    /// The `ty` that all the `rows` make together, if rows can hold one.
    fn gather_rows(
        &mut self,
        rows: &Ident,
        ty: TypeId,
        layout: &mut Layout<'_>,
    ) -> Option<TokenStream> {
        let at = self.place(layout.span);
        let (start, item, finish) = match self.spec.types[ty] {
            Type::Power(element) => (
                self.associated(ty, quote!(builder())),
                self.cells(element, layout)?,
                quote!(items.finish()),
            ),
            Type::Map(MapKind::Pointwise, key, set)
                if let Type::Power(element) = self.spec.types[set] =>
            {
                let (key, element) = (self.cells(key, layout)?, self.cells(element, layout)?);
                let finish = self.associated(ty, quote!(from_rows(items)));
                (quote!(Vec::with_capacity(#rows.len())), quote!((#key, #element)), finish)
            }
            Type::Map(MapKind::Table, key, value) => {
                let (key, column) = (self.cells(key, layout)?, number(layout.columns.len()));
                let (value, finish) = (
                    self.cells(value, layout)?,
                    self.associated(ty, quote!(collect(items.into_iter().collect(), self, #at)?)),
                );
                return Some(quote!({
                    let mut items = ::std::collections::BTreeMap::new();
                    for row in #rows.iter() {
                        let (key, value) = (#key, #value);
                        if *items.entry(key).or_insert_with(|| value.clone()) != value {
                            return Err(row.error(#column, "another row gives this key a different value"));
                        }
                    }
                    #finish
                }));
            }
            Type::Map(_, key, value) => {
                let (key, value) = (self.one_row(key, layout)?, self.one_row(value, layout)?);
                (
                    quote!(Vec::new()),
                    quote!((#key, #value)),
                    self.associated(ty, quote!(collect(items, self, #at)?)),
                )
            }
            Type::Lift(inner)
                if matches!(self.spec.types[inner], Type::Power(_) | Type::Map(..)) =>
            {
                let inner = self.gather_rows(rows, inner, layout)?;
                return Some(self.cast(0, inner, ty));
            }
            _ => {
                let value = self.cells(ty, layout)?;
                return Some(quote!({ let row = #rows.single()?; #value }));
            }
        };
        Some(
            quote!({ let mut items = #start; for row in #rows.iter() { items.push(#item); } #finish }),
        )
    }

    /// The part of a `ty` that the rest of one `row` gives.
    fn one_row(&mut self, ty: TypeId, layout: &mut Layout<'_>) -> Option<TokenStream> {
        let call = match self.spec.types[ty] {
            Type::Power(element) => {
                let element = self.cells(element, layout)?;
                quote!(of([#element]))
            }
            Type::Map(MapKind::Pointwise | MapKind::Atomic, key, value) => {
                let (key, value, at) = (
                    self.one_row(key, layout)?,
                    self.one_row(value, layout)?,
                    self.place(layout.span),
                );
                quote!(default().with(#key, #value, self, #at)?)
            }
            _ => return self.cells(ty, layout),
        };
        Some(self.associated(ty, call))
    }

    /// A scalar or a tuple of them, from the next cells of `row`.
    fn cells(&mut self, ty: TypeId, layout: &mut Layout<'_>) -> Option<TokenStream> {
        let (column, title) = (number(layout.columns.len()), self.title(ty));
        let (cell, value) = match self.spec.types[ty] {
            Type::Pair(first, rest) => {
                let (first, rest) = (self.cells(first, layout)?, self.cells(rest, layout)?);
                return Some(quote!((#first, #rest)));
            }
            Type::Flat(_) | Type::Order(_)
                if let Type::Pair(..) = self.spec.types[self.spec.parts(ty)[0]] =>
            {
                let base = self.cells(self.spec.parts(ty)[0], layout)?;
                return Some(self.cast(0, base, ty));
            }
            Type::Int => (quote!(Int), quote!(row.int(#column))),
            Type::Bool => (quote!(Word(&["false", "true"])), quote!((row.word(#column) == 1))),
            Type::Enum(_) => {
                let path = self.ty(ty);
                (quote!(Word(#path::NAMES)), quote!(#path::from_index(row.word(#column) as u32)))
            }
            Type::Symbol(_) => {
                if !layout.tables.contains(&ty) {
                    layout.tables.push(ty);
                }
                let (table, id) = (
                    number(layout.tables.iter().position(|&table| table == ty)?),
                    self.table(ty).id,
                );
                (quote!(Symbol(#table)), quote!(#id(row.symbol(#column))))
            }
            _ => {
                let label = self.scope.names.label("cell");
                let tries =
                    self.readings(ty, layout.span, &|_, value| quote!(break #label #value;))?;
                let expected = format!("expected a value of `{title}`");
                let value = quote!(#label: {
                    let text = row.text(#column);
                    #tries
                    return Err(row.error(#column, format_args!("{}, found {text:?}", #expected)));
                });
                (quote!(Text), value)
            }
        };
        let title = self.spec.types.name(ty).map_or(title.to_lowercase(), str::to_owned);
        layout.columns.push(quote!(rt::cli::Column { name: #title, cell: rt::cli::Cell::#cell }));
        Some(value)
    }

    /// Statements that try to read `text` as a `ty`, and pass the first reading to `found`.
    fn readings(
        &mut self,
        ty: TypeId,
        span: Span,
        found: &dyn Fn(&mut Self, TokenStream) -> TokenStream,
    ) -> Option<TokenStream> {
        let (test, rust) = match self.spec.types[ty] {
            Type::Int => (quote!(let Ok(value) = text.trim().parse::<i64>()), quote!(value)),
            Type::Bool => (quote!(let Ok(value) = text.trim().parse::<bool>()), quote!(value)),
            Type::Symbol(_) => (quote!(true), quote!(text)),
            Type::Enum(_) => {
                let path = self.ty(ty);
                let found = found(self, quote!(#path::from_index(value as u32)));
                return Some(
                    quote!(if let Some(value) = #path::NAMES.iter().position(|name| *name == text.trim()) { #found }),
                );
            }
            Type::Host(host) => {
                let parse = self.parser(host, span);
                let is_node = self.spec.hosts[host].kind == HostKind::Node;
                (
                    quote!(let Ok(value) = #parse(text)),
                    if is_node { quote!(*Box::leak(Box::new(value))) } else { quote!(value) },
                )
            }
            Type::Sum(_) | Type::LatticeSum(_) | Type::Flat(_) | Type::Lift(_) | Type::Order(_) => {
                return self.cast_readings(ty, span, found);
            }
            _ => return None,
        };
        let value = self.import(rust, ty, &Source::plain(span));
        let found = found(self, value);
        Some(quote!(if #test { #found }))
    }

    fn cast_readings(
        &mut self,
        ty: TypeId,
        span: Span,
        found: &dyn Fn(&mut Self, TokenStream) -> TokenStream,
    ) -> Option<TokenStream> {
        let mut tries = TokenStream::new();
        if self.spec.is_lattice(ty) {
            for (word, call) in [("bottom", quote!(bottom())), ("top", quote!(top()))] {
                let extreme = self.associated(ty, call);
                let found = found(self, extreme);
                tries.extend(quote!(if text == #word { #found }));
            }
        }
        // Any text is a symbol, so the other summands are tried first.
        let mut parts = Vec::from_iter(self.spec.parts(ty).into_iter().enumerate());
        parts.sort_by_key(|&(_, part)| {
            matches!(self.spec.types[part], Type::Symbol(_) | Type::Host(_))
        });
        for (position, part) in parts {
            tries.extend(self.readings(part, span, &|this, value| {
                let value = this.cast(position, value, ty);
                found(this, value)
            })?);
        }
        Some(tries)
    }
}
