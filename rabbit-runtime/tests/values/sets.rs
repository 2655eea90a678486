use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use rabbit_runtime::prelude::*;
use rabbit_runtime::{
    BitSet, BitStore, ErrorKind, Index, IntSet, IntStore, PairSet, PairStore, Set, Show, SortedSet,
    SortedStore, Store,
};

use crate::{AT, Name, Suit, assert_same, check, check_laws, finite, integers, name, names};

/// Some elements, and whether the set is their complement.
type Recipe<T> = (Vec<T>, bool);

fn recipes<G: Strategy + Clone>(elements: G) -> impl Strategy<Value = Recipe<G::Value>> + Clone {
    (prop_oneof![vec(elements.clone(), 0..4), vec(elements, 0..60)], prop::bool::weighted(0.25))
}

fn make<S: Store>((elements, complement): &Recipe<S::Element>) -> Set<S> {
    let listed = Set::of(elements.iter().cloned());
    if *complement { Set::top().minus(&listed, &()).unwrap() } else { listed }
}

fn pairs() -> impl Strategy<Value = (Name, Name)> + Clone {
    prop_oneof![((0..4u32).prop_map(name), names()), (names(), names())]
}

/// Applies random operations in turn, with the storage now shared and now not, and compares each
/// result with a predicate on all the elements involved.
fn check_set<S: Store<Element: Show<()>>>(elements: impl Strategy<Value = S::Element> + Clone) {
    check_laws(recipes(elements.clone()).prop_map(|recipe| make::<S>(&recipe)));
    check(100, vec((0..5, recipes(elements), any::<bool>()), 1..8), |steps| {
        let probes: BTreeSet<_> = steps.iter().flat_map(|step| step.1.0.clone()).collect();
        let mut set = Set::<S>::default();
        let mut model = BTreeSet::new();
        for (operation, recipe, share) in &steps {
            let other = make::<S>(recipe);
            let has = |element: &S::Element| recipe.0.contains(element) != recipe.1;
            let before = share.then(|| (set.clone(), model.clone()));
            match operation {
                0 => {
                    set.meet(&other, &()).unwrap();
                    model.retain(has);
                }
                1 => {
                    set.subtract(&other, &()).unwrap();
                    model.retain(|element| !has(element));
                }
                2 => recipe.0.iter().for_each(|element| {
                    assert_eq!(set.insert(element.clone()), model.insert(element.clone()));
                }),
                _ => {
                    set.join(&other, &()).unwrap();
                    model.extend(probes.iter().filter(|element| has(element)).cloned());
                }
            }
            for (set, model) in before.iter().map(|(a, b)| (a, b)).chain([(&set, &model)]) {
                assert!(probes.iter().all(|one| set.contains(one) == model.contains(one)));
            }
            if set.is_finite() && steps.iter().all(|step| !step.1.1) {
                let mut listed: Vec<_> = set.each(&(), AT).unwrap().collect();
                listed.sort();
                assert!(listed.iter().eq(&model));
                assert_eq!(set.size(&(), AT).unwrap(), model.len() as i64);
                assert_same(&set, &Set::from_store(S::from_elements(listed)));
            }
        }
    });
}

#[test]
fn bit_sets_agree_with_the_model() {
    check_set::<BitStore<Name>>(names());
    check_set::<BitStore<Suit>>(finite());
}

#[test]
fn pair_sets_agree_with_the_model() {
    check_set::<PairStore<Name, Name>>(pairs());
}

#[test]
fn integer_sets_agree_with_the_model() {
    check_set::<IntStore>(integers());
}

#[test]
fn sorted_sets_agree_with_the_model() {
    check_set::<SortedStore<(i64, bool)>>((integers(), any::<bool>()));
}

