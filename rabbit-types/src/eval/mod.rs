//! Evaluates the core at compile time, so that the checker can try the operations of an `order`.
//!
//! It declines what only a run can know (escapes, inputs and equations), what it cannot hold
//! (infinite sets), and what takes too long.

mod collections;
mod data;
mod lattices;
mod patterns;

pub use data::Datum;
use lattices::End;

use std::rc::Rc;

use rabbit_syntax::Span;
use rustc_hash::FxHashMap;

use crate::ir::*;
use crate::passes::Event;

/// The steps that one evaluator may take: a few hundred for each pair of 256 elements.
const FUEL: usize = 20_000_000;
/// The functions that one evaluator may make. It keeps them all, with their scopes.
const CLOSURES: usize = 500_000;
/// How deeply evaluations may nest.
const DEPTH: usize = 4_000;

/// Why an evaluation has no value.
#[derive(Clone, Copy)]
pub enum Halt {
    /// Only a run can tell.
    Declined,
    /// A run would fail at this place, for this reason.
    Fails(Span, &'static str),
}

pub type Result<T> = std::result::Result<T, Halt>;

/// The values of the local variables, innermost first.
#[derive(Clone, Default)]
struct Scope(Option<Rc<(LocalId, Datum, Scope)>>);

impl Scope {
    fn with(&self, local: LocalId, value: Datum) -> Self {
        Self(Some(Rc::new((local, value, self.clone()))))
    }

    fn get(&self, local: LocalId) -> Option<&Datum> {
        let mut frames = std::iter::successors(self.0.as_deref(), |frame| frame.2.0.as_deref());
        frames.find(|frame| frame.0 == local).map(|frame| &frame.1)
    }
}

pub struct Evaluator<'a> {
    spec: &'a Spec,
    /// The declarations that are not yet among the spec's steps.
    events: &'a [Event],
    values: FxHashMap<ValueId, Datum>,
    closures: Vec<(&'a Match, Scope)>,
    extremes: FxHashMap<(OrderId, End), Option<Datum>>,
    fuel: usize,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(spec: &'a Spec, events: &'a [Event]) -> Self {
        let (values, closures, extremes) = Default::default();
        Self { spec, events, values, closures, extremes, fuel: FUEL, depth: 0 }
    }

    /// The value of an expression that has no free locals.
    pub fn closed(&mut self, expr: &'a Expr) -> Result<Datum> {
        self.eval(expr, &Scope::default())
    }

    /// Applies a function to a pair.
    pub fn operate(&mut self, function: FunctionId, a: &Datum, b: &Datum) -> Result<Datum> {
        self.call(function, &Datum::pair(a.clone(), b.clone()))
    }

    fn call(&mut self, function: FunctionId, argument: &Datum) -> Result<Datum> {
        self.select(&self.spec.functions[function].body, argument, &Scope::default())
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.fuel = self.fuel.saturating_sub(steps);
        if self.fuel == 0 || self.closures.len() > CLOSURES { Err(Halt::Declined) } else { Ok(()) }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1)?;
        self.depth += 1;
        let result = if self.depth > DEPTH { Err(Halt::Declined) } else { work(self) };
        self.depth -= 1;
        result
    }

    fn holds(&mut self, guard: &'a Expr, scope: &Scope) -> Result<bool> {
        Ok(self.eval(guard, scope)? == Datum::Bool(true))
    }

    fn eval(&mut self, expr: &'a Expr, scope: &Scope) -> Result<Datum> {
        self.nested(|this| this.step(expr, scope))
    }

