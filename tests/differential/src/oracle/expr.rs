//! Expressions and functions.

use std::collections::BTreeSet;

use rabbit_types::ir::{Comparison, Expr, ExprKind, FunctionId, LocalId, Match, Quantifier, Rhs};

use super::equations::Feeds;
use super::value::{Env, Val};
use super::{DEPTH, Failure, NoResult, Oracle, Result};

#[derive(Clone)]
pub struct Closure<'s> {
    body: &'s Match,
    env: Env,
}

impl<'s> Oracle<'s> {
    pub(super) fn eval(&mut self, expr: &'s Expr, env: &Env) -> Result<Val> {
        self.spend(1)?;
        self.depth += 1;
        let value = self.eval_kind(expr, env)?;
        self.depth -= 1;
        Ok(value)
    }

    pub(super) fn spend(&mut self, fuel: u64) -> Result<()> {
        let left = self.fuel.checked_sub(fuel).filter(|_| self.depth < DEPTH);
        self.fuel = left.ok_or(NoResult::Unknown("too much work"))?;
        Ok(())
    }

    /// Evaluates a condition, which feeds nothing.
    pub(super) fn test(&mut self, condition: &'s Expr, env: &Env) -> Result<bool> {
        Ok(self.apart(|oracle| oracle.truth(condition, env))?.0)
    }

    fn truth(&mut self, expr: &'s Expr, env: &Env) -> Result<bool> {
        Ok(self.eval(expr, env)? == Val::Bool(true))
    }

    fn eval_kind(&mut self, expr: &'s Expr, env: &Env) -> Result<Val> {
        use ExprKind as E;
        let ty = expr.ty;
        Ok(match &expr.kind {
            E::Int(number) => Val::Int(*number),
            E::Bool(truth) => Val::Bool(*truth),
            E::Element(position) => Val::Element(*position),
            E::Text(text) => Val::Symbol(text.clone()),
            E::Top => self.extreme(ty, true)?,
            E::Bottom => self.bottom(ty)?,
            E::Local(local) => {
                self.trace.feeds.extend(env[*local].1.iter().cloned());
                env[*local].0.clone()
            }
            E::Value(value) => self.values[value].clone(),
            E::Function(function) => Val::Function(*function),
            E::Equation(equation) => self.mention(*equation)?,
            E::Escape(_) => return Err(NoResult::Unknown("an escape")),
            E::Trace(..) => unreachable!("only the code generator makes these"),

            E::Cast(side, inner) => {
                let inner = self.eval(inner, env)?;
                self.cast(ty, *side, inner)?
            }
            E::Pair(a, b) => Val::pair(self.eval(a, env)?, self.eval(b, env)?),
            E::First(pair) => self.eval(pair, env)?.parts().0.clone(),
            E::Second(pair) => self.eval(pair, env)?.parts().1.clone(),
            E::Binary(op, a, b) => {
                let a = self.eval(a, env)?;
                let b = self.eval(b, env)?;
                self.operate(*op, ty, &a, &b)?
            }
            E::Compare(comparison, a, b) => Val::Bool(self.compare(*comparison, a, b, env)?),
            E::In(element, set) => {
                let element = self.eval(element, env)?;
                Val::Bool(self.eval(set, env)?.contains(&element))
            }
            E::Not(a) => Val::Bool(!self.truth(a, env)?),
            E::And(a, b) => Val::Bool(self.truth(a, env)? && self.truth(b, env)?),
            E::Or(a, b) => Val::Bool(self.truth(a, env)? || self.truth(b, env)?),
            E::Quantified(quantifier, qualifiers, body) => {
                let mut truths = Vec::new();
                for env in self.qualify(qualifiers, env)? {
                    truths.push(self.truth(body, &env)?);
                }
                Val::Bool(quantify(*quantifier, truths))
            }

            E::If(condition, yes, no) => {
                let taken = if self.test(condition, env)? { yes } else { no };
                self.eval(taken, env)?
            }
            E::Case(subject, clauses) => {
                let (value, feeds) = self.in_parts(subject, env)?;
                self.select(clauses, &value, &feeds, env)?
            }
            E::Recursive(functions, body) => {
                let env = self.define(functions, env);
                self.eval(body, &env)?
            }
            E::Lambda(body) => {
                self.closures.push(Closure { body, env: env.clone() });
                Val::Closure(self.closures.len() - 1)
            }
            E::Apply(function, argument) => self.apply(function, argument, env)?,

            E::Universe => {
                Val::Set(self.members(ty, &Val::AllBut(BTreeSet::new()))?.into_iter().collect())
            }
            E::Range(low, high) => {
                let low = self.eval(low, env)?.int();
                let high = self.eval(high, env)?.int();
                self.spend(high.abs_diff(low).saturating_mul(100))?;
                Val::Set((low..=high).map(Val::Int).collect())
            }
            E::Set(elements, qualifiers) => {
                let mut set = BTreeSet::new();
                for env in self.qualify(qualifiers, env)? {
                    for element in elements {
                        set.insert(self.eval(element, &env)?);
                    }
                }
                Val::Set(set)
            }
            E::Fold(op, set) => {
                let value = self.eval(set, env)?;
                self.fold(*op, ty, &self.members(set.ty, &value)?)?
            }
            E::Size(of) => Val::Int(match self.eval(of, env)? {
                map @ Val::Map(..) => self.entries(of.ty, &map)?.len(),
                set => self.members(of.ty, &set)?.len(),
            } as i64),
            E::Map(base, rules) => self.map_literal(ty, base.as_deref(), rules, env)?,
            E::MapComprehension(entries, qualifiers) => {
                let mut given = Vec::new();
                for env in self.qualify(qualifiers, env)? {
                    for (key, value) in entries {
                        given.push((self.eval(key, &env)?, self.eval(value, &env)?));
                    }
                }
                self.collect_map(ty, given)?
            }

            E::Lookup(side, equation, _, point) => {
                let point = self.eval(point, env)?;
                self.look_up(*side, *equation, point)?
            }
            E::Constraint(left, right) => {
                let left = self.eval(left, env)?;
                let right = match right {
                    Rhs::Variable(variable) => self.eval(variable, env)?,
                    Rhs::Term(constructor, of) => Val::Term(*constructor, self.optional(of, env)?),
                };
                Val::Constraint(Box::new(left), Box::new(right))
            }
            E::Variable(family, index) => Val::Variable(*family, self.optional(index, env)?),
            E::Solution(system, family, index) => {
                let variable = Val::Variable(*family, self.optional(index, env)?);
                self.solutions[system].get(&variable).cloned().unwrap_or(Val::Set([].into()))
            }

            E::Here => env.here.as_ref().expect("`Here` is in a query").1.clone(),
            E::Temporal(quantifier, modality, operands) => {
                Val::Bool(self.temporal(*quantifier, *modality, operands, env)?)
            }
            E::ApplyQuery(query, argument) => {
                let argument = self.eval(argument, env)?;
                Val::Bool(self.apply_query(*query, argument, env)?)
            }
            E::Holds(query, point) => {
                let point = self.eval(point, env)?;
                Val::Bool(self.satisfying(*query)?.contains(&point))
            }
        })
    }

