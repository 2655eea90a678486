//! The declarations that do work, each as a method that fills the slots of its values.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Action, Definition, EquationId, Expr, GroupId, LocalId, Pattern, ValueId};

use super::Emitter;
use crate::plan::Method;
use crate::rust::{Steps, nest, refutable, snake};

/// A step that has a method.
pub(crate) struct Task {
    /// Its position among the spec's steps.
    pub position: usize,
    /// What it declares.
    pub name: String,
    pub method: Ident,
}

impl Emitter<'_> {
    /// The field that holds `value`.
    pub fn slot(&mut self, value: ValueId) -> Ident {
        if !self.slots.contains_key(&value) {
            let declared = &self.spec.values[value];
            let ty = self.ty(declared.ty);
            let field = self.field(&snake(&declared.name.text), quote!(rt::Slot<#ty>));
            self.slots.insert(value, field);
        }
        self.slots[&value].clone()
    }

    pub(super) fn define_steps(&mut self) -> Vec<Task> {
        let mut tasks = Vec::new();
        for (position, step) in self.spec.steps.iter().enumerate() {
            let Some((name, body)) = self.detached(&[], |this| this.action(&step.action)) else {
                continue;
            };
            let first = name.split(',').next().unwrap_or_default();
            let method = self.members.fresh(&format!("solve_{}", snake(first)));
            self.methods.push(quote!(fn #method(&self) -> rt::Result<()> { #body }));
            tasks.push(Task { position, name, method });
        }
        tasks
    }

    /// What `action` declares, and the body of its method, if it has work to do.
    fn action(&mut self, action: &Action) -> Option<(String, TokenStream)> {
        let (names, body): (Vec<&str>, _) = match action {
            Action::Input { .. } => return None,
            Action::Val { pattern, expr, values } => {
                let names = values.iter().map(|value| self.spec.values[value.1].name.text.as_str());
                (names.collect(), self.val(pattern, expr, values))
            }
            Action::Solve(group) => {
                let members = self.spec.groups[*group].equations.iter();
                let constants = members.filter(|id| self.plan.snapshots.contains_key(id));
                let names =
                    Vec::from_iter(constants.map(|&id| self.spec.equations[id].name.text.as_str()));
                names.first()?;
                (names, self.solve_group(*group))
            }
            Action::Close(system) => {
                let (sets, close) = (&self.spec.systems[*system].sets, self.close(*system));
                let names =
                    sets.iter().map(|&set| self.spec.constraint_sets[set].name.text.as_str());
                (names.collect(), quote!(#close Ok(())))
            }
        };
        Some((if names.is_empty() { "_".to_owned() } else { names.join(", ") }, body))
    }

    fn val(
        &mut self,
        pattern: &Pattern,
        expr: &Expr,
        values: &[(LocalId, ValueId)],
    ) -> TokenStream {
        let (mut code, mut steps) = (self.expr(expr), Steps::new());
        if let (rabbit_types::ir::PatternKind::Bind(_), [(_, value)]) = (&pattern.kind, values) {
            let store = self.store(*value, code.owned());
            return quote!(#store Ok(()));
        }
        code = self.settle(code, expr.ty, "value", &mut steps);
        let mut search = Steps::new();
        self.pattern(pattern, code.clone(), &mut search);
        let stores = Vec::from_iter(
            values
                .iter()
                .map(|(local, value)| self.store(*value, self.scope.locals[local].owned())),
        );
        if !refutable(&search) {
            return nest(&[steps, search].concat(), quote!(#(#stores)* Ok(())));
        }
        let (found, subject, at) = (
            nest(&search, quote!(#(#stores)* return Ok(());)),
            code.borrowed(),
            self.place(pattern.span),
        );
        nest(&steps, quote!(#found Err(rt::no_match(#subject, self, #at))))
    }

    pub(super) fn store(&mut self, value: ValueId, code: TokenStream) -> TokenStream {
        let slot = self.slot(value);
        quote!(self.#slot.set(#code);)
    }

    /// Solves the equations of `group` that have no argument, callees first.
    fn solve_group(&mut self, group: GroupId) -> TokenStream {
        let members = self.spec.groups[group]
            .equations
            .iter()
            .filter(|id| self.plan.snapshots.contains_key(id));
        let components = std::collections::BTreeSet::from_iter(
            members.clone().map(|&id| self.plan.solving[id].component),
        );
        let mut direct = TokenStream::new();
        for component in components.into_iter().map(|position| &self.plan.components[position]) {
            let first = component.equations[0];
            let body = match &component.method {
                Method::Once => self.detached(&[], |this| this.evaluate_once(first)),
                Method::Rounds(rounds) => self.detached(&[], |this| this.rounds(rounds)),
                Method::Transitive(round, moves) => {
                    self.detached(&[], |this| this.transitive(round, moves))
                }
                Method::Solver => continue,
            };
            if members.clone().count() == component.equations.len() {
                return quote!(#body Ok(()));
            }
            let method = self
                .members
                .fresh(&format!("find_{}", snake(&self.spec.equations[first].name.text)));
            self.methods.push(quote!(fn #method(&self) -> rt::Result<()> { #body Ok(()) }));
            direct.extend(quote!(self.#method()?;));
        }
        let is_solver = |id: &&EquationId| {
            matches!(self.plan.components[self.plan.solving[**id].component].method, Method::Solver)
        };
        let solved = Vec::from_iter(members.filter(is_solver).copied());
        let markers = Vec::from_iter(solved.iter().map(|&id| self.equation(id).marker));
        let keep = |(&id, marker): (&EquationId, &Ident)| {
            let span = self.spec.equations[id].name.span;
            let value = self.result_of(id, quote!(rt::solve::keep::<#marker, _>(self)?), span);
            self.store(self.plan.snapshots[&id], value)
        };
        let stores = Vec::from_iter(solved.iter().zip(&markers).map(keep));
        let verify = (!solved.is_empty()).then(
            || quote!(if self.options.verify { #(rt::solve::verify::<#markers, _>(self)?;)* }),
        );
        quote!(#direct #(rt::solve::call::<#markers, _>(self, (), ())?;)* #verify #(#stores)* Ok(()))
    }

    fn evaluate_once(&mut self, id: EquationId) -> TokenStream {
        let Definition::Constant(body) = &self.spec.equations[id].definition else {
            unreachable!("it has no argument")
        };
        let value = self.expr(body).owned();
        let store = self.store(self.plan.snapshots[&id], value);
        quote!(self.evaluations.update(|count| count + 1); #store)
    }
}
