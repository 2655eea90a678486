//! Constraint systems, closed by trying every rule on every choice of constraints.

use std::collections::{BTreeMap, BTreeSet};

use rabbit_types::ir::{Premise, Rhs, Rule, System, SystemId};

use super::value::{Env, Val};
use super::{Oracle, Result};

/// Each is a variable, and the variable or term that flows into it.
type Constraints = BTreeSet<(Val, Val)>;

impl<'s> Oracle<'s> {
    pub(super) fn close(&mut self, id: SystemId) -> Result<()> {
        let system = &self.spec.systems[id];
        let mut all = Constraints::new();
        for &equation in &system.equations {
            self.points(equation)?;
        }
        for (_, unknown) in
            self.unknowns.iter().filter(|(key, _)| system.equations.contains(&key.0))
        {
            unknown.post.iter().for_each(|value| gather(value, &mut all));
        }
        loop {
            let before = all.clone();
            self.spend(before.len().pow(2) as u64)?;
            for (x, y) in &before {
                let terms = before.iter().filter(|(left, term)| left == y && self.is_atomic(term));
                all.extend(terms.map(|(_, term)| (x.clone(), term.clone())));
            }
            for &rule in &system.rules {
                self.conclude(&self.spec.rules[rule], &before, &mut all)?;
            }
            if all == before {
                break;
            }
        }
        let solution = match system.images.is_empty() {
            true => self.atomic_terms(&all),
            false => self.interpret(system, &all)?,
        };
        self.solutions.insert(id, solution);
        Ok(())
    }

    fn is_atomic(&self, term: &Val) -> bool {
        matches!(term, Val::Term(constructor, _) if self.spec.constructors[*constructor].atomic)
    }

    /// What stands for the solution of a system without images.
    fn atomic_terms(&self, all: &Constraints) -> BTreeMap<Val, Val> {
        let terms_of = |variable: &Val| {
            let own = all.iter().filter(|(left, term)| left == variable && self.is_atomic(term));
            Val::Set(own.map(|(_, term)| term.clone()).collect())
        };
        all.iter().map(|(variable, _)| (variable.clone(), terms_of(variable))).collect()
    }

    fn conclude(
        &mut self,
        rule: &'s Rule,
        known: &Constraints,
        all: &mut Constraints,
    ) -> Result<()> {
        let mut envs = vec![Env::default()];
        for premise in &rule.premises {
            for env in std::mem::take(&mut envs) {
                envs.extend(self.satisfy(premise, known, &env)?);
            }
        }
        for env in envs {
            for conclusion in &rule.conclusions {
                gather(&self.eval(conclusion, &env)?, all);
            }
        }
        Ok(())
    }

    fn satisfy(
        &mut self,
        premise: &'s Premise,
        known: &Constraints,
        env: &Env,
    ) -> Result<Vec<Env>> {
        let (left, right) = match premise {
            Premise::Qualifier(qualifier) => return self.pass(qualifier, env),
            Premise::Constraint(left, right) => (left, right),
        };
        let mut envs = Vec::new();
        for (variable, source) in known {
            let Some(env) = self.first_match(left, variable, env)? else { continue };
            envs.extend(match (right, source) {
                (Rhs::Variable(pattern), _) => self.first_match(pattern, source, &env)?,
                (Rhs::Term(wanted, pattern), Val::Term(given, argument)) if wanted == given => self
                    .match_optional(pattern.as_ref(), argument.as_deref(), &env)?
                    .into_iter()
                    .next(),
                _ => None,
            });
        }
        Ok(envs)
    }

    fn interpret(&mut self, system: &'s System, all: &Constraints) -> Result<BTreeMap<Val, Val>> {
        let mut solution = BTreeMap::new();
        loop {
            let before = solution.clone();
            for (variable, source) in all {
                let Val::Variable(family, _) = variable else {
                    panic!("{variable:?} is no variable")
                };
                let ty = self.spec.constraint_sets[self.spec.families[*family].set].ty;
                let part = self.denotation(system, source, &before)?;
                let whole = self.join(ty, &substitute(variable, &solution), &part)?;
                solution.insert(variable.clone(), whole);
            }
            if solution == before {
                return Ok(solution);
            }
        }
    }

    fn denotation(
        &mut self,
        system: &'s System,
        of: &Val,
        solution: &BTreeMap<Val, Val>,
    ) -> Result<Val> {
        let Val::Term(constructor, argument) = of else { return Ok(substitute(of, solution)) };
        let mut images = system.images.iter().map(|&image| &self.spec.images[image]);
        let Some(image) = images.find(|image| image.constructor == *constructor) else {
            return Ok(Val::Set([].into()));
        };
        let env = match image.parameter.zip(argument.as_deref()) {
            Some((parameter, argument)) => {
                Env::default().with(parameter, substitute(argument, solution))
            }
            None => Env::default(),
        };
        self.eval(&image.body, &env)
    }
}

/// Replaces each variable in a tuple by its solution.
fn substitute(value: &Val, solution: &BTreeMap<Val, Val>) -> Val {
    match value {
        Val::Variable(..) => solution.get(value).cloned().unwrap_or(Val::Set([].into())),
        Val::Pair(a, b) => Val::pair(substitute(a, solution), substitute(b, solution)),
        other => other.clone(),
    }
}

fn gather(value: &Val, all: &mut Constraints) {
    match value {
        Val::Constraint(left, right) => all.extend([((**left).clone(), (**right).clone())]),
        Val::Cast(_, inner) => gather(inner, all),
        Val::Pair(a, b) => [a, b].into_iter().for_each(|part| gather(part, all)),
        Val::Set(elements) => elements.iter().for_each(|element| gather(element, all)),
        Val::Map(entries, _) => entries.values().for_each(|value| gather(value, all)),
        _ => {}
    }
}
