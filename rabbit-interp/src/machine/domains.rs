//! The places and the types of a plan, as a run has them.

use std::rc::Rc;

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, Options, Symbols};

use crate::forever;
use crate::values::{Domain, Keyed, OrderShape, Shape, World};

pub fn places(plan: &Plan) -> IdVec<PlaceId, rt::Place> {
    let mut file = "";
    let place = |place: &Place| {
        if file != place.file {
            file = forever::text(&place.file);
        }
        rt::Place::new(file, place.line, place.column)
    };
    plan.places.values().map(place).collect()
}

pub fn domains(
    plan: &Plan,
    places: &IdVec<PlaceId, rt::Place>,
    tables: Vec<Symbols>,
    world: &Rc<World>,
    options: &Options,
) -> IdVec<TypeId, Rc<Domain>> {
    let mut tables = plan.tables.iter().map(|table| table.ty).zip(tables).peekable();
    let mut domains = IdVec::<TypeId, Rc<Domain>>::default();
    for (id, ty) in plan.types.iter() {
        let table = tables.next_if(|(ty, _)| *ty == id);
        let of = |part: &TypeId| Rc::clone(&domains[*part]);
        let keyed = |key: &TypeId, value: &TypeId| Keyed { key: of(key), value: of(value) };
        let shape = match ty {
            Type::Unit => Shape::Unit,
            Type::Int => Shape::Int,
            Type::Bool => Shape::Bool,
            Type::Enum(id) => Shape::Enum(plan.enumerations[*id].elements.clone()),
            Type::Symbol => Shape::Symbol(table.expect("a symbol set has a table").1.into()),
            Type::Pair(a, b) if domains[*a].is_id() && domains[*b].is_id() => {
                Shape::Ids([a, b].map(of))
            }
            Type::Pair(a, b) => Shape::Pair([a, b].map(of)),
            Type::Sum(summands) => Shape::Sum(summands.iter().map(of).collect()),
            Type::LatticeSum(summands) => Shape::LatticeSum(summands.iter().map(of).collect()),
            Type::Set(storage, element) => Shape::Set(*storage, of(element)),
            Type::Flat(base) => Shape::Flat(of(base)),
            Type::Lift(base) => Shape::Lift(of(base)),
            Type::Order(id, base) => {
                let Order { join, meet, place, proved } = plan.orders[*id];
                let memo = rt::OrderMemo::default();
                if options.verify && !proved {
                    memo.sample();
                }
                Shape::Order(Box::new(OrderShape {
                    base: of(base),
                    join,
                    meet,
                    place: places[place],
                    memo,
                }))
            }
            Type::Map(MapKind::Pointwise, key, value) => Shape::Map(keyed(key, value)),
            Type::Map(MapKind::Atomic, key, value) => {
                Shape::AtomMap(keyed(&plan.types[*key].parts()[0], value), of(key))
            }
            Type::Map(MapKind::Table, key, value) => Shape::Table(keyed(key, value)),
            Type::Function(..) => Shape::Function,
            Type::Constraint => Shape::Constraint,
            Type::Variable => Shape::Variable,
            Type::Side | Type::Host(_) | Type::Foreign => Shape::Opaque,
        };
        domains.push(Rc::new(Domain::new(shape, plan.types.info(id).is_lattice, Rc::clone(world))));
    }
    domains
}