    fn step(&mut self, expr: &'a Expr, scope: &Scope) -> Result<Datum> {
        use ExprKind as E;
        Ok(match &expr.kind {
            E::Int(number) => Datum::Int(*number),
            E::Bool(truth) => Datum::Bool(*truth),
            E::Element(position) => Datum::Element(*position),
            E::Text(text) => Datum::Text(text.as_str().into()),
            E::Top => self.extreme(expr.ty, End::Top)?,
            E::Bottom => self.extreme(expr.ty, End::Bottom)?,
            E::Local(local) => scope.get(*local).ok_or(Halt::Declined)?.clone(),
            E::Value(id) => self.value(*id)?,
            E::Function(id) => Datum::Function(*id),
            E::Cast(position, inner) => {
                let value = self.eval(inner, scope)?;
                self.inject(expr.ty, *position, value)?
            }
            E::Pair(a, b) => Datum::pair(self.eval(a, scope)?, self.eval(b, scope)?),
            E::First(pair) | E::Second(pair) => match self.eval(pair, scope)? {
                Datum::Pair(pair) => pair[usize::from(matches!(expr.kind, E::Second(_)))].clone(),
                _ => return Err(Halt::Declined),
            },
            E::Binary(operator, a, b) => {
                let (a, b) = (self.eval(a, scope)?, self.eval(b, scope)?);
                self.arithmetic(*operator, expr, &a, &b)?
            }
            E::Compare(comparison, left, right) => {
                let (a, b) = (self.eval(left, scope)?, self.eval(right, scope)?);
                Datum::Bool(match comparison {
                    Comparison::Equal => a == b,
                    Comparison::Unequal => a != b,
                    Comparison::Less => a != b && self.at_most(left.ty, &a, &b)?,
                    Comparison::AtMost => self.at_most(left.ty, &a, &b)?,
                    Comparison::Greater => a != b && self.at_most(left.ty, &b, &a)?,
                    Comparison::AtLeast => self.at_most(left.ty, &b, &a)?,
                })
            }
            E::Not(operand) => Datum::Bool(!self.holds(operand, scope)?),
            E::And(a, b) => Datum::Bool(self.holds(a, scope)? && self.holds(b, scope)?),
            E::Or(a, b) => Datum::Bool(self.holds(a, scope)? || self.holds(b, scope)?),
            E::If(condition, yes, no) => {
                let branch = if self.holds(condition, scope)? { yes } else { no };
                self.eval(branch, scope)?
            }
            E::Case(scrutinee, body) => {
                let value = self.eval(scrutinee, scope)?;
                self.select(body, &value, scope)?
            }
            E::Recursive(functions, body) => {
                let numbered = functions.iter().zip(self.closures.len()..);
                let scope = numbered.fold(scope.clone(), |scope, ((local, _), number)| {
                    scope.with(*local, Datum::Closure(number))
                });
                self.closures.extend(functions.iter().map(|(_, body)| (body, scope.clone())));
                self.eval(body, &scope)?
            }
            E::Lambda(body) => {
                self.closures.push((body, scope.clone()));
                Datum::Closure(self.closures.len() - 1)
            }
            E::Apply(callee, argument) => {
                let (function, argument) = (self.eval(callee, scope)?, self.eval(argument, scope)?);
                match function {
                    Datum::Function(id) => self.call(id, &argument)?,
                    Datum::Closure(number) => {
                        let (body, scope) = self.closures[number].clone();
                        self.select(body, &argument, &scope)?
                    }
                    map => self.image(callee, &map, &argument)?,
                }
            }
            _ => self.collection(expr, scope)?,
        })
    }

    fn arithmetic(&mut self, operator: Operator, at: &Expr, a: &Datum, b: &Datum) -> Result<Datum> {
        let (&Datum::Int(a), &Datum::Int(b)) = (a, b) else {
            return self.combine(operator, at.ty, a, b);
        };
        let result = match operator {
            Operator::Plus => a.checked_add(b),
            Operator::Times => a.checked_mul(b),
            Operator::Minus => a.checked_sub(b),
        };
        result.map(Datum::Int).ok_or(Halt::Fails(at.span, "this overflows"))
    }

    /// The value of a top-level `val`.
    fn value(&mut self, id: ValueId) -> Result<Datum> {
        if let Some(known) = self.values.get(&id) {
            return Ok(known.clone());
        }
        self.spend(self.events.len() + self.spec.steps.len())?;
        let pending = self.events.iter().filter_map(|event| match event {
            Event::Step(action) => Some(action),
            _ => None,
        });
        let mut actions = pending.chain(self.spec.steps.iter().map(|step| &step.action));
        let definition = actions.find_map(|action| match action {
            Action::Val { pattern, expr, values } => {
                Some((pattern, expr, values.iter().find(|(_, value)| *value == id)?.0))
            }
            _ => None,
        });
        let (pattern, expr, local) = definition.ok_or(Halt::Declined)?;
        let whole = self.closed(expr)?;
        let scope = self.bind(pattern, &whole, &Scope::default())?;
        let value = scope.and_then(|scope| scope.get(local).cloned()).ok_or(Halt::Declined)?;
        self.values.insert(id, value.clone());
        Ok(value)
    }
}
