//! The values of a domain: how many there are, each by its position, and the greatest.
//!
//! The order of positions is that of the runtime's own types.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use rabbit_runtime::{
    Bounded, MOST_FOR_SUBSETS, MOST_LISTED, Map, Pointed, Ranked, Set, Table, count,
};

use super::datum::{Datum, Key, mistyped};
use super::domain::{Domain, Keyed, Shape, World};
use super::sets::{Representation, by_storage};

impl Domain {
    pub fn new(shape: Shape, is_lattice: bool, world: Rc<World>) -> Self {
        let and_more = |domain: &Self, more| count::sum(&[domain.count, Some(more)]);
        let count = match &shape {
            Shape::Unit => Some(1),
            Shape::Bool => Some(2),
            Shape::Enum(names) => Some(names.len() as u64),
            Shape::Ids([first, second]) | Shape::Pair([first, second]) => {
                count::product(first.count, second.count)
            }
            Shape::Sum(summands) => count::sum(&Vec::from_iter(summands.iter().map(|it| it.count))),
            Shape::Set(_, element) => count::functions(element.count, Some(2)),
            Shape::Flat(base) => and_more(base, 2),
            Shape::Lift(base) => and_more(base, 1),
            Shape::Map(map) | Shape::AtomMap(map, _) => {
                count::functions(map.key.count, map.value.count)
            }
            Shape::Table(map) => count::functions(map.key.count, and_more(&map.value, 1)),
            Shape::Int | Shape::Symbol(_) | Shape::LatticeSum(_) | Shape::Order(_) => None,
            Shape::Function | Shape::Constraint | Shape::Variable | Shape::Opaque => None,
        };
        Self { shape, count, is_lattice, world, top: OnceCell::new() }
    }

    /// The greatest value of a lattice.
    pub fn top(&self) -> &Datum {
        self.top.get_or_init(|| match &self.shape {
            Shape::Unit => Datum::Bottom,
            Shape::Pair([first, second]) => Datum::pair(first.top().clone(), second.top().clone()),
            Shape::Set(storage, element) => {
                by_storage!(storage, S => S::finish(Set::top(), element))
            }
            Shape::Flat(_) | Shape::LatticeSum(_) => Datum::Top,
            Shape::Lift(base) => base.lifted(base.top().clone()),
            Shape::Order(order) if Ranked::<()>::top(order.base.count) == Ranked::Top => Datum::Top,
            Shape::Order(_) => Datum::Bottom,
            Shape::Map(map) | Shape::AtomMap(map, _) => {
                Datum::of_map(Map::constant_in(map.value.top().clone(), map))
            }
            _ => mistyped(),
        })
    }

    /// The value at a position below [`Self::count`].
    pub fn nth(&self, position: u64) -> Option<Datum> {
        self.count.filter(|&count| position < count)?;
        Some(match &self.shape {
            Shape::Unit => Datum::Unit,
            Shape::Bool | Shape::Enum(_) => Datum::Id(position as u32),
            Shape::Ids([first, second]) | Shape::Pair([first, second]) => self
                .pair(first.nth(position / second.count?)?, second.nth(position % second.count?)?),
            Shape::Sum(summands) => {
                let mut rest = position;
                let mut summand = 0;
                while rest >= summands[summand].count? {
                    rest -= summands[summand].count?;
                    summand += 1;
                }
                self.inject(summand, summands[summand].nth(rest)?)
            }
            Shape::Set(_, element) => self.subset(&element.all()?, position),
            Shape::Flat(_) | Shape::Lift(_) if position == 0 => Datum::Bottom,
            Shape::Flat(_) if position == 1 => Datum::Top,
            Shape::Flat(base) => base.lifted(base.nth(position - 2)?),
            Shape::Lift(base) => base.lifted(base.nth(position - 1)?),
            Shape::Map(map) | Shape::AtomMap(map, _) => {
                let mut filled = Map::default();
                numeral(map, position, map.value.count?)?
                    .for_each(|(key, value)| filled.set(key, value));
                Datum::of_map(filled)
            }
            Shape::Table(map) => {
                // The last digit stands for a missing entry.
                let entries = numeral(map, position, map.value.count? + 1)?.collect();
                Datum::Table(Arc::new(Table::collect(entries, map, &NOWHERE).ok()?))
            }
            _ => mistyped(),
        })
    }

    /// Every value: of a symbol set, those made so far. `None` if there are too many to hold.
    pub fn all(&self) -> Option<Vec<Datum>> {
        let injected = |position: usize| {
            Some(
                self.part(position)
                    .all()?
                    .into_iter()
                    .map(move |value| self.inject(position, value)),
            )
        };
        Some(match &self.shape {
            Shape::Symbol(symbols) => (0..).map(Datum::Id).take(symbols.len()).collect(),
            Shape::Ids([first, second]) | Shape::Pair([first, second]) => {
                let firsts = first.all()?;
                let seconds = second.all()?;
                if firsts.len() as u64 * seconds.len() as u64 > MOST_LISTED {
                    return None;
                }
                firsts
                    .iter()
                    .flat_map(|a| seconds.iter().map(|b| self.pair(a.clone(), b.clone())))
                    .collect()
            }
            Shape::Sum(summands) => (0..summands.len())
                .map(injected)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .flatten()
                .collect(),
            Shape::Set(_, element) => {
                let elements = element.all().filter(|all| all.len() <= MOST_FOR_SUBSETS)?;
                (0..1 << elements.len()).map(|mask| self.subset(&elements, mask)).collect()
            }
            Shape::Flat(_) => injected(0)?.chain([Datum::Bottom, Datum::Top]).collect(),
            Shape::Lift(_) => injected(0)?.chain([Datum::bottom()]).collect(),
            _ => (0..self.count.filter(|&count| count <= MOST_LISTED)?)
                .map(|at| self.nth(at))
                .collect::<Option<_>>()?,
        })
    }

    /// The set of those `elements` whose positions are set in `mask`.
    fn subset(&self, elements: &[Datum], mask: u64) -> Datum {
        let chosen = elements.iter().zip(0..).filter(|(_, bit)| mask >> bit & 1 == 1);
        self.set_of(chosen.map(|(element, _)| element.clone()))
    }
}

/// Keys that are all different cannot fail to make a table.
const NOWHERE: rabbit_runtime::Place = rabbit_runtime::Place::new("", 0, 0);

/// The entries of the map at `position`, read as a numeral with a digit in `base` for each key.
fn numeral(
    map: &Keyed,
    mut position: u64,
    base: u64,
) -> Option<impl Iterator<Item = (Key, Datum)>> {
    Some(map.key.all()?.into_iter().filter_map(move |key| {
        let digit = position % base;
        position /= base;
        Some((Key(key), map.value.nth(digit)?))
    }))
}
