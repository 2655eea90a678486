//! Expressions on sets and relations.

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, BitSet, BitStore, IntSet, IntStore, PairStore, Result, Set};
use smallvec::SmallVec;

use super::compiler::{Compiler, computed, values};
use crate::machine::{Ambient, Machine, Operand};
use crate::values::{Atom, Datum, First, Representation, Second, by_storage};

pub type Bits = BitStore<Atom>;
pub type Relation = PairStore<First, Second>;

impl Compiler<'_> {
    pub fn universe(self, set: TypeId, place: PlaceId) -> Operand {
        let (storage, element) = self.set(set);
        let at = self.place(place);
        by_storage!(storage, S => computed(move |_| Ok(S::finish(Set::universe(&*element, &at)?, &element))))
    }

    pub fn range(self, set: TypeId, low: &Expr, high: &Expr) -> Operand {
        let (_, element) = self.set(set);
        self.of_two(low, high, move |low, high| {
            Ok(IntStore::finish(IntSet::range(low.int(), high.int()), &element))
        })
    }

    pub fn set_of(self, set: TypeId, elements: &[Expr]) -> Operand {
        let domain = self.domain(set);
        let elements = self.exprs(elements);
        let constant = |element: &Operand| {
            if let Operand::Constant(value) = element { Some(value.clone()) } else { None }
        };
        if let Some(constants) = elements.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Operand::Constant(domain.set_of(constants.into_iter()));
        }
        computed(move |frame| {
            Ok(domain.set_of(values::<SmallVec<[Datum; 2]>>(&elements, frame)?.into_iter()))
        })
    }

    pub fn contains(self, set: &Expr, element: &Expr) -> Operand {
        by_storage!(self.set(set.ty).0, S => self.relation(set, element, |set, element| {
            S::peek(set).is_some_and(|set| set.contains(&S::element(element.copied())))
        }))
    }

    pub fn among(self, choices: &[Expr], element: &Expr) -> Operand {
        let choices = self.exprs(choices);
        let element = self.expr(element);
        computed(move |frame| {
            let choices: SmallVec<[Datum; 4]> = values(&choices, frame)?;
            element.with(frame, |element| Ok(Datum::of_id(choices.contains(element))))
        })
    }

    pub fn size(self, collection: &Expr, place: PlaceId) -> Operand {
        let at = self.place(place);
        let domain = self.domain(collection.ty);
        match self.elements(collection.ty) {
            Some((storage, element)) => {
                by_storage!(storage, S => self.of_one(collection, move |set| S::set(set).size(&*element, &at).map(Datum::Int)))
            }
            None => {
                self.of_one(collection, move |map| domain.maps().size(map, &at).map(Datum::Int))
            }
        }
    }

    pub fn is_finite(self, collection: &Expr) -> Operand {
        let domain = self.domain(collection.ty);
        match self.elements(collection.ty) {
            Some((storage, _)) => {
                by_storage!(storage, S => self.of_one(collection, |set| Ok(Datum::of_id(S::set(set).is_finite()))))
            }
            None => {
                self.of_one(collection, move |map| Ok(Datum::of_id(domain.maps().is_finite(map))))
            }
        }
    }

    pub fn listed(self, set: &Expr, place: PlaceId) -> Operand {
        let (storage, element) = self.set(set.ty);
        let at = self.place(place);
        let set = self.expr(set);
        by_storage!(storage, S => computed(move |frame| {
            let value = set.value(frame)?;
            match S::peek(&value).filter(|set| !set.is_finite()) {
                Some(complement) => Ok(S::finish(complement.spelled_out(&*element, &at)?, &element)),
                None => Ok(value),
            }
        }))
    }

    pub fn slice(self, slice: TypeId, half: Half, relation: &Expr, key: &Expr) -> Operand {
        let (_, element) = self.set(slice);
        self.of_two(relation, key, move |relation, key| {
            let Some(relation) = Relation::peek(relation) else { return Ok(Datum::Bottom) };
            let others = match half {
                Half::First => relation.row(key.as_id()).relabelled(),
                Half::Second => relation.column(key.as_id()).relabelled(),
            };
            Ok(Bits::finish(others, &element))
        })
    }

    pub fn firsts(self, firsts: TypeId, relation: &Expr, place: PlaceId) -> Operand {
        let (_, first) = self.set(firsts);
        let (_, pair) = self.set(relation.ty);
        let at = self.place(place);
        self.of_one(relation, move |relation| {
            Ok(Bits::finish(Relation::set(relation).firsts(&*pair, &at)?.relabelled(), &first))
        })
    }

    pub fn transitive(self, half: Half, relation: &Expr, step: &Call, place: PlaceId) -> Operand {
        let (_, pair) = self.set(relation.ty);
        let at = self.place(place);
        let relation = self.expr(relation);
        let captured = self.exprs(&step.arguments);
        let step = step.procedure;
        computed(move |frame| {
            let relation = relation.value(frame)?;
            let captured: Vec<_> = values(&captured, frame)?;
            let closed = match half {
                Half::First => Relation::set(&relation).close_firsts(
                    &|from| next(frame.machine, step, &captured, from),
                    &*pair,
                    &at,
                ),
                Half::Second => Relation::set(&relation).close_seconds(
                    &|from| next(frame.machine, step, &captured, from),
                    &*pair,
                    &at,
                ),
            };
            Ok(Relation::finish(closed?, &pair))
        })
    }
}

/// The values that `step` leads to from one.
fn next<T: rt::Id>(
    machine: &Machine,
    step: ProcedureId,
    captured: &[Datum],
    from: T,
) -> Result<BitSet<T>> {
    let arguments = captured.iter().cloned().chain([Datum::of_id(from)]);
    Ok(Bits::set(&machine.value_of(step, Ambient::Plain, arguments)?).into_owned().relabelled())
}
