//! The order and the operators of each kind of domain.

use std::collections::BTreeMap;

use rabbit_types::ir::{Operator, OrderId, Type, TypeId};

use super::value::Val;
use super::{Failure, NoResult, Oracle, Result};

impl Oracle<'_> {
    pub(super) fn bottom(&mut self, ty: TypeId) -> Result<Val> {
        self.extreme(ty, false)
    }

    pub(super) fn extreme(&mut self, ty: TypeId, top: bool) -> Result<Val> {
        let added = if top { Val::Top } else { Val::Bottom };
        Ok(match self.spec.types[ty] {
            Type::Power(of) if top => match self.elements(of, false) {
                Some(all) => Val::Set(all.into_iter().collect()),
                None => Val::AllBut([].into()),
            },
            Type::Power(_) => Val::Set([].into()),
            Type::Pair(a, b) => Val::pair(self.extreme(a, top)?, self.extreme(b, top)?),
            Type::Lift(of) if top => self.extreme(of, top)?.cast(0),
            Type::Map(_, _, value) if top => {
                let default = self.extreme(value, top)?;
                self.make_map(ty, BTreeMap::new(), Some(default))?
            }
            Type::Map(..) => Val::Map(BTreeMap::new(), None),
            Type::Order(order) => self.best(order, &[], top)?.unwrap_or(added),
            _ => added,
        })
    }

    pub(super) fn cast(&mut self, ty: TypeId, side: usize, value: Val) -> Result<Val> {
        if let Type::LatticeSum(summands) = &self.spec.types[ty]
            && value == self.bottom(summands[side])?
        {
            return Ok(Val::Bottom);
        }
        Ok(value.cast(side))
    }

    pub(super) fn leq(&mut self, ty: TypeId, a: &Val, b: &Val) -> Result<bool> {
        Ok(match (&self.spec.types[ty], a, b) {
            (_, Val::Bottom, _) | (_, _, Val::Top) => true,
            (_, Val::Top, _) | (_, _, Val::Bottom) => false,
            (Type::Pair(s, t), Val::Pair(a, b), Val::Pair(c, d)) => {
                self.leq(*s, a, c)? && self.leq(*t, b, d)?
            }
            (Type::Sum(summands), Val::Cast(i, a), Val::Cast(j, b)) => {
                i < j || i == j && self.leq(summands[*i], a, b)?
            }
            (Type::Order(order), Val::Cast(_, x), Val::Cast(_, y)) => self.below(*order, x, y)?,
            (Type::Int | Type::Bool | Type::Enum(_), ..) => a <= b,
            _ => self.join(ty, a, b)? == *b,
        })
    }

    pub(super) fn join(&mut self, ty: TypeId, a: &Val, b: &Val) -> Result<Val> {
        self.operate(Operator::Plus, ty, a, b)
    }

    pub(super) fn operate(&mut self, op: Operator, ty: TypeId, a: &Val, b: &Val) -> Result<Val> {
        match self.spec.types[ty] {
            Type::Int => {
                let result = match op {
                    Operator::Plus => a.int().checked_add(b.int()),
                    Operator::Times => a.int().checked_mul(b.int()),
                    Operator::Minus => a.int().checked_sub(b.int()),
                };
                result.map(Val::Int).ok_or(NoResult::Fails(Failure::Overflow))
            }
            Type::Power(_) => Ok(on_sets(op, a, b)),
            Type::Pair(s, t) => {
                let (a_first, a_second) = a.parts();
                let (b_first, b_second) = b.parts();
                let first = self.operate(op, s, a_first, b_first)?;
                Ok(Val::pair(first, self.operate(op, t, a_second, b_second)?))
            }
            Type::Map(_, _, value) => self.on_maps(op, ty, value, a, b),
            _ if op != Operator::Minus => self.bound(op, ty, a, b),
            _ if self.leq(ty, a, b)? => self.bottom(ty),
            _ => Ok(a.clone()),
        }
    }

    fn on_maps(&mut self, op: Operator, ty: TypeId, of: TypeId, a: &Val, b: &Val) -> Result<Val> {
        let bottom = self.bottom(of)?;
        let (a, a_else) = a.map();
        let (b, b_else) = b.map();
        let a_else = a_else.unwrap_or(&bottom);
        let b_else = b_else.unwrap_or(&bottom);
        let mut entries = BTreeMap::new();
        for key in a.keys().chain(b.keys()) {
            let x = a.get(key).unwrap_or(a_else);
            let y = b.get(key).unwrap_or(b_else);
            entries.insert(key.clone(), self.operate(op, of, x, y)?);
        }
        let default = self.operate(op, of, a_else, b_else)?;
        self.make_map(ty, entries, Some(default))
    }

    /// The join or meet in a lattice whose values are casts and added extremes.
    fn bound(&mut self, op: Operator, ty: TypeId, a: &Val, b: &Val) -> Result<Val> {
        let up = op == Operator::Plus;
        let (Val::Cast(i, x), Val::Cast(j, y)) = (a, b) else {
            return Ok(if up { a.max(b) } else { a.min(b) }.clone());
        };
        let apart = if up { Val::Top } else { Val::Bottom };
        match &self.spec.types[ty] {
            Type::Flat(_) => Ok(if x == y { a.clone() } else { apart }),
            Type::Lift(of) => Ok(self.operate(op, *of, x, y)?.cast(0)),
            Type::LatticeSum(_) if i != j => Ok(apart),
            Type::LatticeSum(summands) => {
                let inner = self.operate(op, summands[*i], x, y)?;
                self.cast(ty, *i, inner)
            }
            Type::Order(id) => {
                let order = &self.spec.orders[*id];
                match if up { order.join } else { order.meet } {
                    Some(given) => Ok(self.call_on_pair(given, x, y)?.cast(0)),
                    None => Ok(self.best(*id, &[x, y], !up)?.unwrap_or(apart)),
                }
            }
            other => panic!("{other:?} is not a lattice"),
        }
    }

    fn below(&mut self, order: OrderId, x: &Val, y: &Val) -> Result<bool> {
        let order = &self.spec.orders[order];
        match (order.join, order.meet) {
            (Some(join), _) => Ok(self.call_on_pair(join, x, y)? == *y),
            (None, meet) => Ok(self.call_on_pair(meet.expect("one is given"), x, y)? == *x),
        }
    }

    /// The `greatest` element of a finite base that is below all `limits`, or else the dual.
    fn best(&mut self, order: OrderId, limits: &[&Val], greatest: bool) -> Result<Option<Val>> {
        let candidates = self.elements(self.spec.orders[order].base, false).unwrap_or_default();
        let mut within = |candidate: &Val, limits: &mut dyn Iterator<Item = &Val>| {
            let mut all = true;
            for limit in limits {
                let (x, y) = if greatest { (candidate, limit) } else { (limit, candidate) };
                all &= self.below(order, x, y)?;
            }
            Ok(all)
        };
        let mut bounds = Vec::new();
        for candidate in candidates {
            if within(&candidate, &mut limits.iter().copied())? {
                bounds.push(candidate);
            }
        }
        for best in &bounds {
            let mut all = true;
            for other in &bounds {
                all &= within(other, &mut [best].into_iter())?;
            }
            if all {
                return Ok(Some(best.clone().cast(0)));
            }
        }
        Ok(None)
    }
}

fn on_sets(op: Operator, a: &Val, b: &Val) -> Val {
    let member = |in_a: bool, in_b: bool| match op {
        Operator::Plus => in_a || in_b,
        Operator::Times => in_a && in_b,
        Operator::Minus => in_a && !in_b,
    };
    let others = member(matches!(a, Val::AllBut(_)), matches!(b, Val::AllBut(_)));
    let listed = a.listed().union(b.listed());
    let listed = listed.filter(|e| member(a.contains(e), b.contains(e)) != others).cloned();
    if others { Val::AllBut(listed.collect()) } else { Val::Set(listed.collect()) }
}
