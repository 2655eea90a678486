use std::collections::BTreeSet;
use std::fmt;

use proptest::prelude::*;
use rabbit_runtime::prelude::*;
use rabbit_runtime::{
    AtomMap, BitSet, ErrorKind, Flat, HostLattice, Hosted, Lift, Map, Order, OrderBase, OrderMemo,
    OrderRules, Place, Result, Set, Show, Table, verify_laws,
};

use crate::{AT, Choice, Side, Suit, assert_laws, check, check_laws, finite, integers, text};

type Suits = BitSet<Suit>;

/// Declares an `order` lattice whose context is its own memo.
macro_rules! order {
    ($name:ident on $base:ty, join = $join:expr, meet = $meet:expr) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        struct $name;

        impl OrderBase for $name {
            type Base = $base;
        }

        impl OrderRules<OrderMemo<$base>> for $name {
            const PLACE: &'static Place = AT;
            const JOIN: Option<fn(&OrderMemo<$base>, &$base, &$base) -> Result<$base>> = $join;
            const MEET: Option<fn(&OrderMemo<$base>, &$base, &$base) -> Result<$base>> = $meet;

            fn memo(cx: &OrderMemo<$base>) -> &OrderMemo<$base> {
                cx
            }
        }
    };
}

order!(Union on Suits, join = Some(|cx, a, b| a.clone().plus(b, cx)), meet = None);
order!(Common on Suits, join = None, meet = Some(|cx, a, b| a.clone().times(b, cx)));
order!(Greatest on i64, join = Some(|_, a, b| Ok(*a.max(b))), meet = Some(|_, a, b| Ok(*a.min(b))));
order!(Average on i64, join = Some(|_, a, b| Ok(a.midpoint(*b))), meet = None);
order!(Trumps on Suit, join = Some(|_, a, b| Ok(if a == b { *a } else { Suit::Spades })), meet = None);

#[test]
fn the_constructors_make_lattices() {
    check_laws(finite::<Flat<Suit>>());
    check_laws(finite::<Lift<Suits>>());
    check_laws(finite::<(Flat<bool>, (Suits, ()))>());
    check_laws(finite::<Map<bool, Lift<Flat<bool>>>>());
    check_laws(prop_oneof![
        finite::<Flat<Suit>>().prop_map(|value| Side::Left(value).normal()),
        finite::<Suits>().prop_map(|value| Side::Right(value).normal()),
        Just(Side::Top),
    ]);
}

#[test]
fn flat_and_lifted_values_are_ordered_as_sets_that_model_them() {
    fn flat(value: Flat<Suit>) -> BTreeSet<u32> {
        match value {
            Flat::Bottom => BTreeSet::new(),
            Flat::Value(suit) => [suit.index()].into(),
            Flat::Top => (0..3).collect(),
        }
    }
    let model = |value| match value {
        Lift::Bottom => BTreeSet::new(),
        Lift::Value(value) => &flat(value) | &[9].into(),
    };
    check(200, [finite(), finite()], |[a, b]: [Lift<Flat<Suit>>; 2]| {
        assert_eq!(a.leq(&b, &()).unwrap(), model(a).is_subset(&model(b)));
        assert_eq!(model(a.times(&b, &()).unwrap()), &model(a) & &model(b));
    });
}

#[test]
fn summands_share_a_bottom_but_not_a_top() {
    let left = Side::<Flat<i64>, Suits>::Left;
    let one_or_two = left(Flat::Value(1)).plus(&left(Flat::Value(2)), &()).unwrap();
    assert_eq!(one_or_two, left(Flat::Top));
    assert_eq!(one_or_two.plus(&Side::Right(Set::top()), &()).unwrap(), Side::Top);
    assert_eq!(left(Flat::Bottom).normal(), Side::Right(Set::bottom()).normal());
}

