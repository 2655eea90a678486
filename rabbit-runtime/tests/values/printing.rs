use rabbit_runtime::prelude::*;
use rabbit_runtime::report::Form;
use rabbit_runtime::{
    AtomMap, BitSet, Flat, IntSet, Map, Set, Show, SortedSet, Table, add, less, multiply, no_match,
    subtract,
};

use crate::{AT, Choice, Name, Suit, name, text};

fn spelled_out(value: &impl Show<()>) -> (String, u64) {
    (value.view(Form::Rows, &()).unwrap().to_string(), value.rows(&()).unwrap())
}

#[test]
fn top_prints_its_elements_only_over_a_finite_type() {
    assert_eq!(text(&BitSet::<Suit>::top(), &()), "{spades, hearts, clubs}");
    assert_eq!(spelled_out(&IntSet::top()), ("top".to_owned(), 1));
    let others = BitSet::top().minus(&Set::of([name(0), name(2)]), &()).unwrap();
    assert_eq!(text(&others, &()), "top - {n2, n0}");
    assert_eq!(spelled_out(&others), ("{n3, n1}".to_owned(), 2));
}

#[test]
fn a_default_prints_only_over_an_infinite_type() {
    assert_eq!(text(&Map::<bool, Flat<i64>>::top(), &()), "{false => top, true => top}");
    let mut map = Map::<Name, IntSet>::constant(IntSet::range(1, 2));
    map.set(name(1), Set::bottom());
    map.set(name(2), Set::of([7]));
    assert_eq!(text(&map, &()), "{n2 => {7}, n1 => {}, _ => {1, 2}}");
    assert_eq!(spelled_out(&map), ("{n3 => {1, 2}, n2 => {7}, n0 => {1, 2}}".to_owned(), 5));
    assert_eq!(
        spelled_out(&Table::<i64, Suit>::constant(Suit::Clubs)),
        ("{_ => clubs}".to_owned(), 1)
    );
}

#[test]
fn a_map_from_a_lattice_prints_its_atoms() {
    let map = AtomMap::collect(vec![(IntSet::of([2, -1]), Flat::Value(true))], &(), AT).unwrap();
    assert_eq!(text(&map, &()), "{{-1} => true, {2} => true}");
}

#[test]
fn tuples_are_flat_on_the_right_through_casts() {
    let choices = [Choice::Third(0), Choice::Second((5, true)), Choice::First(9)];
    let set = SortedSet::of(choices.map(|choice| ((1, 2), choice)));
    assert_eq!(text(&set, &()), "{((1, 2), 9), ((1, 2), 5, true), ((1, 2), 0)}");
}

#[test]
fn sums_compare_by_summand_and_tuples_by_component() {
    let below = |a: Choice<bool, (i64, i64), Suit>, b| less(&a, &b, &()).unwrap();
    assert!(below(Choice::First(true), Choice::Second((0, 0))));
    assert!(!below(Choice::Third(Suit::Spades), Choice::Second((0, 0))));
    assert!(below(Choice::Third(Suit::Spades), Choice::Third(Suit::Clubs)));
    assert!(below(Choice::Second((1, 5)), Choice::Second((2, 5))));
    assert!(!below(Choice::Second((1, 5)), Choice::Second((2, 4))));
    assert!(!below(Choice::First(true), Choice::First(true)));
}

#[test]
fn errors_show_the_place_and_the_values() {
    assert_eq!(
        [add(2, 3, AT), subtract(2, 3, AT), multiply(2, 3, AT)].map(Result::unwrap),
        [5, -1, 6]
    );
    assert!(add(i64::MAX, 1, AT).is_err() && subtract(0, i64::MIN, AT).is_err());
    assert_eq!(
        multiply(1 << 62, 2, AT).unwrap_err().to_string(),
        "test.rbt:3:7: error[R0902]: integer overflow: 4611686018427387904 * 2 does not fit 64 bits"
    );
    let conflict = Table::collect(vec![(Suit::Clubs, 1), (Suit::Clubs, 2)], &(), AT).unwrap_err();
    assert_eq!(conflict.message(), "the key `clubs` is given two values, `1` and `2`");
    let message = no_match(&IntSet::range(1, 1_000), &(), AT).message().to_owned();
    assert!(message.starts_with("no pattern matches `{1, 2, ") && message.ends_with("…`"));
    assert!(message.len() < 250);
}

#[test]
fn items_are_sorted_as_their_keys_print_and_ties_keep_their_order() {
    let items = vec![(name(1), 'a'), (name(2), 'b'), (name(1), 'c'), (name(0), 'd')];
    let sorted = rabbit_runtime::in_printing_order(items, |(key, _)| key, &()).unwrap();
    assert_eq!(String::from_iter(sorted.iter().map(|&(_, letter)| letter)), "bacd");
}
