//! Closure rules. Each stage is a method, which concludes or leaves the next stage waiting.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rabbit_types::ir::{Id, LocalId, Rhs, RuleId};

use crate::emit::Emitter;
use crate::plan::rules::{Conclusion, End, RulePlan, Source, Stage};
use crate::rust::{Code, Step, Steps, nest, number, tuple};

/// A method of a rule that is being written.
struct Frame<'r> {
    plan: &'r RulePlan,
    /// The method of each stage.
    methods: &'r [Ident],
    /// The parameter that is an `rt::closure::Step`.
    step: Ident,
    /// For each conclusion, the parameter that holds its end, once that has been evaluated.
    ends: Vec<Option<Ident>>,
}

impl Emitter<'_> {
    /// The method that adds the rule `id` to a closure.
    pub(super) fn rule(&mut self, id: RuleId) -> Ident {
        if let Some(known) = self.constraints.rules.get(&id) {
            return known.clone();
        }
        let (plan, title) = (&self.plan.rules[id], format!("rule_{}", id.index() + 1));
        let name = self.members.fresh(&format!("add_{title}"));
        let stage = |position| self.members.fresh(&format!("{title}_stage_{position}"));
        let methods = Vec::from_iter((1..=plan.stages.len()).map(stage));
        let method = self.detached(&[], |this| {
            let [closure, step] = ["closure", "step"].map(|name| this.scope.names.fresh(name));
            let premises = Vec::from_iter(plan.stages.iter().map(|stage| this.premise(stage)));
            let (mut steps, at) = (Steps::new(), this.place(this.spec.rules[id].span));
            this.qualifiers(&plan.start, &mut steps);
            let ends = vec![None; plan.conclusions.len()];
            let frame = Frame { plan, methods: &methods, step: step.clone(), ends };
            let body = nest(&steps, this.proceed(&frame, 0));
            quote! {
                fn #name<'c>(&'c self, #closure: &mut rt::closure::Closure<'c>) {
                    #closure.rule(#at, [#(#premises),*], move |#step| { #body Ok(()) });
                }
            }
        });
        self.methods.push(method);
        for position in 0..methods.len() {
            let method = self.detached(&[], |this| this.stage(plan, &methods, position));
            self.methods.push(method);
        }
        self.constraints.rules.entry(id).or_insert(name).clone()
    }

    /// An `rt::closure::Premise`.
    fn premise(&mut self, stage: &Stage) -> TokenStream {
        let super::Declared { families, constructors, .. } = &self.constraints;
        let (kind, operands) = match stage.source {
            Source::Edges(left, right) => (quote!(edges), vec![&families[left], &families[right]]),
            Source::Terms(left, id) => (quote!(terms), vec![&families[left], &constructors[id]]),
            Source::Atoms(left, id) => (quote!(atoms), vec![&families[left], &constructors[id]]),
            Source::Variables(left) => (quote!(variables), vec![&families[left]]),
            Source::Probe(_, id) => (quote!(probe), vec![&constructors[id]]),
        };
        let premise = quote!(rt::closure::Premise::#kind(#(#operands),*));
        if stage.keys.is_empty() || matches!(stage.source, Source::Probe(..)) {
            return premise;
        }
        self.scoped(|this| {
            let fact = this.scope.names.fresh("fact");
            let steps = this.match_fact(stage, &fact);
            let key = this.join_key(stage.keys.iter().map(|key| key.0));
            let found = nest(&steps, quote!(return Ok(Some(#key));));
            quote!(#premise.keyed(move |#fact| { #found Ok(None) }))
        })
    }

    fn join_key(&mut self, locals: impl Iterator<Item = LocalId>) -> TokenStream {
        let parts = locals.map(|local| self.local(local).borrowed());
        match parts.reduce(|earlier, part| tuple([earlier, part])) {
            Some(values) => quote!(rt::closure::Key::of(#values)),
            None => quote!(rt::closure::Key::default()),
        }
    }

    fn match_fact(&mut self, stage: &Stage, fact: &Ident) -> Steps {
        let mut steps = Steps::new();
        if let Some(left) = &stage.left {
            self.pattern(left, Code::Copy(quote!(#fact.left)), &mut steps);
        }
        match &stage.right {
            Some(Rhs::Variable(right)) => {
                self.pattern(right, Code::Copy(quote!(#fact.right)), &mut steps);
            }
            Some(Rhs::Term(id, Some(argument))) => {
                let (store, id) = (self.constraint_store(), &self.constraints.constructors[*id]);
                let found = quote!(#store.argument(#id, #fact.right));
                self.operand_pattern(Some(argument), found, &mut steps);
            }
            Some(Rhs::Term(_, None)) | None => {}
        }
        steps
    }

    fn stage(&mut self, plan: &RulePlan, methods: &[Ident], position: usize) -> TokenStream {
        let (stage, name) = (&plan.stages[position], &methods[position]);
        let [step, fact] = ["step", "fact"].map(|name| self.scope.names.fresh(name));
        let (mut parameters, mut steps) = self.receive(&stage.captures);
        let mut end = |conclusion: &Conclusion| {
            let (name, ty) = match end_by(conclusion, position)? {
                End::Left => (self.scope.names.fresh("left"), quote!(Variable)),
                End::Right => (self.scope.names.fresh("right"), quote!(Side)),
            };
            parameters.push(quote!(#name: rt::closure::#ty));
            Some(name)
        };
        let ends = plan.conclusions.iter().map(&mut end).collect();
        steps.extend(self.match_fact(stage, &fact));
        self.qualifiers(&stage.qualifiers, &mut steps);
        let frame = Frame { plan, methods, step: step.clone(), ends };
        let body = nest(&steps, self.proceed(&frame, position + 1));
        quote! {
            fn #name<'c>(
                &'c self,
                #step: &mut rt::closure::Step<'c>,
                #fact: rt::closure::Fact,
                #(#parameters),*
            ) -> rt::Result<()> {
                #body
                Ok(())
            }
        }
    }

    /// Statements that wait for the stage at `next`, or conclude if there is none.
    fn proceed(&mut self, frame: &Frame, next: usize) -> TokenStream {
        let step = &frame.step;
        let Some(stage) = frame.plan.stages.get(next) else {
            let conclude = |position| {
                let [left, right] =
                    [End::Left, End::Right].map(|it| self.side(frame, position, it));
                quote!(#step.conclude(#left, #right);)
            };
            return (0..frame.ends.len()).map(conclude).collect();
        };
        let (mut steps, mut captured, mut arguments) = (Steps::new(), Vec::new(), Vec::new());
        // The closure that waits must own what it passes on.
        for &var in &stage.captures {
            let (mut code, ty) = self.captured(var);
            if !(self.is_copy(ty) && code.is_atom()) {
                let (name, value) = (self.scope.names.fresh("captured"), code.owned());
                steps.push(Step::Do(quote!(let #name = #value;)));
                code = self.stored(quote!(#name), ty);
            }
            arguments.push(self.argument(&code, ty));
            captured.push(code.owned());
        }
        let wait = if let Source::Probe(variable, _) = &stage.source {
            let variable = self.expr(variable).owned();
            let key = captured.into_iter().rev().reduce(|rest, first| tuple([first, rest]));
            let (key, (ends, stand_ins)) = (key.unwrap_or(quote!(())), self.ends(frame, next));
            arguments.extend(stand_ins);
            (quote!(probe), quote!(#variable, #key, &[#(#ends),*]))
        } else {
            arguments.extend(frame.ends.iter().flatten().map(|end| quote!(#end)));
            (quote!(join), self.join_key(stage.keys.iter().map(|key| key.1)))
        };
        let ((wait, operands), method) = (wait, &frame.methods[next]);
        let fact = self.scope.names.fresh("next");
        let body = quote!(move |#step, #fact| self.#method(#step, #fact, #(#arguments),*));
        nest(&steps, quote!(#step.#wait(#operands, #body);))
    }

    /// The ends that are given to the probe at `next`, and what stands for each in there.
    fn ends(&mut self, frame: &Frame, next: usize) -> (Vec<TokenStream>, Vec<TokenStream>) {
        let (step, mut ends, mut stand_ins) = (&frame.step, Vec::new(), Vec::new());
        for (position, conclusion) in frame.plan.conclusions.iter().enumerate() {
            let Some(end) = end_by(conclusion, next) else { continue };
            let (side, slot) = (self.side(frame, position, end), number(ends.len()));
            let (given, stand_in) = match end {
                End::Left => (quote!(Left(#side)), quote!(left(#slot))),
                End::Right => (quote!(Right(#side.into())), quote!(right(#slot))),
            };
            ends.push(quote!(rt::closure::End::#given));
            stand_ins.push(quote!(#step.#stand_in));
        }
        (ends, stand_ins)
    }

    /// One side of the conclusion at `position`.
    fn side(&mut self, frame: &Frame, position: usize, side: End) -> TokenStream {
        let conclusion = &frame.plan.conclusions[position];
        match (&frame.ends[position], side) {
            (Some(name), _) if conclusion.end.is_some_and(|end| end.0 == side) => quote!(#name),
            (_, End::Left) => self.expr(&conclusion.left).owned(),
            (_, End::Right) => self.right_side(&conclusion.right),
        }
    }
}

/// The end of `conclusion`, if the stage at `position` gets it.
fn end_by(conclusion: &Conclusion, position: usize) -> Option<End> {
    conclusion.end.filter(|&(_, from)| from <= position).map(|(end, _)| end)
}
