//! Collections and lattices whose type a context describes, as it does for the interpreter.

use rabbit_runtime::prelude::*;
use rabbit_runtime::report::Form;
use rabbit_runtime::{
    Direction, ErrorKind, Flat, MOST_EXPLICIT, Map, Operations, OrderMemo, Place, Ranked, Result,
    Set, Show, SortedSet, Value, View,
};

use crate::{AT, assert_same, text};

/// A number below the limit that the context gives. Without a limit, the type is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Below(u64);

impl Value for Below {}

impl Show<Option<u64>> for Below {
    fn view<'c>(&self, _: Form, _: &'c Option<u64>) -> Result<View<'c>> {
        Ok(View::Int(self.0 as i64))
    }

    fn count_in(limit: &Option<u64>) -> Option<u64> {
        *limit
    }

    fn nth_in(position: u64, _: &Option<u64>) -> Option<Self> {
        Some(Self(position))
    }
}

#[test]
fn the_context_lists_the_values_of_a_type() {
    assert_eq!(Below::all(&Some(2)), Some(vec![Below(0), Below(1)]));
    assert_eq!(Below::all(&None), None);
    assert_eq!(<(bool, bool)>::nth_in(3, &()), <(bool, bool)>::nth(3));
}

#[test]
fn a_constant_map_over_a_finite_type_has_an_entry_for_each_key() {
    let value = Flat::Value(7);
    let entries = vec![(Below(0), value), (Below(1), value)];
    assert_same(&Map::constant_in(value, &Some(2)), &Map::collect(entries, &(), AT).unwrap());
    assert_same(&Map::<Below, _>::constant_in(value, &None), &Map::constant(value));
}

#[test]
fn normalizing_gives_equal_sets_one_representation() {
    for count in [6, MOST_EXPLICIT + 2] {
        let cx = &Some(count);
        for split in [0, 2, count / 2, count] {
            let first = SortedSet::of((0..split).map(Below));
            let mut complement = Set::top().minus(&first, cx).unwrap();
            let mut rest = SortedSet::of((split..count).map(Below));
            complement.normalize_in(cx);
            rest.normalize_in(cx);
            assert_same(&complement, &rest);
        }
    }
}

#[test]
fn a_complement_is_spelled_out_if_the_type_is_finite() {
    let others = SortedSet::top().minus(&Set::of([Below(1)]), &()).unwrap();
    assert_eq!(text(&others, &Some(3)), "{0, 2}");
    assert_eq!(others.size(&Some(3), AT).unwrap(), 2);
    assert_eq!(others.size(&None, AT).unwrap_err().kind(), ErrorKind::InfiniteSet);
}

/// Numbers from 1, ordered by divisibility. Only the meet is given.
struct Divisibility {
    largest: Option<u64>,
    memo: OrderMemo<i64>,
}

impl Operations<i64> for Divisibility {
    fn place(&self) -> &Place {
        AT
    }

    fn count(&self) -> Option<u64> {
        self.largest
    }

    fn nth(&self, position: u64) -> Option<i64> {
        Some(position as i64 + 1)
    }

    fn is_given(&self, direction: Direction) -> bool {
        direction == Direction::Down
    }

    fn call(&self, _: Direction, a: &i64, b: &i64) -> Result<i64> {
        Ok((1..=*a).rfind(|divisor| a % divisor == 0 && b % divisor == 0).unwrap())
    }

    fn memo(&self) -> &OrderMemo<i64> {
        &self.memo
    }
}

impl Divisibility {
    fn up_to(largest: Option<u64>) -> Self {
        Self { largest, memo: OrderMemo::default() }
    }

    fn apply(&self, direction: Direction, a: i64, b: i64) -> Result<Ranked<i64>> {
        let mut value = self.rank(a)?;
        let changed = self.advance(&mut value, &self.rank(b)?, direction)?;
        assert_eq!(changed, value != self.rank(a)?);
        Ok(value)
    }
}

#[test]
fn a_finite_order_finds_its_bottom_and_derives_its_join() {
    let order = Divisibility::up_to(Some(12));
    assert_eq!(order.apply(Direction::Down, 4, 9).unwrap(), Ranked::Bottom);
    assert_eq!(order.apply(Direction::Up, 4, 6).unwrap(), Ranked::Between(12));
    assert_eq!(order.apply(Direction::Up, 4, 2).unwrap(), Ranked::Between(4));
    assert_eq!(order.apply(Direction::Up, 4, 9).unwrap(), Ranked::Top);
    assert_eq!(order.base(&Ranked::Bottom).unwrap(), Some(1));
    assert_eq!(order.base(&Ranked::Top).unwrap(), None);
    assert!(order.leq(&Ranked::Between(3), &Ranked::Between(9)).unwrap());
    assert!(!order.leq(&Ranked::Between(3), &Ranked::Between(8)).unwrap());
}

#[test]
fn an_infinite_order_cannot_derive_its_join() {
    let order = Divisibility::up_to(None);
    assert_eq!(order.apply(Direction::Down, 4, 9).unwrap(), Ranked::Between(1));
    let error = order.apply(Direction::Up, 4, 6).unwrap_err();
    assert!(error.to_string().starts_with("test.rbt:3:7: error[R0905]"), "{error}");
}

#[test]
fn the_top_of_an_order_with_one_element_is_its_bottom() {
    assert_eq!(Divisibility::up_to(Some(1)).rank(1).unwrap(), Ranked::top(Some(1)));
    assert_eq!(Ranked::<i64>::top(Some(2)), Ranked::Top);
}
