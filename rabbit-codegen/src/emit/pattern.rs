//! Patterns, as steps that test a value and bind its parts.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{LocalId, Node, Pattern, PatternKind, Type, TypeId};

use super::{Emitter, HostBinding};
use crate::plan::syntax::{Var, bound};
use crate::rust::{Code, Step, Steps, grouped, nest, number, refutable, snake};

impl Emitter<'_> {
    /// Adds the steps that match `value` against `pattern`, and brings its variables into scope.
    /// Every way through the steps is a match; the first is the one that counts.
    pub fn pattern(&mut self, pattern: &Pattern, value: Code, steps: &mut Steps) {
        let ty = pattern.ty;
        match &pattern.kind {
            PatternKind::Wildcard => drop(self.settle(value, ty, "ignored", steps)),
            PatternKind::Bind(local) => self.bind(*local, value, steps),
            PatternKind::As(local, inner) => {
                self.bind(*local, value, steps);
                self.scope.owners.remove(local);
                self.pattern(inner, self.scope.locals[local].clone(), steps);
            }
            PatternKind::Constant(constant) => {
                steps.push(Step::If(self.equals(&value, constant, true)))
            }
            PatternKind::Pair(first, second) => {
                let (a, b) = self.halves(value, ty, [first, second].map(|p| self.hint(p)), steps);
                self.pattern(first, a, steps);
                self.pattern(second, b, steps);
            }
            PatternKind::Cast(summand, inner) => self.uncast(*summand, inner, value, ty, steps),
            PatternKind::Set { elements, open } => {
                let members = Vec::from_iter(elements.iter().map(|element| vec![element]));
                self.members(&members, *open, value, pattern, steps);
            }
            PatternKind::Map { entries, open } => {
                let members = Vec::from_iter(entries.iter().map(|(key, value)| vec![key, value]));
                self.members(&members, *open, value, pattern, steps);
            }
            PatternKind::Range(low, high) => {
                let (from, to) = (self.name_for(low), self.name_for(high));
                let set = value.receiver();
                steps.push(Step::IfLet(quote!(Some((#from, #to))), quote!(#set.as_range())));
                self.pattern(low, Code::Copy(quote!(#from)), steps);
                self.pattern(high, Code::Copy(quote!(#to)), steps);
            }
            PatternKind::Guard(inner, guard) => {
                self.pattern(inner, value, steps);
                steps.push(Step::If(self.expr(guard).owned()));
            }
            PatternKind::Or(..) => self.alternatives(pattern, value, steps),
            PatternKind::Host(host) => self.host_pattern(host, pattern, value, steps),
            PatternKind::Variable(family, index) => {
                self.variable_pattern(*family, index.as_deref(), &value, steps)
            }
        }
    }

    /// Like [`Self::pattern`], with at most one way through the steps.
    pub fn pattern_once(&mut self, pattern: &Pattern, value: Code, steps: &mut Steps) {
        let mut own = Steps::new();
        self.pattern(pattern, value, &mut own);
        self.once(own, steps);
    }

    /// Adds the first way through `search`.
    pub fn once(&mut self, search: Steps, steps: &mut Steps) {
        if search.iter().any(|step| matches!(step, Step::For(..) | Step::Either(_))) {
            steps.push(Step::Once(self.scope.names.label("matched"), search));
        } else {
            steps.extend(search);
        }
    }

    /// A good name for what `pattern` is matched against.
    pub fn hint(&self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Bind(local) | PatternKind::As(local, _) => {
                snake(&self.spec.locals[*local].name)
            }
            PatternKind::Guard(inner, _) => self.hint(inner),
            _ => snake(&self.title(pattern.ty)),
        }
    }

    pub fn name_for(&mut self, pattern: &Pattern) -> Ident {
        let hint = self.hint(pattern);
        self.scope.names.fresh(&hint)
    }

    pub fn bind(&mut self, local: LocalId, value: Code, steps: &mut Steps) {
        let variable = &self.spec.locals[local];
        if matches!(value, Code::Value(_)) {
            self.scope.owners.insert(local);
        }
        let code = if value.is_atom() || matches!(value, Code::Pair(..)) {
            self.settle(value, variable.ty, &variable.name, steps)
        } else {
            self.named(value, variable.ty, &variable.name, steps)
        };
        self.scope.locals.insert(local, code);
    }

    /// The two parts of the pair `value`, which get the `names` if they need any.
    pub fn halves(
        &mut self,
        value: Code,
        ty: TypeId,
        names: [String; 2],
        steps: &mut Steps,
    ) -> (Code, Code) {
        let (first, second) = self.parts_of(ty);
        let whole = value.receiver();
        match value {
            Code::Pair(first, second) => (*first, *second),
            Code::Place(_) | Code::Ref(_) | Code::Copy(_) if value.is_trivial() => {
                (self.stored(quote!(#whole.0), first), self.stored(quote!(#whole.1), second))
            }
            Code::Place(_) | Code::Ref(_) => {
                let value = self.named(value, ty, "pair", steps);
                self.halves(value, ty, names, steps)
            }
            Code::Value(_) | Code::Copy(_) => {
                let [a, b] = names.map(|name| self.scope.names.fresh(&name));
                steps.push(Step::Do(quote!(let (#a, #b) = #whole;)));
                (self.made(quote!(#a), first), self.made(quote!(#b), second))
            }
        }
    }

    fn uncast(
        &mut self,
        summand: usize,
        inner: &Pattern,
        value: Code,
        ty: TypeId,
        steps: &mut Steps,
    ) {
        let name = self.name_for(inner);
        let part = if let Type::Order(_) = self.spec.types[ty] {
            let order = value.receiver();
            steps.push(Step::IfLet(quote!(Some(#name)), quote!(#order.base(self)?)));
            self.made(quote!(#name), inner.ty)
        } else {
            let (variant, subject) = (self.variant(summand, ty), self.argument(&value, ty));
            steps.push(Step::IfLet(quote!(#variant(#name)), subject));
            if self.is_copy(ty) {
                Code::Copy(quote!(#name))
            } else {
                self.reference(quote!(#name), inner.ty)
            }
        };
        self.pattern(inner, part, steps);
    }

    /// Tries each assignment of distinct elements, or entries, to `members`.
    fn members(
        &mut self,
        members: &[Vec<&Pattern>],
        open: bool,
        value: Code,
        whole: &Pattern,
        steps: &mut Steps,
    ) {
        let collection = self.settle(value, whole.ty, "collection", steps).receiver();
        if open && members.is_empty() {
            return;
        }
        let (at, count) = (self.place(whole.span), number(members.len()));
        if !open {
            steps.push(Step::If(
                quote!(#collection.is_finite() && #collection.size(self, #at)? == #count),
            ));
        }
        if members.iter().flatten().all(|part| self.plan.ignores(part)) {
            let enough = quote!(!#collection.is_finite() || #collection.size(self, #at)? >= #count);
            return steps.extend(open.then_some(Step::If(enough)));
        }
        let listed = self.scope.names.fresh("members");
        steps.push(Step::Do(quote!(let #listed = #collection.in_order(self, #at)?;)));
        let mut taken: Vec<Ident> = Vec::new();
        for parts in members {
            let position = self.scope.names.fresh("position");
            let names = Vec::from_iter(parts.iter().map(|part| self.name_for(part)));
            let member = crate::rust::tuple(&names);
            steps.push(Step::For(quote!((#position, #member)), quote!(#listed.iter().enumerate())));
            steps.extend(taken.iter().map(|earlier| Step::If(quote!(#position != #earlier))));
            for (part, name) in parts.iter().zip(names) {
                self.pattern(part, self.reference(quote!(#name), part.ty), steps);
            }
            taken.push(position);
        }
    }

    fn alternatives(&mut self, pattern: &Pattern, value: Code, steps: &mut Steps) {
        let value = self.settle(value, pattern.ty, "subject", steps);
        let vars = bound(pattern);
        let shared = Vec::from_iter(vars.iter().map(|&var| self.shared_names(var)));
        let mut ways = Vec::new();
        for alternative in alternatives(pattern) {
            let mut way = Steps::new();
            self.pattern(alternative, value.clone(), &mut way);
            for (var, (name, origin)) in vars.iter().zip(&shared) {
                way.push(Step::Do(match var {
                    Var::Local(local) => {
                        let value = self.scope.locals[local].owned();
                        quote!(let #name = #value;)
                    }
                    Var::Host(variable) => {
                        let HostBinding { name: own, origin: from, .. } =
                            &self.scope.hosts[variable];
                        let from = from.owned();
                        quote!(let (#name, #origin) = (#own, #from);)
                    }
                }));
            }
            ways.push(way);
        }
        for (var, (name, origin)) in vars.iter().zip(shared) {
            match *var {
                Var::Local(local) => {
                    self.scope.owners.remove(&local);
                    let code = self.stored(quote!(#name), self.spec.locals[local].ty);
                    self.scope.locals.insert(local, code);
                }
                Var::Host(variable) => {
                    let origin_type = self.scope.hosts[&variable].origin_type;
                    let origin = self.stored(quote!(#origin), origin_type);
                    self.scope.hosts.insert(variable, HostBinding { name, origin, origin_type });
                }
            }
        }
        if !vars.is_empty() {
            return steps.push(Step::Either(ways));
        }
        let tests = Vec::from_iter(ways.iter().map(|way| grouped(self.test(way))));
        steps.push(Step::If(quote!(#(#tests)||*)));
    }

    /// The names under which all alternatives bind `var`, and the value that it is a part of.
    fn shared_names(&mut self, var: Var) -> (Ident, Option<Ident>) {
        match var {
            Var::Local(local) => {
                (self.scope.names.fresh(&snake(&self.spec.locals[local].name)), None)
            }
            Var::Host(variable) => {
                let name = snake(&self.spec.host_variables[variable]);
                (
                    self.scope.names.fresh(&name),
                    Some(self.scope.names.fresh(&format!("{name}_origin"))),
                )
            }
        }
    }

    /// Whether there is a way through `steps`.
    pub fn test(&mut self, steps: &[Step]) -> TokenStream {
        match steps {
            [Step::If(test)] => test.clone(),
            _ if !refutable(steps) => crate::rust::block(steps, quote!(true)),
            _ => {
                let label = self.scope.names.label("found");
                let search = nest(steps, quote!(break #label true;));
                quote!(#label: { #search false })
            }
        }
    }
}

fn alternatives(pattern: &Pattern) -> Vec<&Pattern> {
    let PatternKind::Or(..) = pattern.kind else { return vec![pattern] };
    let sides = Node::Pattern(pattern).children().into_iter();
    sides
        .flat_map(|side| if let Node::Pattern(side) = side { alternatives(side) } else { vec![] })
        .collect()
}
