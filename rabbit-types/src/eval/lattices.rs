//! Extremes, orders, joins, meets and differences at compile time.

use std::collections::BTreeMap;

use super::{Datum, Evaluator, Halt, Result};
use crate::ir::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    Bottom,
    Top,
}

impl End {
    fn opposite(self) -> Self {
        if self == Self::Top { Self::Bottom } else { Self::Top }
    }

    /// The element that a lattice adds at this end.
    fn added(self) -> Datum {
        if self == Self::Top { Datum::Top } else { Datum::Bottom }
    }
}

impl Evaluator<'_> {
    pub fn extreme(&mut self, ty: TypeId, end: End) -> Result<Datum> {
        Ok(match (&self.spec.types[ty], end) {
            (Type::Power(_), End::Bottom) => Datum::set([]),
            (&Type::Power(element), End::Top) => Datum::set(self.elements(element)?),
            (&Type::Pair(a, b), _) => Datum::pair(self.extreme(a, end)?, self.extreme(b, end)?),
            (Type::Map(..), End::Bottom) => self.map(ty, BTreeMap::new())?,
            (&Type::Map(_, key, value), End::Top) => {
                let (keys, top) = (self.elements(key)?, self.extreme(value, end)?);
                self.map(ty, keys.into_iter().map(|key| (key, top.clone())).collect())?
            }
            (&Type::Lift(inner), End::Top) => Datum::cast(0, self.extreme(inner, end)?),
            (Type::Flat(_) | Type::Lift(_) | Type::LatticeSum(_), _) => end.added(),
            (&Type::Order(id), _) => {
                self.own_extreme(id, end)?.map_or(end.added(), |it| Datum::cast(0, it))
            }
            _ => return Err(Halt::Declined),
        })
    }

    /// One step of a cast into `ty`.
    pub(super) fn inject(&mut self, ty: TypeId, position: usize, value: Datum) -> Result<Datum> {
        let is_bottom = match &self.spec.types[ty] {
            Type::LatticeSum(summands) => value == self.extreme(summands[position], End::Bottom)?,
            _ => false,
        };
        Ok(if is_bottom { Datum::Bottom } else { Datum::cast(position, value) })
    }

    pub(super) fn at_most(&mut self, ty: TypeId, a: &Datum, b: &Datum) -> Result<bool> {
        let parts = self.spec.parts(ty);
        Ok(match (&self.spec.types[ty], a, b) {
            (_, Datum::Bottom, _) | (_, _, Datum::Top) => true,
            (_, Datum::Top, _) | (_, _, Datum::Bottom) => false,
            (_, Datum::Pair(a), Datum::Pair(b)) => {
                self.at_most(parts[0], &a[0], &b[0])? && self.at_most(parts[1], &a[1], &b[1])?
            }
            (Type::Sum(_), Datum::Cast(i, a), Datum::Cast(j, b)) => {
                i < j || i == j && self.at_most(parts[*i], a, b)?
            }
            (&Type::Order(id), Datum::Cast(_, a), Datum::Cast(_, b)) => {
                self.leads(id, a, End::Top, b)?
            }
            (Type::Int | Type::Bool | Type::Enum(_), ..) => a <= b,
            (Type::Flat(_), ..) => a == b,
            (_, Datum::Cast(i, a), Datum::Cast(j, b)) => i == j && self.at_most(parts[*i], a, b)?,
            _ => self.combine(Operator::Minus, ty, a, b)? == self.extreme(ty, End::Bottom)?,
        })
    }

    /// The join, meet or difference in a lattice.
    pub(super) fn combine(
        &mut self,
        operator: Operator,
        ty: TypeId,
        a: &Datum,
        b: &Datum,
    ) -> Result<Datum> {
        let parts = self.spec.parts(ty);
        match (a, b, operator) {
            (Datum::Set(a), Datum::Set(b), _) => {
                self.spend(a.len() + b.len())?;
                Ok(match operator {
                    Operator::Plus => Datum::set(a.union(b).cloned()),
                    Operator::Times => Datum::set(a.intersection(b).cloned()),
                    Operator::Minus => Datum::set(a.difference(b).cloned()),
                })
            }
            (Datum::Pair(a), Datum::Pair(b), _) => Ok(Datum::pair(
                self.combine(operator, parts[0], &a[0], &b[0])?,
                self.combine(operator, parts[1], &a[1], &b[1])?,
            )),
            (Datum::Map(a), Datum::Map(b), _) => {
                let bottom = self.extreme(parts[1], End::Bottom)?;
                let entry = |key: &Datum| {
                    let [a, b] = [a, b].map(|map| map.get(key).unwrap_or(&bottom));
                    Ok((key.clone(), self.combine(operator, parts[1], a, b)?))
                };
                let entries = a.keys().chain(b.keys()).map(entry).collect::<Result<_>>()?;
                self.map(ty, entries)
            }
            (_, _, Operator::Minus) if self.at_most(ty, a, b)? => self.extreme(ty, End::Bottom),
            (_, _, Operator::Minus) => Ok(a.clone()),
            _ => self.bound(operator, ty, a, b),
        }
    }

    /// The join or meet in a lattice that values are cast into.
    fn bound(&mut self, operator: Operator, ty: TypeId, a: &Datum, b: &Datum) -> Result<Datum> {
        let end = if operator == Operator::Plus { End::Top } else { End::Bottom };
        let unit = end.opposite().added();
        Ok(match (&self.spec.types[ty], a, b) {
            _ if a == b || *b == unit => a.clone(),
            _ if *a == unit => b.clone(),
            (&Type::Order(id), Datum::Cast(_, a), Datum::Cast(_, b)) => {
                self.own_bound(id, a, b, end)?.map_or(end.added(), |it| Datum::cast(0, it))
            }
            (Type::Lift(_) | Type::LatticeSum(_), Datum::Cast(i, a), Datum::Cast(j, b))
                if i == j =>
            {
                let inner = self.combine(operator, self.spec.parts(ty)[*i], a, b)?;
                self.inject(ty, *i, inner)?
            }
            _ => end.added(),
        })
    }

    /// Whether `to` is `from`, or lies towards `end` from it, in the base of an `order`.
    fn leads(&mut self, id: OrderId, from: &Datum, end: End, to: &Datum) -> Result<bool> {
        let (low, high) = if end == End::Top { (from, to) } else { (to, from) };
        match self.spec.orders[id] {
            Order { join: Some(join), .. } => Ok(self.operate(join, low, high)? == *high),
            Order { meet: Some(meet), .. } => Ok(self.operate(meet, low, high)? == *low),
            _ => Err(Halt::Declined),
        }
    }

    /// The candidate that lies towards `end` from all the others.
    fn furthest(&mut self, id: OrderId, candidates: &[Datum], end: End) -> Result<Option<Datum>> {
        let Some(mut best) = candidates.first() else { return Ok(None) };
        for candidate in candidates {
            if self.leads(id, best, end, candidate)? {
                best = candidate;
            }
        }
        for candidate in candidates {
            if !self.leads(id, candidate, end, best)? {
                return Ok(None);
            }
        }
        Ok(Some(best.clone()))
    }

    fn own_extreme(&mut self, id: OrderId, end: End) -> Result<Option<Datum>> {
        let base = self.spec.orders[id].base;
        if self.spec.count(base).is_some() && !self.extremes.contains_key(&(id, end)) {
            let elements = self.elements(base)?;
            let found = self.furthest(id, &elements, end)?;
            self.extremes.insert((id, end), found);
        }
        Ok(self.extremes.get(&(id, end)).cloned().flatten())
    }

    /// The nearest element towards `end` from both, by the given operation or else by search.
    fn own_bound(&mut self, id: OrderId, a: &Datum, b: &Datum, end: End) -> Result<Option<Datum>> {
        let Order { base, join, meet, .. } = self.spec.orders[id];
        if let Some(operation) = if end == End::Top { join } else { meet } {
            return self.operate(operation, a, b).map(Some);
        }
        let mut bounds = Vec::new();
        for bound in self.elements(base)? {
            if self.leads(id, a, end, &bound)? && self.leads(id, b, end, &bound)? {
                bounds.push(bound);
            }
        }
        self.furthest(id, &bounds, end.opposite())
    }
}
