use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::prelude::*;
use rabbit_runtime::prelude::*;
use rabbit_runtime::report::Form;
use rabbit_runtime::{
    AtomMap, BitSet, ErrorKind, Flat, IntSet, Map, Result, Set, Show, Table, Value, View,
};

use crate::{AT, Name, Suit, assert_same, check, check_laws, finite, integers, name, names};

type Suits = BitSet<Suit>;

/// A default, and updates to make in turn.
type Recipe<K> = (Suits, Vec<(K, Suits)>);

/// A key whose routes collide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Crowded(u8);

impl Value for Crowded {
    fn route(&self) -> u64 {
        u64::from(self.0 % 4) << 62
    }
}

impl Show<()> for Crowded {
    fn view<'c>(&self, _: Form, (): &'c ()) -> Result<View<'c>> {
        Ok(View::Int(self.0.into()))
    }
}

fn recipes<G: Strategy + Clone>(keys: G) -> impl Strategy<Value = Recipe<G::Value>> + Clone {
    let entry = (keys, finite::<Suits>());
    let otherwise = prop_oneof![Just(Suits::bottom()), finite()];
    (otherwise, prop_oneof![vec(entry.clone(), 0..3), vec(entry, 0..30)])
}

fn updated<K: Value>(mut map: Map<K, Suits>, updates: &[(K, Suits)]) -> Map<K, Suits> {
    updates.iter().for_each(|(key, value)| map.set(key.clone(), value.clone()));
    map
}

fn make<K: Value>((otherwise, updates): &Recipe<K>) -> Map<K, Suits> {
    updated(Map::constant(otherwise.clone()), updates)
}

fn check_map<K: Show<()>>(keys: impl Strategy<Value = K> + Clone) {
    check_laws(recipes(keys.clone()).prop_map(|recipe| make(&recipe)));
    check(100, recipes(keys.clone()), |recipe| check_updates(&recipe));
    check(200, (recipes(keys.clone()), recipes(keys), 0..3), |(first, second, kinship)| {
        let a = make(&first);
        let b = match kinship {
            0 => make(&second),
            1 => updated(a.clone(), &second.1),
            _ => updated(make(&(second.0, first.1)), &second.1),
        };
        check_pointwise(&a, &b);
    });
}

fn check_updates<K: Show<()>>(recipe @ (otherwise, updates): &Recipe<K>) {
    let mut map = Map::constant(otherwise.clone());
    let mut model = BTreeMap::new();
    let mut history = Vec::new();
    for (step, (key, value)) in updates.iter().enumerate() {
        history.extend((step % 3 == 0).then(|| (map.clone(), model.clone())));
        map.set(key.clone(), value.clone());
        model.insert(key.clone(), value.clone());
    }
    for (map, model) in history.iter().chain([&(map.clone(), model.clone())]) {
        assert!(updates.iter().all(|(key, _)| map.get(key) == model.get(key).unwrap_or(otherwise)));
    }
    let in_reverse: Vec<_> = model.clone().into_iter().rev().collect();
    let rebuilt = make(&(recipe.0.clone(), in_reverse));
    assert_same(&map, &rebuilt);
    assert_eq!(map.weight(), rebuilt.weight());
    if otherwise.is_bottom() {
        model.retain(|_, value| !value.is_bottom());
        assert_eq!(map.size(&(), AT).unwrap(), model.len() as i64);
        assert_eq!(map.entries(&(), AT).unwrap().collect::<BTreeMap<_, _>>(), model);
    }
    let joined = updates.iter().fold(Map::<K, Suits>::default(), |map, (key, value)| {
        map.plus(&updated(Map::default(), &[(key.clone(), value.clone())]), &()).unwrap()
    });
    assert_same(&Map::collect(updates.clone(), &(), AT).unwrap(), &joined);
}

fn check_pointwise<K: Value>(a: &Map<K, Suits>, b: &Map<K, Suits>) {
    let keys: BTreeSet<_> = a.stored().chain(b.stored()).map(|(key, _)| key.clone()).collect();
    let expect = |f: &dyn Fn(Suits, &Suits) -> Result<Suits>| {
        let at = |key: &K| (key.clone(), f(a.get(key).clone(), b.get(key)).unwrap());
        make(&(f(a.otherwise().clone(), b.otherwise()).unwrap(), keys.iter().map(at).collect()))
    };
    assert_same(&a.clone().plus(b, &()).unwrap(), &expect(&|x, y| x.plus(y, &())));
    assert_same(&a.clone().times(b, &()).unwrap(), &expect(&|x, y| x.times(y, &())));
    assert_same(&a.clone().minus(b, &()).unwrap(), &expect(&|x, y| x.minus(y, &())));
    let combined = a.combine(b, |x, y| y.clone().minus(x, &())).unwrap();
    assert_same(&combined, &expect(&|x, y| if x == *y { Ok(x) } else { y.clone().minus(&x, &()) }));
    assert_eq!(a.leq(b, &()).unwrap(), expect(&|x, y| x.minus(y, &())).is_bottom());
}

#[test]
fn maps_on_ids_agree_with_the_model() {
    check_map(names());
}

#[test]
fn large_maps_collected_from_dense_keys_agree_with_the_model() {
    let entries = vec((-5..400i64, finite::<Suits>()), 60..150);
    check(20, (entries.clone(), entries), |(first, second)| {
        check_updates(&(Suits::bottom(), first.clone()));
        let [a, b] = [&first, &second].map(|it| Map::collect(it.clone(), &(), AT).unwrap());
        for key in [i64::MIN, i64::MAX].into_iter().chain(-10..410) {
            let values = first.iter().filter(|entry| entry.0 == key);
            let joined = values.fold(Suits::bottom(), |sum, it| sum.plus(&it.1, &()).unwrap());
            assert_eq!(*a.get(&key), joined);
        }
        check_pointwise(&a, &b);
        let entries = Vec::from_iter(a.entries(&(), AT).unwrap());
        assert_same(&updated(a, &second), &updated(make(&(Suits::bottom(), entries)), &second));
    });
}

