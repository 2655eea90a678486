//! The order, the join, the meet and the difference of each domain.

use std::mem;
use std::sync::Arc;

use rabbit_plan::ir::Operator;
use rabbit_runtime::{Direction, Lattice, Operations, Ordered, Pointed, Result};

use super::datum::{Datum, mistyped};
use super::domain::{Describes, Domain, Shape};
use super::order::ranked;
use super::sets::{Representation, by_storage};

impl<C: Describes> Ordered<C> for Datum {
    #[inline]
    fn leq(&self, other: &Self, cx: &C) -> Result<bool> {
        cx.domain().leq(self, other)
    }
}

impl<C: Describes> Lattice<C> for Datum {
    #[inline]
    fn join(&mut self, other: &Self, cx: &C) -> Result<bool> {
        cx.domain().combine(Operator::Plus, self, other)
    }

    #[inline]
    fn meet(&mut self, other: &Self, cx: &C) -> Result<bool> {
        cx.domain().combine(Operator::Times, self, other)
    }

    #[inline]
    fn subtract(&mut self, other: &Self, cx: &C) -> Result<()> {
        cx.domain().combine(Operator::Minus, self, other).map(drop)
    }
}

impl Domain {
    /// Whether `low <= high`.
    pub fn leq(&self, low: &Datum, high: &Datum) -> Result<bool> {
        match (&self.shape, low, high) {
            (Shape::Unit, ..) | (_, Datum::Bottom, _) | (_, _, Datum::Top) => Ok(true),
            (Shape::Int | Shape::Bool | Shape::Enum(_), ..) => Ok(low <= high),
            (Shape::Ids([first, second]) | Shape::Pair([first, second]), ..) => Ok(first
                .leq(&low.part(0), &high.part(0))?
                && second.leq(&low.part(1), &high.part(1))?),
            (_, _, Datum::Bottom) | (_, Datum::Top, _) => Ok(false),
            (
                Shape::Sum(summands) | Shape::LatticeSum(summands),
                Datum::Summand(a, low),
                Datum::Summand(b, high),
            ) => {
                if a == b {
                    summands[*a as usize].leq(low, high)
                } else {
                    Ok(!self.is_lattice && a < b)
                }
            }
            (Shape::Set(storage, element), ..) => {
                by_storage!(storage, S => S::set(low).leq(&S::set(high), &**element))
            }
            (Shape::Flat(_), ..) => Ok(low == high),
            (Shape::Lift(base), Datum::Lifted(low), Datum::Lifted(high)) => base.leq(low, high),
            (Shape::Order(_), ..) => self.order().leq(&ranked(low), &ranked(high)),
            (Shape::Map(map) | Shape::AtomMap(map, _), ..) => low.map().leq(&high.map(), map),
            _ => mistyped(),
        }
    }

    /// Joins, meets or subtracts in place. For a join or a meet, tells whether that changed `value`.
    pub fn combine(&self, operator: Operator, value: &mut Datum, other: &Datum) -> Result<bool> {
        match &self.shape {
            Shape::Unit => Ok(false),
            Shape::Set(storage, element) => {
                by_storage!(storage, S => S::combine(operator, value, other, element))
            }
            Shape::Pair([first, second]) => {
                let [mut a, mut b] = mem::take(value).into_parts();
                let changed = first.combine(operator, &mut a, &other.part(0))?
                    | second.combine(operator, &mut b, &other.part(1))?;
                *value = Datum::pair(a, b);
                Ok(changed)
            }
            Shape::Map(cx) | Shape::AtomMap(cx, _) => value.edit_map(|map| match operator {
                Operator::Plus => map.join(&other.map(), cx),
                Operator::Times => map.meet(&other.map(), cx),
                Operator::Minus => map.subtract(&other.map(), cx).map(|()| true),
            }),
            _ => match operator {
                Operator::Plus => self.advance(Direction::Up, value, other),
                Operator::Times => self.advance(Direction::Down, value, other),
                Operator::Minus => {
                    if self.leq(value, other)? {
                        *value = Datum::Bottom;
                    }
                    Ok(true)
                }
            },
        }
    }

    /// Joins or meets in a flat or lifted lattice, an `order` or a sum.
    fn advance(&self, direction: Direction, value: &mut Datum, other: &Datum) -> Result<bool> {
        if let Shape::Order(_) = self.shape {
            let mut moved = ranked(value);
            let changed = self.order().advance(&mut moved, &ranked(other), direction)?;
            *value = self.order().value(moved);
            return Ok(changed);
        }
        let (operator, start, end) = match direction {
            Direction::Up => (Operator::Plus, Datum::Bottom, Datum::Top),
            Direction::Down => (Operator::Times, Datum::Top, Datum::Bottom),
        };
        *value = match (&self.shape, &mut *value, other) {
            (Shape::Lift(base), Datum::Lifted(a), Datum::Lifted(b)) => {
                return base.combine(operator, Arc::make_mut(a), b);
            }
            (Shape::LatticeSum(summands), Datum::Summand(position, a), Datum::Summand(same, b))
                if position == same =>
            {
                let changed =
                    summands[*position as usize].combine(operator, Arc::make_mut(a), b)?;
                if !a.is_bottom() {
                    return Ok(changed);
                }
                Datum::Bottom
            }
            (_, value, _) if value == other || *other == start || *value == end => {
                return Ok(false);
            }
            (_, value, _) if *value == start => other.clone(),
            _ => end,
        };
        Ok(true)
    }
}
