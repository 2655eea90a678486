//! What a run holds.

use std::cell::{Cell, OnceCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, Options, Result, Symbols};

use super::constraints::{ConstructorState, FamilyState};
use super::equations::EquationState;
use super::frame::{Ambient, Procedure as Compiled};
use crate::forever;
use crate::values::{Datum, Domain, Keyed, OrderShape, Runner, Shape, World};

/// Turns the procedures of a machine's plan into closures.
pub type Compiler = fn(&Machine) -> IdVec<ProcedureId, Compiled>;

pub struct Machine {
    pub plan: Arc<Plan>,
    pub options: Options,
    pub places: IdVec<PlaceId, rt::Place>,
    pub domains: IdVec<TypeId, Rc<Domain>>,
    pub world: Rc<World>,
    pub slots: IdVec<SlotId, rt::Slot<Datum>>,
    pub(super) compiler: Compiler,
    pub(super) procedures: IdVec<ProcedureId, Compiled>,

    pub solver: rt::solve::Solver<Self>,
    pub(super) equations: IdVec<EquationId, EquationState>,
    /// Those of equations that need no solver.
    pub evaluations: Cell<u64>,
    /// How many more calls and turns of loops the run may take.
    pub fuel: Cell<u64>,

    pub(super) paths: IdVec<FlowId, rt::ctl::Cache<Arc<rt::ctl::Paths<Datum>>>>,
    pub(super) labels: IdVec<QueryId, rt::ctl::Cache<rt::ctl::Scope<Datum>>>,
    pub tracer: rt::ctl::Tracer,

    pub families: IdVec<FamilyId, FamilyState>,
    pub constructors: IdVec<ConstructorId, ConstructorState>,
    pub(super) systems: IdVec<SystemId, OnceCell<rt::closure::System>>,
}

impl Machine {
    /// A table for each of the plan's, with its literals.
    pub fn new_tables(plan: &Plan) -> Vec<Symbols> {
        let with_literals = |table: &Table| {
            let mut symbols = Symbols::new();
            table.literals.iter().for_each(|literal| _ = symbols.insert(literal));
            symbols
        };
        plan.tables.iter().map(with_literals).collect()
    }

    /// A machine on which nothing has run yet.
    pub fn new(
        plan: Arc<Plan>,
        options: &Options,
        tables: Vec<Symbols>,
        compiler: Compiler,
    ) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            let world = Rc::new(World { store: Default::default(), runner: this.clone() });
            if options.provenance {
                world.store.keep_provenance();
            }
            let places = places(&plan);
            let domains = domains(&plan, &places, tables, &world, options);
            let mut machine = Self {
                options: options.clone(),
                slots: defaults(&plan.slots),
                compiler,
                procedures: IdVec::default(),
                solver: rt::solve::Solver::new(options),
                equations: plan
                    .equations
                    .values()
                    .map(|it| EquationState::new(it, &places, &domains))
                    .collect(),
                evaluations: Cell::new(0),
                fuel: Cell::new(u64::MAX),
                paths: defaults(&plan.flows),
                labels: defaults(&plan.queries),
                tracer: Default::default(),
                families: plan
                    .families
                    .iter()
                    .map(|(id, it)| FamilyState::new(id, it, &plan, &domains))
                    .collect(),
                constructors: plan
                    .constructors
                    .iter()
                    .map(|(id, it)| ConstructorState::new(id, it, &domains))
                    .collect(),
                systems: defaults(&plan.systems),
                plan,
                places,
                domains,
                world,
            };
            machine.procedures = compiler(&machine);
            machine
        })
    }

    /// The table of a symbol set.
    pub fn symbols(&self, ty: TypeId) -> Option<&Symbols> {
        if let Shape::Symbol(symbols) = &self.domains[ty].shape { Some(symbols) } else { None }
    }

    /// The total size of some tables.
    pub(super) fn table_sizes(&self, tables: &[TypeId]) -> usize {
        tables.iter().filter_map(|&ty| self.symbols(ty)).map(Symbols::len).sum()
    }

    /// Counts a call, or a turn of a loop.
    #[inline]
    pub fn spend(&self) -> Result<()> {
        let left = self.fuel.get().checked_sub(1).ok_or_else(rt::exhausted)?;
        self.fuel.set(left);
        Ok(())
    }
}

impl Runner for Machine {
    fn operate(&self, procedure: ProcedureId, a: &Datum, b: &Datum) -> Result<Datum> {
        self.value_of(procedure, Ambient::Plain, [a.clone(), b.clone()])
    }

    fn side_text(&self, side: rt::closure::Side) -> Option<Result<String>> {
        let variable = self.families.values().find_map(|it| it.family.text(side, &it.context));
        variable.or_else(|| {
            self.constructors.values().find_map(|it| it.constructor.text(side, &it.context))
        })
    }
}

fn defaults<I: Id, T, D: Default>(items: &IdVec<I, T>) -> IdVec<I, D> {
    items.values().map(|_| D::default()).collect()
}

fn places(plan: &Plan) -> IdVec<PlaceId, rt::Place> {
    let mut file = "";
    let place = |place: &Place| {
        if file != place.file {
            file = forever::text(&place.file);
        }
        rt::Place::new(file, place.line, place.column)
    };
    plan.places.values().map(place).collect()
}

fn domains(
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
            Type::Symbol => Shape::Symbol(table.expect("a symbol set has a table").1),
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
