//! Maps of all three kinds.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_syntax::Span;
use rabbit_types::ir::{Expr, ExprKind, MapKind, MapRule, Qualifier, Type};

use super::Emitter;
use crate::rust::{Code, Step, Steps, in_parts, nest};

impl Emitter<'_> {
    pub fn map_at(&mut self, map: &Expr, key: &Expr, span: Span) -> Code {
        let (source, ty) = (self.expr(map), self.parts_of(map.ty).1);
        let (receiver, key) = (source.receiver(), self.expr(key).borrowed());
        match (&self.spec.types[map.ty], source) {
            (Type::Map(MapKind::Pointwise, ..), Code::Place(_) | Code::Ref(_)) => {
                self.reference(quote!(#receiver.get(#key)), ty)
            }
            (Type::Map(MapKind::Pointwise, ..), _) => {
                self.made(quote!(#receiver.get(#key).clone()), ty)
            }
            _ => {
                let at = self.place(span);
                self.made(quote!(#receiver.at(#key, self, #at)?), ty)
            }
        }
    }

    /// A literal, or an update of `base`.
    pub fn map(&mut self, base: Option<&Expr>, rules: &[MapRule], whole: &Expr) -> TokenStream {
        let otherwise = rules.iter().find_map(|rule| match rule {
            MapRule::Otherwise(value) => Some(value),
            _ => None,
        });
        let start = match (otherwise, base) {
            (Some(value), _) => {
                let value = self.expr(value).owned();
                self.associated(whole.ty, quote!(constant(#value)))
            }
            (None, Some(base)) => self.expr(base).owned(),
            (None, None) => self.associated(whole.ty, quote!(default())),
        };
        let at = self.place(whole.span);
        let rules =
            Vec::from_iter(rules.iter().filter(|rule| !matches!(rule, MapRule::Otherwise(_))));
        match rules.as_slice() {
            [] => start,
            [MapRule::Key(key, value)] => {
                let (key, value) = (self.expr(key).owned(), self.expr(value).owned());
                quote!(#start.with(#key, #value, self, #at)?)
            }
            _ => {
                let entries = self.scope.names.fresh("entries");
                let key_type = self.ty(self.parts_of(whole.ty).0);
                let given = rules.iter().any(|rule| matches!(rule, MapRule::Pattern { .. }));
                let given = given.then(|| self.scope.names.fresh("given"));
                let declare = given.iter().map(|given| quote!(let mut #given = ::std::collections::BTreeSet::<#key_type>::new();));
                let pushes =
                    Vec::from_iter(rules.iter().map(|rule| {
                        self.scoped(|this| this.map_rule(rule, &entries, given.as_ref()))
                    }));
                let pushes = in_parts(&pushes);
                let [map, key, value] =
                    ["map", "key", "value"].map(|name| self.scope.names.fresh(name));
                // The first rule for a key wins, so it is applied last.
                quote!({
                    let mut #map = #start;
                    let mut #entries = Vec::new();
                    #(#declare)*
                    #pushes
                    for (#key, #value) in #entries.into_iter().rev() {
                        #map = #map.with(#key, #value, self, #at)?;
                    }
                    #map
                })
            }
        }
    }

    /// Statements that add a rule's `entries`. A value is not evaluated for a key that is `given`.
    fn map_rule(
        &mut self,
        rule: &MapRule,
        entries: &proc_macro2::Ident,
        given: Option<&proc_macro2::Ident>,
    ) -> TokenStream {
        let mut steps = Steps::new();
        let (key, value) = match rule {
            MapRule::Key(key, value) => {
                let code = self.expr(key);
                (self.settle(code, key.ty, "key", &mut steps), value)
            }
            MapRule::Pattern { key, keys, value } => {
                let (name, at) = (self.name_for(key), self.place(keys.span));
                let (keys, code) = (self.expr(keys).receiver(), self.stored(quote!(#name), key.ty));
                steps.push(Step::For(quote!(#name), quote!(#keys.each(self, #at)?)));
                self.pattern_once(key, code.clone(), &mut steps);
                (code, value)
            }
            MapRule::Otherwise(_) => return TokenStream::new(),
        };
        let (key, value) = (key.owned(), self.expr(value).owned());
        steps.extend(given.map(|given| Step::If(quote!(#given.insert(#key)))));
        nest(&steps, quote!(#entries.push((#key, #value));))
    }

    pub fn map_comprehension(
        &mut self,
        entries: &[(Expr, Expr)],
        qualifiers: &[Qualifier],
        whole: &Expr,
    ) -> TokenStream {
        let (list, mut steps) = (self.scope.names.fresh("entries"), Steps::new());
        self.qualifiers(qualifiers, &mut steps);
        let is_pointwise = matches!(self.spec.types[whole.ty], Type::Map(MapKind::Pointwise, ..));
        let elements: Option<Vec<&Expr>> =
            entries.iter().map(|entry| only_element(&entry.1)).collect();
        let (values, finish) = match elements {
            Some(elements) if is_pointwise => (elements, quote!(from_rows(#list))),
            _ => {
                let at = self.place(whole.span);
                (entries.iter().map(|entry| &entry.1).collect(), quote!(collect(#list, self, #at)?))
            }
        };
        let push = |((key, _), value): (&(Expr, Expr), &Expr)| {
            let (key, value) = (self.expr(key).owned(), self.expr(value).owned());
            quote!(#list.push((#key, #value));)
        };
        let body = nest(&steps, entries.iter().zip(values).map(push).collect());
        let finish = self.associated(whole.ty, finish);
        quote!({ let mut #list = Vec::new(); #body #finish })
    }
}

fn only_element(set: &Expr) -> Option<&Expr> {
    match &set.kind {
        ExprKind::Set(elements, qualifiers) if elements.len() == 1 && qualifiers.is_empty() => {
            elements.first()
        }
        _ => None,
    }
}
