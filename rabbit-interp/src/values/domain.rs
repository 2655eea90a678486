//! Descriptions of types. One is the context of every operation on the values of its type.

use std::cell::OnceCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use rabbit_plan::ir::{ProcedureId, Storage};
use rabbit_runtime::closure::{Notation, Side, Store};
use rabbit_runtime::{OrderMemo, Place, Pointed, Result, Symbols};

use super::datum::{Datum, mistyped};

pub struct Domain {
    pub shape: Shape,
    /// How many values it has, if that is fixed and fits.
    pub count: Option<u64>,
    pub is_lattice: bool,
    pub world: Rc<World>,
    pub(super) top: OnceCell<Datum>,
}

pub enum Shape {
    Unit,
    Int,
    Bool,
    Enum(Vec<String>),
    Symbol(Box<Symbols>),
    /// Two types of ids.
    Ids([Rc<Domain>; 2]),
    Pair([Rc<Domain>; 2]),
    Sum(Vec<Rc<Domain>>),
    LatticeSum(Vec<Rc<Domain>>),
    Set(Storage, Rc<Domain>),
    Flat(Rc<Domain>),
    Lift(Rc<Domain>),
    Order(Box<OrderShape>),
    Map(Keyed),
    /// A map from this lattice, whose keys are its atoms.
    AtomMap(Keyed, Rc<Domain>),
    Table(Keyed),
    Function,
    Constraint,
    Variable,
    /// A type whose values are never shown, listed or joined.
    Opaque,
}

pub struct OrderShape {
    pub base: Rc<Domain>,
    pub join: Option<ProcedureId>,
    pub meet: Option<ProcedureId>,
    pub place: Place,
    pub memo: OrderMemo<Datum>,
}

/// The context of a map: one domain for its [`Key`](super::Key)s, and one for all other values.
pub struct Keyed {
    pub key: Rc<Domain>,
    pub value: Rc<Domain>,
}

/// What the domains of one run share.
pub struct World {
    pub store: Store,
    pub runner: Weak<dyn Runner>,
}

/// What domains need of the machine that holds them.
pub trait Runner {
    /// Calls a procedure of two parameters.
    fn operate(&self, procedure: ProcedureId, a: &Datum, b: &Datum) -> Result<Datum>;

    /// The text of a constraint variable or a term.
    fn side_text(&self, side: Side) -> Option<Result<String>>;
}

impl World {
    pub fn runner(&self) -> Rc<dyn Runner> {
        self.runner.upgrade().expect("a machine outlives its domains")
    }
}

/// A context that tells the type of a [`Datum`].
pub trait Describes {
    fn domain(&self) -> &Domain;
}

impl Describes for Domain {
    #[inline]
    fn domain(&self) -> &Domain {
        self
    }
}

impl Describes for Keyed {
    #[inline]
    fn domain(&self) -> &Domain {
        &self.value
    }
}

impl Notation for Domain {
    fn store(&self) -> &Store {
        &self.world.store
    }

    fn text(&self, side: Side) -> Option<Result<String>> {
        self.world.runner().side_text(side)
    }
}

impl Notation for Keyed {
    fn store(&self) -> &Store {
        self.value.store()
    }

    fn text(&self, side: Side) -> Option<Result<String>> {
        self.value.text(side)
    }
}

impl Domain {
    pub fn is_id(&self) -> bool {
        matches!(self.shape, Shape::Bool | Shape::Enum(_) | Shape::Symbol(_) | Shape::Variable)
    }

    /// The domain of the part at `position` of a pair, a sum, or a lattice on a base.
    #[inline]
    pub fn part(&self, position: usize) -> &Self {
        match &self.shape {
            Shape::Ids(parts) | Shape::Pair(parts) => &parts[position],
            Shape::Sum(summands) | Shape::LatticeSum(summands) => &summands[position],
            Shape::Set(_, part) | Shape::Flat(part) | Shape::Lift(part) => part,
            Shape::Order(order) => &order.base,
            _ => mistyped(),
        }
    }

    /// A value of this type of pairs.
    #[inline]
    pub fn pair(&self, first: Datum, second: Datum) -> Datum {
        match self.shape {
            Shape::Ids(_) => Datum::Ids(first.id(), second.id()),
            _ => Datum::pair(first, second),
        }
    }

    /// A `value` of this domain, as one that lies between the extremes of a lattice on it.
    #[inline]
    pub fn lifted(&self, value: Datum) -> Datum {
        if self.is_lattice { Datum::Lifted(Arc::new(value)) } else { value }
    }

    /// Casts a `value` of the part at `position` into a sum, a flat lattice or a lifted one.
    #[inline]
    pub fn inject(&self, position: usize, value: Datum) -> Datum {
        match &self.shape {
            Shape::LatticeSum(_) if value.is_bottom() => Datum::Bottom,
            Shape::Sum(_) | Shape::LatticeSum(_) => {
                Datum::Summand(position as u32, Arc::new(value))
            }
            _ => self.part(0).lifted(value),
        }
    }
}

/// Undoes [`Domain::inject`]: the position of the part that `value` came from, and its value there.
#[inline]
pub fn injected(value: &Datum, is_sum: bool) -> Option<(usize, &Datum)> {
    match value {
        Datum::Bottom | Datum::Top => None,
        Datum::Summand(position, inner) if is_sum => Some((*position as usize, inner)),
        Datum::Lifted(inner) => Some((0, inner)),
        _ => Some((0, value)),
    }
}