    fn optional(&mut self, expr: &'s Option<Box<Expr>>, env: &Env) -> Result<Option<Box<Val>>> {
        expr.as_ref().map(|expr| self.eval(expr, env).map(Box::new)).transpose()
    }

    fn compare(&mut self, how: Comparison, a: &'s Expr, b: &'s Expr, env: &Env) -> Result<bool> {
        let ty = a.ty;
        let a = self.eval(a, env)?;
        let b = self.eval(b, env)?;
        Ok(match how {
            Comparison::Equal => a == b,
            Comparison::Unequal => a != b,
            Comparison::Less => a != b && self.leq(ty, &a, &b)?,
            Comparison::AtMost => self.leq(ty, &a, &b)?,
            Comparison::Greater => a != b && self.leq(ty, &b, &a)?,
            Comparison::AtLeast => self.leq(ty, &b, &a)?,
        })
    }

    fn define(&mut self, functions: &'s [(LocalId, Match)], env: &Env) -> Env {
        let numbered = functions.iter().zip(self.closures.len()..);
        let env = numbered.fold(env.clone(), |env, (f, index)| env.with(f.0, Val::Closure(index)));
        self.closures.extend(functions.iter().map(|(_, body)| Closure { body, env: env.clone() }));
        env
    }

    fn apply(&mut self, function: &'s Expr, argument: &'s Expr, env: &Env) -> Result<Val> {
        let callee = self.eval(function, env)?;
        if let Val::Equation(equation) = callee {
            return self.call_equation(equation, argument, env);
        }
        let (argument, feeds) = self.in_parts(argument, env)?;
        if let Val::Closure(index) = callee {
            let Closure { body, env } = self.closures[index].clone();
            return self.select(body, &argument, &feeds, &env);
        }
        self.trace.feeds.extend(feeds.into_iter().flatten());
        match callee {
            Val::Function(function) => self.call(function, &argument),
            map => self.image(function.ty, &map, argument),
        }
    }

    /// A value, and what feeds each part of it, if it is written as a tuple.
    pub(super) fn in_parts(&mut self, expr: &'s Expr, env: &Env) -> Result<(Val, Vec<Feeds>)> {
        let (first, rest) = match &expr.kind {
            ExprKind::Pair(first, rest) => (&**first, Some(rest)),
            _ => (expr, None),
        };
        let (first, feeds) = self.apart(|oracle| oracle.eval(first, env))?;
        let Some(rest) = rest else { return Ok((first, vec![feeds])) };
        let (rest, others) = self.in_parts(rest, env)?;
        Ok((Val::pair(first, rest), [vec![feeds], others].concat()))
    }

    pub(super) fn call(&mut self, function: FunctionId, argument: &Val) -> Result<Val> {
        self.select(&self.spec.functions[function].body, argument, &[], &Env::default())
    }

    pub(super) fn call_on_pair(&mut self, function: FunctionId, a: &Val, b: &Val) -> Result<Val> {
        self.call(function, &Val::pair(a.clone(), b.clone()))
    }

    pub(super) fn select(
        &mut self,
        clauses: &'s Match,
        value: &Val,
        feeds: &[Feeds],
        env: &Env,
    ) -> Result<Val> {
        for (pattern, body) in &clauses.clauses {
            if let Some(inner) = self.first_match(pattern, value, env)? {
                return self.eval(body, &inner.fed(pattern, feeds));
            }
        }
        Err(NoResult::Fails(Failure::NoMatch))
    }
}

pub fn quantify(quantifier: Quantifier, truths: impl IntoIterator<Item = bool>) -> bool {
    match quantifier {
        Quantifier::All => truths.into_iter().all(|truth| truth),
        Quantifier::Some => truths.into_iter().any(|truth| truth),
    }
}