fn check_against_sets<R: OrderRules<OrderMemo<Suits>, Base = Suits>>() {
    let cx = &OrderMemo::default();
    check(100, [finite(), finite(), finite()], |sets: [Suits; 3]| {
        let values = sets.clone().map(|set| Order::<R>::new(set, cx).unwrap());
        assert_laws(&values, cx);
        let [a, b, _] = values;
        let [x, y, _] = sets;
        assert_eq!((a.is_bottom(), a.is_top()), (x.is_bottom(), x.is_top()));
        let base = |value: Result<Order<R>>| value.unwrap().base(cx).unwrap();
        assert_eq!(base(a.clone().plus(&b, cx)), x.clone().plus(&y, cx).ok());
        assert_eq!(base(a.times(&b, cx)), x.times(&y, cx).ok());
    });
}

#[test]
fn a_finite_order_derives_its_extremes_and_its_other_operation() {
    check_against_sets::<Union>();
    check_against_sets::<Common>();
}

#[test]
fn an_extreme_is_added_only_where_the_base_lacks_it() {
    let cx = &OrderMemo::default();
    let [hearts, clubs] = [Suit::Hearts, Suit::Clubs].map(|s| Order::<Trumps>::new(s, cx).unwrap());
    let join = hearts.plus(&clubs, cx).unwrap();
    let meet = hearts.times(&clubs, cx).unwrap();
    assert_eq!((join, meet), (Order::top(), Order::bottom()));
    assert_eq!([text(&join, cx), text(&meet, cx)], ["spades", "bottom"]);
}

#[test]
fn an_infinite_order_gets_both_extremes() {
    let cx = &OrderMemo::default();
    check(100, [integers(), integers(), integers()], |numbers| {
        let values = numbers.map(|number| Order::<Greatest>::new(number, cx).unwrap());
        assert_laws(&values, cx);
        assert_eq!(values[0].leq(&values[1], cx).unwrap(), numbers[0] <= numbers[1]);
        assert!(!values[0].is_bottom() && !values[0].is_top());
    });
    assert_eq!(Order::<Greatest>::top().base(cx).unwrap(), None);
}

fn verify_order<R: OrderRules<OrderMemo<i64>, Base = i64>>() -> Result<()> {
    let cx = &OrderMemo::default();
    cx.sample();
    (0..500).try_for_each(|number| Order::<R>::new(number * 4, cx).map(drop))?;
    Order::<R>::verify_laws(cx)
}

#[test]
fn verification_finds_an_order_that_breaks_a_law() {
    verify_order::<Greatest>().unwrap();
    let error = verify_order::<Average>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unverified);
    assert!(error.message().contains("`join` is not associative on `"), "{error}");
}

#[test]
fn verification_finds_a_host_lattice_that_breaks_a_law() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Muddled(u8);

    impl HostLattice for Muddled {
        fn bottom() -> Self {
            Self(0)
        }
        fn top() -> Self {
            Self(u8::MAX)
        }
        fn join(&self, other: &Self) -> Self {
            Self(self.0.max(other.0))
        }
        fn meet(&self, other: &Self) -> Self {
            Self(self.0 & other.0)
        }
    }

    impl fmt::Display for Muddled {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "#{}", self.0)
        }
    }

    let verify = |samples: [u8; 2]| verify_laws(&samples.map(|one| Hosted(Muddled(one))), &(), AT);
    verify([1, 3]).unwrap();
    assert_eq!(
        verify([1, 2]).unwrap_err().message(),
        "this is not a lattice: `meet` does not absorb `join` on `#1`, `#2`"
    );
}

#[test]
fn a_finite_type_lists_each_value_once() {
    fn assert_count<T: Show<()>>(count: usize) {
        let all = T::all(&()).unwrap();
        assert_eq!((T::COUNT, all.len()), (Some(count as u64), count));
        let by_position: BTreeSet<_> = (0..count as u64).map(|at| T::nth(at).unwrap()).collect();
        assert_eq!(by_position.len(), count);
        assert_eq!(by_position, all.into_iter().collect());
    }
    assert_count::<Choice<Suit, bool, (Suit, Suit)>>(14);
    assert_count::<Lift<Flat<Suit>>>(6);
    assert_count::<Suits>(8);
    assert_count::<Map<bool, Suits>>(64);
    assert_count::<AtomMap<Suits, Flat<bool>>>(64);
    assert_count::<Table<bool, Suit>>(16);
    assert_eq!(Choice::<Suit, i64, bool>::all(&()), None);
}