#[test]
fn a_builder_gathers_the_union() {
    let part = prop_oneof![4 => vec(names(), 1..3), 1 => vec(names(), 0..300)];
    check(50, vec((part, any::<bool>()), 0..60), |parts| {
        let mut builder = BitSet::builder();
        for (part, at_once) in &parts {
            match at_once {
                true => builder.add(&Set::of(part.clone())),
                false => part.iter().for_each(|&element| builder.push(element)),
            }
        }
        let model: BTreeSet<_> = parts.into_iter().flat_map(|(part, _)| part).collect();
        assert!(builder.finish().each(&(), AT).unwrap().eq(model));
    });
}

#[test]
fn a_builder_takes_many_repeats_and_complements() {
    let scattered = (0..200_000).map(|step| step * 7_919 % 1_000 * 2);
    let mut builder = IntSet::builder();
    scattered.for_each(|number| builder.push(number));
    builder.add(&make(&(vec![4, 5], true)));
    assert_same(&builder.finish(), &make(&(vec![5], true)));
}

#[test]
fn rows_and_columns_gather_into_a_relation() {
    let push = (prop_oneof![3 => (0..2u32).prop_map(name), 1 => names()], vec(names(), 0..9), 0..8);
    check(100, vec(push, 0..80), |pushes| {
        let mut builder = PairSet::builder();
        let mut model = BTreeSet::new();
        for (one, many, kind) in pushes {
            if kind == 0 {
                builder.push_column(&Set::of(many.clone()), one);
                model.extend(many.into_iter().map(|first| (first, one)));
            } else {
                builder.push_row(one, &Set::of(many.clone()));
                model.extend(many.into_iter().map(|second| (one, second)));
            }
        }
        assert_same(&builder.finish(), &Set::of(model));
    });
}

#[test]
fn closing_a_relation_agrees_with_stepping_until_nothing_is_new() {
    let relations = |most| vec((0..140u32, 0..140u32), 0..most);
    check(40, (relations(120), relations(200)), |(base, edges)| {
        let mut model = BTreeSet::from_iter(base.iter().copied());
        let mut pending = base.clone();
        while let Some((a, b)) = pending.pop() {
            let next = edges.iter().filter(|edge| edge.0 == b).map(|edge| (a, edge.1));
            pending.extend(next.filter(|&pair| model.insert(pair)));
        }
        let step = |from: Name| {
            Ok(BitSet::of(edges.iter().filter(|it| name(it.0) == from).map(|it| name(it.1))))
        };
        let model = Vec::from_iter(model);
        let [base, model, flipped_base, flipped_model] =
            [(&base, false), (&model, false), (&base, true), (&model, true)].map(
                |(pairs, flip)| {
                    let pair = |&(a, b)| if flip { (name(b), name(a)) } else { (name(a), name(b)) };
                    PairSet::of(pairs.iter().map(pair))
                },
            );
        assert_same(&base.close_seconds(&step, &(), AT).unwrap(), &model);
        assert_same(&flipped_base.close_firsts(&step, &(), AT).unwrap(), &flipped_model);
    });
}

#[test]
fn rows_may_come_interleaved_for_long() {
    let pairs = (0..20_000).map(|step| (name(step % 7), name(step % 1_003)));
    let mut builder = PairSet::builder();
    pairs.clone().for_each(|(first, second)| builder.push_row(first, &Set::of([second])));
    assert_same(&builder.finish(), &Set::of(pairs));
}

#[test]
fn rows_and_columns_follow_changes() {
    // Ids with small gaps get a directory, and are transposed by words.
    let close = || ((3..200u32).prop_map(name), (0..130u32).prop_map(name));
    let cases = prop_oneof![(recipes(pairs()), pairs()), (recipes(close()), close())];
    check(100, cases, |(recipe, extra)| {
        let mut set: PairSet<Name, Name> = make(&recipe);
        let mut model: SortedSet<(Name, Name)> = make(&recipe);
        let probes: Vec<_> = recipe.0.iter().copied().chain([extra]).collect();
        for _ in 0..2 {
            for &(a, b) in &probes {
                let row = set.row(a);
                let column = set.column(b);
                for &(c, d) in &probes {
                    assert_eq!(row.contains(&d), model.contains(&(a, d)));
                    assert_eq!(column.contains(&c), model.contains(&(c, b)));
                }
            }
            set.insert(extra);
            model.insert(extra);
        }
    });
}

