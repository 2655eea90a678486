//! Set comprehensions, an element at a time or a whole set at a time.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Expr, Qualifier};

use super::Emitter;
use crate::plan::joins::plan_loops;
use crate::plan::slices::{Role, Sieve, Sliced, sliced};
use crate::plan::syntax::is_total;
use crate::rust::{Code, Step, Steps, nest};

impl Emitter<'_> {
    /// Statements that add the elements of a comprehension to `builder`.
    pub(super) fn comprehension(
        &mut self,
        builder: &Ident,
        heads: &[Expr],
        qualifiers: &[Qualifier],
    ) -> TokenStream {
        let (loops, mut steps) = (plan_loops(self.spec, qualifiers), Steps::new());
        if let [head] = heads
            && let Some(sliced) = sliced(self.spec, head, &loops)
        {
            let addition = self.add_slice(&sliced, &mut steps);
            return nest(&steps, quote!(#builder.#addition;));
        }
        self.loops(&loops, &mut steps);
        let elements = Vec::from_iter(heads.iter().map(|head| self.expr(head).owned()));
        nest(&steps, quote!(#(#builder.push(#elements);)*))
    }

    /// The call of a builder's method that adds the slice, after `steps`.
    fn add_slice(&mut self, sliced: &Sliced<'_>, steps: &mut Steps) -> TokenStream {
        self.loops(sliced.outer, steps);
        let source = self.slice(sliced.pattern, sliced.set, sliced.access, steps).1.receiver();
        let at = self.place(sliced.set.span);
        let mut slice = match sliced.role {
            Role::Firsts => quote!(#source.firsts(self, #at)?),
            _ => quote!(#source.spelled_out(self, #at)?),
        };
        for sieve in &sliced.sieves {
            slice = self.sift(slice, sieve, steps);
        }
        match sliced.role {
            Role::Elements | Role::Firsts => quote!(add(&#slice)),
            Role::Row(first) => {
                let first = self.expr(first).owned();
                quote!(push_row(#first, &#slice))
            }
            Role::Column(second) => {
                let second = self.expr(second).owned();
                quote!(push_column(&#slice, #second))
            }
        }
    }

    /// What passes `sieve` of `slice`. Like the guard, the sieve is not evaluated for no element.
    fn sift(&mut self, slice: TokenStream, sieve: &Sieve<'_>, steps: &mut Steps) -> TokenStream {
        let name = self.scope.names.fresh("elements");
        steps.push(Step::Do(quote!(let #name = #slice;)));
        if !is_total(self.spec, sieve.set) {
            steps.push(Step::If(quote!(!#name.is_bottom())));
        }
        let set = self.expr(sieve.set);
        let mut part = |method: TokenStream, key: &Expr| {
            let (relation, key) = (set.receiver(), self.expr(key).owned());
            Code::Value(quote!(#relation.#method(#key))).borrowed()
        };
        let other = match sieve.part {
            Role::Row(first) => part(quote!(row), first),
            Role::Column(second) => part(quote!(column), second),
            Role::Elements | Role::Firsts => set.borrowed(),
        };
        let method = if sieve.keeps { quote!(times) } else { quote!(minus) };
        quote!(#name.#method(#other, self)?)
    }
}
