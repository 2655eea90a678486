//! A value's route follows from its parts, so every representation of it is visited in one order.

use proptest::collection::vec;
use rabbit_runtime::prelude::*;
use rabbit_runtime::{
    AtomMap, BitSet, Flat, Lift, Map, SortedSet, Table, extend_route, summand_route,
};

use crate::{AT, Choice, Name, Side, Suit, check, names};

#[test]
fn a_bottom_has_the_route_zero() {
    let routes = [
        Flat::<i64>::bottom().route(),
        Lift::<Flat<i64>>::bottom().route(),
        Side::<Flat<i64>, Flat<bool>>::bottom().route(),
        BitSet::<Name>::bottom().route(),
        SortedSet::<(i64, i64)>::bottom().route(),
        Map::<i64, Flat<i64>>::bottom().route(),
        AtomMap::<BitSet<Suit>, Flat<i64>>::bottom().route(),
        <(Flat<i64>, BitSet<Name>)>::bottom().route(),
    ];
    assert_eq!(routes, [0; 8]);
}

#[test]
fn a_compound_value_makes_its_route_from_its_parts() {
    assert_eq!((5, (true, 9)).route(), extend_route(5, extend_route(1, 9)));
    assert_eq!(Lift::Value(Flat::Value(5)).route(), 5);
    assert_eq!(Choice::<bool, i64, Suit>::Second(5).route(), summand_route(1, 5));
    assert_eq!(Side::<Flat<bool>, Flat<i64>>::Right(Flat::Value(5)).route(), summand_route(1, 5));
}

#[test]
fn a_table_has_the_route_of_the_map_with_its_entries() {
    let table = Table::collect(vec![(1, 7), (2, 8)], &(), AT).unwrap();
    let map = Map::collect(vec![(2, Flat::Value(8)), (1, Flat::Value(7))], &(), AT).unwrap();
    assert_eq!(table.route(), map.route());
}

#[test]
fn a_map_is_visited_in_an_order_that_depends_only_on_the_routes_of_its_keys() {
    check(100, vec(names(), 0..200), |keys| {
        let entries = keys.iter().map(|&key| (key, Flat::<bool>::Top)).collect();
        let by_name = Map::collect(entries, &(), AT).unwrap();
        let mut by_number = Map::default();
        for key in keys.iter().rev() {
            by_number.set(i64::from(key.index()), Flat::<bool>::Top);
        }
        let names = by_name.stored().map(|(key, _)| i64::from(key.index()));
        assert!(names.eq(by_number.stored().map(|(key, _)| *key)));
        assert_eq!(by_name.route(), by_number.route());
    });
}
