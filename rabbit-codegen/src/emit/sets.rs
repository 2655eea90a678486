//! Sets and folds. Whatever is united is gathered in one builder, without sets in between.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Expr, ExprKind, Operator, Type};

use super::Emitter;
use crate::plan::syntax::{is_total, terms};
use crate::rust::{LONGEST_RUN, Step, Steps, block, in_parts, nest};

impl Emitter<'_> {
    /// A set's name, a range, a literal, a comprehension or a union.
    pub fn set(&mut self, expr: &Expr) -> TokenStream {
        let call = match &expr.kind {
            ExprKind::Universe => {
                let at = self.place(expr.span);
                quote!(universe(self, #at)?)
            }
            ExprKind::Range(low, high) => {
                let (low, high) = (self.expr(low).owned(), self.expr(high).owned());
                quote!(range(#low, #high))
            }
            ExprKind::Set(elements, qualifiers) if qualifiers.is_empty() => {
                let elements = self.listed(elements);
                quote!(of(#elements))
            }
            _ => {
                let builder = self.scope.names.fresh("set");
                let (new, additions) =
                    (self.associated(expr.ty, quote!(builder())), self.gather(&builder, expr));
                return quote!({ let mut #builder = #new; #additions #builder.finish() });
            }
        };
        self.associated(expr.ty, call)
    }

    /// Something that iterates over `elements`. A long list is data, if it can be, and not code.
    fn listed(&mut self, elements: &[Expr]) -> TokenStream {
        let values = Vec::from_iter(elements.iter().map(|element| self.expr(element).owned()));
        if values.len() <= LONGEST_RUN {
            return quote!([#(#values),*]);
        }
        if elements.iter().all(is_constant) {
            return quote!([#(#values),*].iter().copied());
        }
        let list = self.scope.names.fresh("elements");
        let pushes = Vec::from_iter(values.iter().map(|value| quote!(#list.push(#value);)));
        let pushes = in_parts(&pushes);
        quote!({ let mut #list = Vec::new(); #pushes #list })
    }

    /// Whether `expr` is a union that is better gathered than joined two sets at a time.
    pub fn is_gathered(&self, expr: &Expr) -> bool {
        let is_many = |term: &&Expr| match &term.kind {
            ExprKind::Set(_, qualifiers) => !qualifiers.is_empty(),
            other => matches!(other, ExprKind::Fold(Operator::Plus, _)),
        };
        matches!(self.spec.types[expr.ty], Type::Power(_)) && {
            let terms = terms(expr);
            terms.len() > LONGEST_RUN || terms.len() > 1 && terms.iter().any(is_many)
        }
    }

    /// Statements that add the elements of the set `expr` to `builder`.
    fn gather(&mut self, builder: &Ident, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Binary(Operator::Plus, ..) => {
                let terms = terms(expr).into_iter().map(|term| self.gather(builder, term));
                in_parts(&Vec::from_iter(terms))
            }
            ExprKind::Set(heads, qualifiers) => {
                self.scoped(|this| this.comprehension(builder, heads, qualifiers))
            }
            ExprKind::Fold(Operator::Plus, sets)
                if let ExprKind::Set(heads, qualifiers) = &sets.kind =>
            {
                self.scoped(|this| {
                    let mut steps = Steps::new();
                    this.qualifiers(qualifiers, &mut steps);
                    nest(&steps, heads.iter().map(|head| this.gather(builder, head)).collect())
                })
            }
            _ => {
                let set = self.expr(expr).borrowed();
                quote!(#builder.add(#set);)
            }
        }
    }

    pub fn fold(&mut self, operator: Operator, set: &Expr, whole: &Expr) -> TokenStream {
        let (is_int, is_sum) = (self.spec.types[whole.ty] == Type::Int, operator == Operator::Plus);
        let (total, mut steps) = (self.scope.names.fresh("total"), Steps::new());
        let terms = match &set.kind {
            ExprKind::Set(..) if is_sum && matches!(self.spec.types[whole.ty], Type::Power(_)) => {
                return self.set(whole);
            }
            // A lattice absorbs a repeated term, so the set itself is never made.
            ExprKind::Set(heads, qualifiers) if !is_int => {
                self.qualifiers(qualifiers, &mut steps);
                Vec::from_iter(heads.iter().map(|head| self.expr(head)))
            }
            _ => {
                let (set, at) = (self.expr(set).receiver(), self.place(whole.span));
                let term = self.scope.names.fresh("term");
                steps.push(Step::For(quote!(#term), quote!(#set.each(self, #at)?)));
                vec![self.stored(quote!(#term), whole.ty)]
            }
        };
        let start = match (is_int, is_sum) {
            (true, true) => quote!(0),
            (true, false) => quote!(1),
            (false, true) => self.associated(whole.ty, quote!(bottom())),
            (false, false) => self.associated(whole.ty, quote!(top())),
        };
        let method = if is_sum { quote!(join) } else { quote!(meet) };
        let take = |term: &crate::rust::Code| {
            if is_int {
                let next = self.arithmetic(operator, quote!(#total), term.owned(), whole);
                return quote!(#total = #next;);
            }
            let term = term.borrowed();
            quote!(#total.#method(#term, self)?;)
        };
        let body = nest(&steps, terms.iter().map(take).collect());
        quote!({ let mut #total = #start; #body #total })
    }

    pub fn membership(&mut self, element: &Expr, set: &Expr) -> TokenStream {
        let code = self.expr(element);
        match &set.kind {
            ExprKind::Range(low, high) => {
                let (element, low, high) =
                    (code.borrowed(), self.expr(low).owned(), self.expr(high).owned());
                quote!((#low..=#high).contains(#element))
            }
            ExprKind::Set(choices, qualifiers)
                if qualifiers.is_empty() && self.is_copy(element.ty) =>
            {
                let choices =
                    Vec::from_iter(choices.iter().map(|choice| self.expr(choice).owned()));
                let element = code.borrowed();
                quote!([#(#choices),*].contains(#element))
            }
            _ => {
                // The element comes first, as it is written.
                let mut steps = Steps::new();
                let is_calm = is_total(self.spec, element) || is_total(self.spec, set);
                let code = if is_calm {
                    code
                } else {
                    self.settle(code, element.ty, "element", &mut steps)
                };
                let (set, element) = (self.expr(set).receiver(), code.borrowed());
                block(&steps, quote!(#set.contains(#element)))
            }
        }
    }
}

/// Whether `expr` becomes a constant of Rust.
fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Element(_) | ExprKind::Text(_) => true,
        ExprKind::Pair(first, second) => is_constant(first) && is_constant(second),
        _ => false,
    }
}