#[test]
fn an_index_selects_what_a_scan_would() {
    let key_of = |&(key, _): &(i64, i64)| Ok((key != 0).then_some(key));
    let sets = vec(vec((-2..4i64, 0..9i64), 0..30).prop_map(SortedSet::of), 6);
    check(50, (sets, vec((0..6usize, -2..5i64), 40)), |(sets, requests)| {
        let index = Index::default();
        for (which, key) in requests {
            let selected = index.select(&sets[which], &key, key_of, &(), AT).unwrap();
            let scanned =
                sets[which].each(&(), AT).unwrap().filter(|one| key_of(one).unwrap() == Some(key));
            assert!(selected.eq(scanned));
        }
    });
}

#[test]
fn an_index_stops_scanning_a_set_that_it_meets_again() {
    let index = Index::default();
    let set = IntSet::range(1, 100);
    let looks = Cell::new(0);
    for key in 0..10 {
        let key_of = |number: &i64| {
            looks.set(looks.get() + 1);
            Ok(Some(number % 10))
        };
        assert_eq!(index.select(&set, &key, key_of, &(), AT).unwrap().count(), 10);
    }
    assert_eq!(looks.get(), 200);
}

#[test]
fn a_range_costs_nothing_for_its_length() {
    let wide = IntSet::range(1, 1 << 60);
    assert_eq!((wide.size(&(), AT).unwrap(), wide.as_range()), (1 << 60, Some((1, 1 << 60))));
    assert_eq!(wide.each(&(), AT).err().unwrap().kind(), ErrorKind::InfiniteSet);
    assert_eq!(wide.minus(&Set::of([9]), &()).unwrap().as_range(), None);
    assert!(IntSet::range(2, 1).is_bottom());
    let all = IntSet::range(i64::MIN, i64::MAX);
    assert_eq!(all.size(&(), AT).unwrap_err().kind(), ErrorKind::Overflow);
}

#[test]
fn a_complement_is_listed_only_where_the_elements_are_known() {
    let others: BitSet<Name> = make(&(vec![name(1)], true));
    assert_eq!(others.in_order(&(), AT).unwrap(), [3, 2, 0].map(name));
    assert_eq!(others.size(&(), AT).unwrap(), 3);
    assert_eq!(BitSet::universe(&(), AT).unwrap(), Set::of([0, 1, 2, 3].map(name)));
    let error = IntSet::universe(&(), AT).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InfiniteSet);
    assert_eq!(error.location().unwrap().to_string(), "test.rbt:3:7");
}

#[test]
fn elements_that_cannot_be_sorted_are_reported_where_the_order_is_needed() {
    let sets = SortedSet::of([IntSet::range(1, 1 << 60), IntSet::of([0])]);
    let error = sets.in_order(&(), AT).unwrap_err();
    assert!(error.to_string().starts_with("test.rbt:3:7: error[R0905]"), "{error}");
}

#[test]
fn a_set_over_a_large_finite_type_has_one_form() {
    /// Has 2^17 values.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Wide(u32);
    impl rabbit_runtime::Value for Wide {
        const COUNT: Option<u64> = Some(1 << 17);
        fn nth(position: u64) -> Option<Self> {
            Some(Self(position as u32))
        }
    }
    let of = |range: std::ops::Range<u32>| {
        Set::from_store(SortedStore::from_elements(range.map(Wide).collect()))
    };
    for split in [0, 5, 1 << 16, (1 << 16) + 1] {
        assert_same(&Set::top().minus(&of(0..split), &()).unwrap(), &of(split..1 << 17));
    }
}
