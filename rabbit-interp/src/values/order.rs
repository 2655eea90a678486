//! `order` lattices, on the runtime's algorithms.

use rabbit_plan::ir::ProcedureId;
use rabbit_runtime::{Direction, Operations, OrderMemo, Place, Ranked, Result};

use super::datum::{Datum, mistyped};
use super::domain::{Domain, OrderShape, Shape, injected};

/// The operations of an `order` lattice.
#[derive(Clone, Copy)]
pub struct OrderDomain<'d>(pub &'d OrderShape);

impl Domain {
    pub fn order(&self) -> OrderDomain<'_> {
        if let Shape::Order(order) = &self.shape { OrderDomain(order) } else { mistyped() }
    }

    /// Casts a `value` of the part at `position` into this domain.
    #[inline]
    pub fn cast(&self, position: usize, value: Datum) -> Result<Datum> {
        let Shape::Order(order) = &self.shape else { return Ok(self.inject(position, value)) };
        let order = OrderDomain(order);
        order.rank(value).map(|ranked| order.value(ranked))
    }

    /// Undoes [`Self::cast`], if `value` came from the part at `position`.
    #[inline]
    pub fn uncast(&self, position: usize, value: &Datum) -> Result<Option<Datum>> {
        if let Shape::Order(order) = &self.shape {
            return OrderDomain(order).base(&ranked(value));
        }
        let is_sum = matches!(self.shape, Shape::Sum(_) | Shape::LatticeSum(_));
        Ok(injected(value, is_sum)
            .filter(|(from, _)| *from == position)
            .map(|(_, inner)| inner.clone()))
    }
}

pub fn ranked(value: &Datum) -> Ranked<Datum> {
    match (injected(value, false), value) {
        (Some((_, base)), _) => Ranked::Between(base.clone()),
        (None, Datum::Top) => Ranked::Top,
        (None, _) => Ranked::Bottom,
    }
}

impl OrderDomain<'_> {
    pub fn value(self, ranked: Ranked<Datum>) -> Datum {
        match ranked {
            Ranked::Bottom => Datum::Bottom,
            Ranked::Between(base) => self.0.base.lifted(base),
            Ranked::Top => Datum::Top,
        }
    }

    fn operation(self, direction: Direction) -> Option<ProcedureId> {
        match direction {
            Direction::Up => self.0.join,
            Direction::Down => self.0.meet,
        }
    }
}

impl Operations<Datum> for OrderDomain<'_> {
    fn place(&self) -> &Place {
        &self.0.place
    }

    fn count(&self) -> Option<u64> {
        self.0.base.count
    }

    fn nth(&self, position: u64) -> Option<Datum> {
        self.0.base.nth(position)
    }

    fn is_given(&self, direction: Direction) -> bool {
        self.operation(direction).is_some()
    }

    fn call(&self, direction: Direction, a: &Datum, b: &Datum) -> Result<Datum> {
        let procedure = self.operation(direction).expect("only a given operation is called");
        self.0.base.world.runner().operate(procedure, a, b)
    }

    fn memo(&self) -> &OrderMemo<Datum> {
        &self.0.memo
    }
}
