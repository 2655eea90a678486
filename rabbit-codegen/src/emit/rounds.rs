//! Recursive equations without arguments that need no solver.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Expr, LocalId, Node, Type};

use super::Emitter;
use crate::plan::syntax::{Var, mentioned};
use crate::plan::{Move, Round};
use crate::rust::{Steps, nest, snake, tuple};

impl Emitter<'_> {
    /// Brings `local` into scope as a variable that the caller declares.
    fn variable(&mut self, local: LocalId) -> Ident {
        let name = self.scope.names.fresh(&snake(&self.spec.locals[local].name));
        self.scope.locals.insert(local, self.stored(quote!(#name), self.spec.locals[local].ty));
        name
    }

    /// A statement that fails unless `body` gives no more than is `known`.
    fn check_stable(&mut self, round: &Round, body: &TokenStream, known: &Ident) -> TokenStream {
        let name = &self.spec.equations[round.equation].name;
        let (text, at, again) =
            (&name.text, self.place(name.span), self.scope.names.fresh("again"));
        quote!(let #again = #body; rt::require_stable(#again.leq(&#known, self)?, #text, #at)?;)
    }

    /// Evaluates the body once, and closes that under the `moves`.
    pub(super) fn transitive(&mut self, round: &Round, moves: &[Move]) -> TokenStream {
        let known = self.variable(round.known);
        let bottom = self.associated(round.body.ty, quote!(bottom()));
        let body = self.scoped(|this| this.expr(&round.body).owned());
        let at = self.place(round.body.span);
        let [from, next] = ["from", "next"].map(|name| self.scope.names.fresh(name));
        let mut closings = Vec::new();
        for (is_second, close) in [(false, quote!(close_firsts)), (true, quote!(close_seconds))] {
            let step = |step: &Move| {
                self.scoped(|this| {
                    let (mut steps, value) = (Steps::new(), this.stored(quote!(#from), step.to.ty));
                    this.scope.locals.insert(step.from, value);
                    this.qualifiers(&step.qualifiers, &mut steps);
                    let to = this.expr(&step.to).owned();
                    let pushes = nest(&steps, quote!(#next.push(#to);));
                    if moves.len() == 1 { pushes } else { quote!({ #pushes }) }
                })
            };
            let steps =
                Vec::from_iter(moves.iter().filter(|it| it.is_second == is_second).map(step));
            closings.extend((!steps.is_empty()).then(|| {
                quote!(#known = #known.#close(&mut |#from, #next| { #(#steps)* Ok(()) }, self, #at)?;)
            }));
        }
        let check = self.check_stable(round, &body, &known);
        let store = self.store(self.plan.snapshots[&round.equation], quote!(#known));
        quote! {
            self.evaluations.update(|count| count + 1);
            let mut #known = #bottom;
            #known = #body;
            #(#closings)*
            if self.options.verify { #check }
            #store
        }
    }

    /// Evaluates the bodies once, then their derivatives until they give nothing new.
    pub(super) fn rounds(&mut self, rounds: &[Round]) -> TokenStream {
        let (known, added): (Vec<_>, Vec<_>) = rounds
            .iter()
            .map(|round| (self.variable(round.known), self.variable(round.added)))
            .unzip();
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
            let weight = match self.spec.types[round.body.ty] {
                _ if self.reads_all(rounds, round) => quote!(#known.weight()),
                Type::Power(element) if self.spec.types[element] == Type::Int => {
                    quote!(#added.weight())
                }
                // Making room among sorted elements moves some of them.
                _ => quote!(#added.weight() + #known.weight() / 32),
            };
            let charge = quote!(self.solver.meter().round(#text, #at, #weight)?;);
            let ends = self.plan.solving[round.equation].finite_height;
            charges.push(if ends {
                quote!(if self.solver.meter().is_explicit() { #charge })
            } else {
                charge
            });
            checks.push(self.check_stable(round, body, known));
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
                #all_added = #derivatives;
                #(#charges)*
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