#[test]
fn maps_on_integers_agree_with_the_model() {
    check_map(integers());
}

#[test]
fn maps_on_a_finite_type_agree_with_the_model() {
    check_map(finite::<(Suit, bool)>());
}

#[test]
fn maps_on_colliding_keys_agree_with_the_model() {
    check_map((0..24u8).prop_map(Crowded));
}

#[test]
fn rows_are_grouped_by_key() {
    check(100, vec((names(), names()), 0..200), |rows| {
        let singles = rows.iter().map(|&(key, element)| (key, BitSet::of([element]))).collect();
        assert_same(&Map::from_rows(rows), &Map::collect(singles, &(), AT).unwrap());
    });
}

#[test]
fn a_group_that_gives_bottom_has_no_entry() {
    let rows = [(2, 5), (1, -3), (2, 4), (1, 3), (7, 1)];
    let map = Map::grouped(&rows, |numbers| match numbers.sum::<i64>() {
        0 => Flat::Bottom,
        sum => Flat::Value(sum),
    });
    let entries = vec![(2, Flat::Value(9)), (7, Flat::Value(1))];
    assert_same(&map, &Map::collect(entries, &(), AT).unwrap());
}

#[test]
fn combining_visits_only_the_keys_that_differ() {
    let entries = (0..1_000).map(|key| (name(key), Flat::Value(0))).collect();
    let old: Map<Name, Flat<i64>> = Map::collect(entries, &(), AT).unwrap();
    let new = old.clone().with(name(617), Flat::Top, &(), AT).unwrap();
    let visits = Cell::new(0);
    let combined = old.combine(&new, |_, new| {
        visits.set(visits.get() + 1);
        Ok(*new)
    });
    assert_eq!((combined.unwrap(), visits.get()), (new, 1));
}

#[test]
fn a_default_is_listed_only_where_the_keys_are_known() {
    let mut map = Map::constant(Flat::Value(true));
    map.set(name(2), Flat::Bottom);
    let entries = [3, 1, 0].map(|key| (name(key), Flat::Value(true)));
    assert_eq!(map.in_order(&(), AT).unwrap(), entries);
    assert_eq!(map.size(&(), AT).unwrap(), 3);
    let error = Map::<i64, Suits>::top().size(&(), AT).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InfiniteSet);
}

#[test]
fn tables_agree_with_the_model() {
    check(200, vec((integers(), 0..2i64), 0..8), |entries| {
        let model: BTreeMap<_, _> = entries.iter().copied().collect();
        let update = |table: Table<_, _>, &(key, value): &_| table.with(key, value, &(), AT);
        let table = entries.iter().try_fold(Table::default(), update).unwrap();
        assert!(table.in_order(&(), AT).unwrap().into_iter().eq(model.clone()));
        for key in -20..20 {
            let expected = model.get(&key).copied().ok_or(ErrorKind::MissingKey);
            assert_eq!(table.at(&key, &(), AT).map_err(|error| error.kind()), expected);
        }
        let is_function = entries.iter().all(|(key, value)| model[key] == *value);
        let expected = if is_function { Ok(table) } else { Err(ErrorKind::ConflictingEntries) };
        assert_eq!(Table::collect(entries, &(), AT).map_err(|error| error.kind()), expected);
    });
}

#[test]
fn atom_maps_agree_with_the_model() {
    // Keys list atoms below 5 only, so 5 stands for all the others.
    let keys =
        (vec(0..5i64, 0..4), any::<bool>()).prop_map(|(atoms, complement)| match complement {
            true => IntSet::top().minus(&Set::of(atoms), &()).unwrap(),
            false => Set::of(atoms),
        });
    let entries = vec((keys.clone(), finite::<Suits>()), 0..5);
    check_laws(entries.clone().prop_map(|entries| AtomMap::collect(entries, &(), AT).unwrap()));
    check(300, (entries, keys), |(entries, probe)| {
        let update = |map: AtomMap<_, _>, (key, value)| map.with(key, value, &(), AT);
        let updated = entries.iter().cloned().try_fold(AtomMap::default(), update).unwrap();
        let collected = AtomMap::collect(entries.clone(), &(), AT).unwrap();
        let mut of_last = Suits::builder();
        let mut of_all = Suits::builder();
        for atom in (0..=5).filter(|atom| probe.contains(atom)) {
            let mut values = entries.iter().filter(|(key, _)| key.contains(&atom));
            values.clone().for_each(|(_, value)| of_all.add(value));
            values.next_back().inspect(|(_, value)| of_last.add(value));
        }
        assert_eq!(updated.at(&probe, &(), AT).unwrap(), of_last.finish());
        assert_eq!(collected.at(&probe, &(), AT).unwrap(), of_all.finish());
    });
}

#[test]
fn the_top_of_a_flat_lattice_is_above_every_atom() {
    let one = IntSet::of([1]);
    let two = IntSet::of([2]);
    let entries = vec![(Flat::Value(true), one.clone()), (Flat::Value(false), two.clone())];
    let map = AtomMap::collect(entries, &(), AT).unwrap();
    assert_eq!(map.at(&Flat::Top, &(), AT).unwrap(), Set::of([1, 2]));
    assert!(map.at(&Flat::Bottom, &(), AT).unwrap().is_bottom());
    assert_eq!(map.in_order(&(), AT).unwrap()[0], (Flat::Value(false), two));
    assert_same(&map.with(Flat::Top, one.clone(), &(), AT).unwrap(), &AtomMap::constant(one));
}
