//! Qualifiers, as steps that loop and test.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_types::ir::{Expr, ExprKind, Pattern, PatternKind, Qualifier, Quantifier};

use super::Emitter;
use crate::plan::joins::{Access, Key, Loop, plan_loops};
use crate::plan::syntax::{is_total, only_element};
use crate::rust::{Code, Step, Steps, grouped, nest, refutable, tuple};

impl Emitter<'_> {
    /// Adds the steps that go through every choice that `qualifiers` allow.
    pub fn qualifiers(&mut self, qualifiers: &[Qualifier], steps: &mut Steps) {
        self.loops(&plan_loops(self.spec, qualifiers), steps);
    }

    pub fn loops(&mut self, loops: &[Loop], steps: &mut Steps) {
        for each in loops {
            match each {
                Loop::Guard(guard) => steps.push(Step::If(self.expr(guard).owned())),
                Loop::Each(pattern, set, access) => self.each(pattern, set, access, steps),
                Loop::Entry(key, value, map, fixed) => {
                    self.entry(key, value, map, fixed.as_ref(), steps)
                }
            }
        }
    }

    fn each(&mut self, pattern: &Pattern, set: &Expr, access: &Access, steps: &mut Steps) {
        if let (Access::Scan, Some(element)) = (access, only_element(set)) {
            let (code, hint) = (self.expr(element), self.hint(pattern));
            let element = self.settle(code, pattern.ty, &hint, steps);
            return self.pattern_once(pattern, element, steps);
        }
        let at = self.place(set.span);
        let (pattern, items) = match access {
            Access::Member(element) => {
                let source = self.keyed_source(set, [element], steps).receiver();
                let (code, hint) = (self.expr(element), self.hint(pattern));
                let element = self.settle(code, pattern.ty, &hint, steps);
                let wanted = element.borrowed();
                steps.push(Step::If(quote!(#source.contains(#wanted))));
                return self.pattern(pattern, element, steps);
            }
            Access::Index(keys) => (pattern, self.select(pattern, set, keys, steps)),
            Access::Scan | Access::Row(_) | Access::Column(_) => {
                let (pattern, items) = self.slice(pattern, set, access, steps);
                let items = items.receiver();
                (pattern, quote!(#items.each(self, #at)?))
            }
        };
        let (binder, element) = self.binder(pattern);
        steps.push(Step::For(binder, items));
        self.pattern_once(pattern, element, steps);
    }

    /// The set that a scan, or a look-up of a row or column, goes through, and the part of
    /// `pattern` that its elements are matched against.
    pub fn slice<'p>(
        &mut self,
        pattern: &'p Pattern,
        set: &Expr,
        access: &Access,
        steps: &mut Steps,
    ) -> (&'p Pattern, Code) {
        let (fixed, varying, key, method) = match (&pattern.kind, access) {
            (PatternKind::Pair(first, second), Access::Row(key)) => {
                (first, second, key, quote!(row))
            }
            (PatternKind::Pair(first, second), Access::Column(key)) => {
                (second, first, key, quote!(column))
            }
            _ => return (pattern, self.expr(set)),
        };
        let source = self.keyed_source(set, [key], steps).receiver();
        let (code, hint) = (self.expr(key), self.hint(fixed));
        let key = self.settle(code, fixed.ty, &hint, steps);
        if !matches!(fixed.kind, PatternKind::Constant(_)) {
            self.pattern(fixed, key.clone(), steps);
        }
        let key = key.owned();
        (varying, Code::Value(quote!(#source.#method(#key))))
    }

    /// A set that is looked up by `keys`. If one of them can fail, it is not evaluated for an
    /// empty set, just as the guard that it came from is not.
    fn keyed_source<'e>(
        &mut self,
        set: &Expr,
        keys: impl IntoIterator<Item = &'e Expr>,
        steps: &mut Steps,
    ) -> Code {
        let code = self.expr(set);
        let source = self.settle(code, set.ty, "source", steps);
        if !keys.into_iter().all(|key| is_total(self.spec, key)) {
            let source = source.receiver();
            steps.push(Step::If(quote!(!#source.is_bottom())));
        }
        source
    }

    fn select(
        &mut self,
        pattern: &Pattern,
        set: &Expr,
        keys: &[Key],
        steps: &mut Steps,
    ) -> TokenStream {
        let source = self.keyed_source(set, keys.iter().map(|key| &key.outer), steps).borrowed();
        let nested = |parts: Vec<TokenStream>| {
            parts.into_iter().rev().reduce(|rest, part| tuple([part, rest]))
        };
        let wanted = nested(keys.iter().map(|key| self.expr(&key.outer).owned()).collect());
        let key_type = nested(keys.iter().map(|key| self.ty(key.inner.ty)).collect());
        let set_type = self.ty(set.ty);
        let index = self.field("index", quote!(rt::Index<#set_type, #key_type>));

        let (element, mut parts) = (self.scope.names.fresh("element"), Steps::new());
        let names = self.scope.names.clone();
        self.pattern(pattern, self.reference(quote!(#element), pattern.ty), &mut parts);
        let key = nested(keys.iter().map(|key| self.expr(&key.inner).owned()).collect());
        self.scope.names = names;
        let key_of = if refutable(&parts) {
            let found = nest(&parts, quote!(return Some(#key);));
            quote!(#found None)
        } else {
            nest(&parts, quote!(Some(#key)))
        };
        let at = self.place(set.span);
        quote!(self.#index.select(#source, &#wanted, |#element| { #key_of }, self, #at)?)
    }

    fn entry(
        &mut self,
        key: &Pattern,
        value: &Pattern,
        map: &Expr,
        fixed: Option<&Expr>,
        steps: &mut Steps,
    ) {
        let source = self.expr(map);
        let (key_code, value_code) = if let Some(fixed) = fixed {
            let source = self.settle(source, map.ty, "source", steps).receiver();
            let (code, hint) = (self.expr(fixed), self.hint(key));
            let key_code = self.settle(code, key.ty, &hint, steps);
            let (name, wanted) = (self.name_for(value), key_code.borrowed());
            steps.push(Step::Do(quote!(let #name = #source.get(#wanted);)));
            steps.push(Step::If(quote!(!#name.is_bottom())));
            (key_code, self.reference(quote!(#name), value.ty))
        } else {
            let (source, at) = (source.receiver(), self.place(map.span));
            let ((k, key_code), (v, value_code)) = (self.binder(key), self.binder(value));
            steps.push(Step::For(quote!((#k, #v)), quote!(#source.entries(self, #at)?)));
            (key_code, value_code)
        };
        let mut search = Steps::new();
        self.pattern(key, key_code, &mut search);
        self.pattern(value, value_code, &mut search);
        self.once(search, steps);
    }

    /// A Rust pattern that takes an owned value apart as far as `pattern` is made of pairs.
    fn binder(&mut self, pattern: &Pattern) -> (TokenStream, Code) {
        if let PatternKind::Pair(first, second) = &pattern.kind {
            let ((a, first), (b, second)) = (self.binder(first), self.binder(second));
            return (quote!((#a, #b)), Code::pair(first, second));
        }
        let name = self.name_for(pattern);
        (quote!(#name), self.stored(quote!(#name), pattern.ty))
    }

    /// Looks for a witness, or for a counterexample.
    pub fn quantified(
        &mut self,
        quantifier: Quantifier,
        qualifiers: &[Qualifier],
        body: &Expr,
    ) -> TokenStream {
        let mut search = qualifiers.to_vec();
        require(body, quantifier == Quantifier::Some, &mut search);
        crate::queries::isolate_cases(&mut search);
        let mut steps = Steps::new();
        self.qualifiers(&search, &mut steps);
        let found = grouped(self.test(&steps));
        if quantifier == Quantifier::Some { found } else { quote!(!#found) }
    }
}

/// Adds guards which say that `formula` has the truth value `wanted`.
fn require(formula: &Expr, wanted: bool, guards: &mut Vec<Qualifier>) {
    use rabbit_types::ir::Comparison::{Equal, Unequal};
    let kind = match (&formula.kind, wanted) {
        (ExprKind::Not(operand), _) => return require(operand, !wanted, guards),
        (ExprKind::Or(left, right), false) => {
            require(left, false, guards);
            return require(right, false, guards);
        }
        (ExprKind::Compare(Unequal, left, right), false) => {
            ExprKind::Compare(Equal, left.clone(), right.clone())
        }
        (kind, true) => kind.clone(),
        (_, false) => ExprKind::Not(Box::new(formula.clone())),
    };
    guards.push(Qualifier::Guard(Expr { kind, ..*formula }));
}
