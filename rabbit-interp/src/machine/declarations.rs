//! What a run holds for each equation, family and constructor.

use std::rc::Rc;

use rabbit_plan::ir::*;
use rabbit_runtime::solve::{Ascent, Info, Unknowns};
use rabbit_runtime::{self as rt, Result, closure};

use crate::forever;
use crate::values::{Datum, Describes, Domain, Key, Keyed};

type Domains = IdVec<TypeId, Rc<Domain>>;

pub struct FamilyState {
    pub family: closure::Family<Key>,
    /// Its keys are the indexes, and its values the elements of solutions.
    pub context: Keyed,
    pub storage: Storage,
}

pub struct ConstructorState {
    pub constructor: closure::Constructor<Key>,
    /// Its keys are the arguments.
    pub context: Keyed,
}

impl FamilyState {
    pub fn new(id: FamilyId, family: &Family, plan: &Plan, domains: &Domains) -> Self {
        let Type::Set(storage, element) = plan.types[family.solution] else {
            unreachable!("a solution is a set")
        };
        Self {
            family: closure::Family::new(id.index() as u32, forever::text(&family.name)),
            context: Keyed {
                key: Rc::clone(&domains[family.index]),
                value: Rc::clone(&domains[element]),
            },
            storage,
        }
    }
}

impl ConstructorState {
    pub fn new(id: ConstructorId, constructor: &Constructor, domains: &Domains) -> Self {
        let new = if constructor.atomic {
            closure::Constructor::atomic
        } else {
            closure::Constructor::new
        };
        let argument = &domains[constructor.argument];
        Self {
            constructor: new(id.index() as u32, forever::text(&constructor.name)),
            context: Keyed { key: Rc::clone(argument), value: Rc::clone(argument) },
        }
    }
}

pub struct EquationState {
    pub info: &'static Info,
    pub unknowns: Unknowns<Datum, Datum, Datum>,
    pub point: Lane,
    pub state: Lane,
    pub output: Lane,
    is_greatest: bool,
}

/// The domain of an equation's points, states or outputs, with its hooks.
pub struct Lane {
    domain: Rc<Domain>,
    hooks: Hooks,
}

impl Describes for Lane {
    #[inline]
    fn domain(&self) -> &Domain {
        &self.domain
    }
}

impl EquationState {
    pub fn new(
        equation: &Equation,
        places: &IdVec<PlaceId, rt::Place>,
        domains: &IdVec<TypeId, Rc<Domain>>,
    ) -> Self {
        let plain =
            Info::new(forever::text(&equation.name), places[equation.place], equation.group);
        let info =
            equation.properties.iter().fold(plain.component(equation.stratum), |info, property| {
                match property {
                    Property::HasState => info.with_state(),
                    Property::General => info.general(),
                    Property::Greatest => info.greatest(),
                    Property::NotRecursive => info.not_recursive(),
                    Property::TailCalls => info.tail_calls(),
                    Property::OrderSensitive => info.order_sensitive(),
                    Property::DensePoints => info.dense(),
                    Property::FinitePoints => info.finite_points(),
                    Property::FiniteHeight => info.finite_height(),
                }
            });
        let lane = |ty: TypeId, hooks| Lane { domain: Rc::clone(&domains[ty]), hooks };
        Self {
            info: forever::value(info),
            unknowns: Unknowns::default(),
            point: lane(equation.point, Hooks::default()),
            state: lane(equation.state, equation.state_hooks),
            output: lane(equation.output, equation.output_hooks),
            is_greatest: equation.properties.contains(&Property::Greatest),
        }
    }

    #[inline]
    pub fn ascent<'l>(&self, lane: &'l Lane) -> Ascent<'l, Datum, Lane> {
        Ascent {
            domain: lane,
            top: if self.is_greatest { Some(|lane| lane.domain.top().clone()) } else { None },
            widen: lane
                .hooks
                .widen
                .and(Some(|lane, old, new| lane.accelerate(lane.hooks.widen, old, new))),
            narrow: lane
                .hooks
                .narrow
                .and(Some(|lane, old, new| lane.accelerate(lane.hooks.narrow, old, new))),
        }
    }
}

impl Lane {
    fn accelerate(&self, hook: Option<ProcedureId>, old: &Datum, new: &Datum) -> Result<Datum> {
        self.domain.world.runner().operate(
            hook.expect("only a hook that is there is called"),
            old,
            new,
        )
    }
}
