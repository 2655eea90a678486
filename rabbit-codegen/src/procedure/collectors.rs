//! Collectors, and the statements that add to them.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_plan::ir::*;

use super::expr::{LONGEST_RUN, arithmetic};
use super::statement::{Tail, update};
use crate::rust::number;
use crate::writer::Writer;

impl<'p> Writer<'p> {
    pub(super) fn collect(
        &mut self,
        result: VariableId,
        collector: &'p Collector,
        body: &'p Block,
    ) -> TokenStream {
        let Variable { name, ty, is_read, .. } = self.variable(result);
        let ty = *ty;
        let base =
            if let Collector::Updates(base, _) = collector { Some(self.owned(base)) } else { None };
        let name = self.local(name);
        self.scope.variables.insert(result, self.stored(quote!(#name), ty));
        let sink = if base.is_some() { self.local("entries") } else { name.clone() };
        let outer = self.scope.collector.replace((collector, sink.clone()));
        let additions = self.additions(body);
        self.scope.collector = outer;

        let reads_rows = self.scope.procedure.is_some_and(|it| it.setting == Setting::Reader);
        let entries =
            if reads_rows { quote!(Vec::with_capacity(rows.len())) } else { quote!(Vec::new()) };
        let (start, finish) = match *collector {
            Collector::Set => {
                (self.associated(ty, quote!(builder())), Some(quote!(#sink.finish())))
            }
            Collector::Constraints(_) => {
                (quote!(rt::closure::Gathered::default()), Some(quote!(#sink.finish())))
            }
            Collector::Arithmetic(Operator::Times, _) => (quote!(1), None),
            Collector::Arithmetic(..) => (quote!(0), None),
            Collector::Fold(Operator::Plus) => (self.associated(ty, quote!(bottom())), None),
            Collector::Fold(_) => (self.associated(ty, quote!(top())), None),
            Collector::Rows => (entries, Some(self.associated(ty, quote!(from_rows(#sink))))),
            Collector::Entries(place) => {
                let at = self.at(place);
                (entries, Some(self.associated(ty, quote!(collect(#sink, self, #at)?))))
            }
            Collector::TableRows(_, place) => {
                let at = self.at(place);
                (
                    quote!(rt::cli::TableRows::default()),
                    Some(self.associated(ty, quote!(collect(#sink.finish(), self, #at)?))),
                )
            }
            Collector::Updates(_, place) => {
                let at = self.at(place);
                let [key, value] =
                    self.scoped(|this| ["key", "value"].map(|name| this.local(name)));
                // The first entry for a key wins, so it is applied last.
                return quote! {
                    let mut #name = #base;
                    let mut #sink = Vec::new();
                    #additions
                    for (#key, #value) in #sink.into_iter().rev() { #name = #name.with(#key, #value, self, #at)?; }
                };
            }
        };
        let finish = finish
            .map(|value| if *is_read { quote!(let #name = #value;) } else { quote!(_ = #value;) });
        quote!(let mut #sink = #start; #additions #finish)
    }

    /// The block of a collector. If it is long, each run of statements is a function of its own.
    fn additions(&mut self, body: &'p Block) -> TokenStream {
        if body.iter().any(Statement::binds) {
            let body = self.block(body, Tail::Nothing);
            return quote!({ #body });
        }
        if body.len() <= LONGEST_RUN {
            return self.statements(body);
        }
        let runs = body.chunks(LONGEST_RUN).map(|run| self.statements(run));
        runs.map(|run| quote!(rt::apart(|| { #run Ok(()) })?;)).collect()
    }

    pub(super) fn addition(&mut self, addition: &'p Addition) -> TokenStream {
        let (collector, sink) =
            self.scope.collector.clone().expect("an addition is within a collector");
        match (addition, collector) {
            (Addition::Element(term), &Collector::Fold(operator)) => {
                update(&quote!(#sink), operator, &self.borrowed(term))
            }
            (Addition::Element(term), &Collector::Arithmetic(operator, place)) => {
                let total = arithmetic(operator, &quote!(#sink), &self.owned(term), self.at(place));
                quote!(#sink = #total?;)
            }
            (Addition::Element(element), _) => {
                let element = self.owned(element);
                if let Collector::Constraints(_) = collector {
                    quote!(#sink.insert(#element);)
                } else {
                    quote!(#sink.push(#element);)
                }
            }
            (Addition::Set(set), &Collector::Constraints(place)) => {
                let set = self.borrowed(set);
                let at = self.at(place);
                quote!(#sink.add(#set, #at)?;)
            }
            (Addition::Set(set), _) => {
                let set = self.borrowed(set);
                quote!(#sink.add(#set);)
            }
            (Addition::Slice(half, key, others), _) => {
                let key = self.owned(key);
                let others = self.borrowed(others);
                match half {
                    Half::First => quote!(#sink.push_row(#key, #others);),
                    Half::Second => quote!(#sink.push_column(#others, #key);),
                }
            }
            (Addition::Entry(key, value), _) => {
                let [key, value] = [key, value].map(|part| self.owned(part));
                let &Collector::TableRows(column, _) = collector else {
                    return quote!(#sink.push((#key, #value)););
                };
                let column = number(column);
                quote!(#sink.insert(#key, #value, row, #column)?;)
            }
        }
    }
}
