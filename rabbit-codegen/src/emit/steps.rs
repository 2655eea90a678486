//! The declarations that do work, each as a method that fills the slots of its values.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{
    Action, Definition, EquationId, Expr, GroupId, LocalId, Node, Pattern, ValueId,
};

use super::Emitter;
use crate::plan::syntax::{Var, mentioned};
use crate::plan::{Method, Round};
use crate::rust::{Steps, nest, refutable, snake, tuple};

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

    /// Evaluates the bodies once, then their derivatives until they give nothing new.
    fn rounds(&mut self, rounds: &[Round]) -> TokenStream {
        let mut variable = |local: LocalId| {
            let name = self.scope.names.fresh(&snake(&self.spec.locals[local].name));
            self.scope.locals.insert(local, self.stored(quote!(#name), self.spec.locals[local].ty));
            name
        };
        let (known, added): (Vec<_>, Vec<_>) =
            rounds.iter().map(|round| (variable(round.known), variable(round.added))).unzip();
        let bottoms = Vec::from_iter(
            rounds.iter().map(|round| self.associated(round.body.ty, quote!(bottom()))),
        );
        let mut evaluate = |expr: &Expr| self.scoped(|this| this.expr(expr).owned());
        let bodies = Vec::from_iter(rounds.iter().map(|round| evaluate(&round.body)));
        let derivatives =
            tuple(Vec::from_iter(rounds.iter().map(|round| evaluate(&round.derivative))));

        let (mut charges, mut checks, mut stores) = (Vec::new(), Vec::new(), Vec::new());
        for (((round, known), added), body) in rounds.iter().zip(&known).zip(&added).zip(&bodies) {
            let name = &self.spec.equations[round.equation].name;
            let (text, at) = (&name.text, self.place(name.span));
            let weight = if self.reads_all(rounds, round) { known } else { added };
            let charge = quote!(self.solver.meter().round(#text, #at, #weight.weight())?;);
            let ends = self.plan.solving[round.equation].finite_height;
            charges.push(if ends {
                quote!(if self.solver.meter().is_explicit() { #charge })
            } else {
                charge
            });
            checks.push(quote!(rt::require_stable(#body.leq(&#known, self)?, #text, #at)?;));
            stores.push(self.store(self.plan.snapshots[&round.equation], quote!(#known)));
        }
        let (all_added, count) = (tuple(&added), crate::rust::number(rounds.len()));
        quote! {
            #(let mut #known = #bottoms;)*
            #(let mut #added = #bodies;)*
            loop {
                self.evaluations.update(|count| count + #count);
                #(#added.subtract(&#known, self)?;)*
                if #(#added.is_bottom())&&* {
                    break;
                }
                #(#known.join(&#added, self)?;)*
                #(#charges)*
                #all_added = #derivatives;
            }
            if self.options.verify { #(#checks)* }
            #(#stores)*
        }
    }

    /// Whether some derivative goes through all that `round`'s equation has so far.
    fn reads_all(&self, rounds: &[Round], round: &Round) -> bool {
        let derivatives = rounds.iter().map(|round| Node::Expr(&round.derivative));
        mentioned(derivatives).contains(&Var::Local(round.known))
    }
}
