//! The state that all equations of an analysis share, and their types erased for the solvers.

use std::cell::{Cell, RefCell};

use super::cells::{Op, Rules, Side, Slot, raise, start};
use super::demand::Demand;
use super::general::General;
use super::{Equation, Info, Meter, NONE};
use crate::{Options, Result, Value};

/// The context of an analysis that has equations.
pub trait Context: Sized {
    /// The one solver of this context.
    fn solver(&self) -> &Solver<Self>;
}

/// Solves the equations of the context `C`, which holds it. A new one allocates nothing.
///
/// After an error, equations that are solved on demand can be called again. The general solver
/// cannot undo what it did, and answers every later call with the same error.
#[derive(Debug)]
pub struct Solver<C> {
    pub(super) shared: Shared,
    equations: RefCell<Vec<Erased<C>>>,
}

/// The part of a solver that has no type parameter.
#[derive(Debug, Default)]
pub(super) struct Shared {
    pub meter: Meter,
    /// The group of the equation whose body is running.
    group: Cell<Option<u32>>,
    pub demand: RefCell<Demand>,
    pub general: RefCell<General>,
}

/// Names a point among those of all equations of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointId {
    pub(super) equation: u32,
    pub(super) number: u32,
}

impl<C> Default for Solver<C> {
    fn default() -> Self {
        Self::new(&Options::default())
    }
}

impl<C> Solver<C> {
    /// A solver with the limit that `options` sets.
    pub fn new(options: &Options) -> Self {
        let shared = Shared { meter: Meter::new(options), ..Shared::default() };
        Self { shared, equations: RefCell::default() }
    }

    /// The limit on growth, for recursion and loops outside the solver.
    pub fn meter(&self) -> &Meter {
        &self.shared.meter
    }
}

impl Shared {
    /// Whether a call to an equation of `group` would come from outside that group.
    #[inline]
    pub fn is_outside(&self, group: u32) -> bool {
        self.group.get() != Some(group)
    }

    /// Runs `body` as an evaluation in `group`.
    #[inline]
    pub fn within<T>(&self, group: u32, body: impl FnOnce() -> T) -> T {
        let outer = self.group.replace(Some(group));
        let result = body();
        self.group.set(outer);
        result
    }
}

/// All equations of a context, by number.
pub(super) trait System {
    fn info(&self, equation: u32) -> &'static Info;

    /// Evaluates the body at a point. For the general solver this leaves the output in the scratch
    /// slot. For the demand solver it joins it to `post`, and tells whether that rose.
    fn evaluate(&self, point: PointId) -> Result<bool>;

    fn weight(&self, point: PointId, side: Side) -> u64;

    /// For the demand solver: records a point's progress. `NONE` also forgets its value.
    fn set_tag(&self, point: PointId, tag: u32);

    /// For the general solver: operates on an equation's values.
    fn apply(&self, equation: u32, side: Side, op: Op) -> Result<bool>;

    fn universe_size(&self, equation: u32) -> usize;
}

#[derive(Debug)]
struct Erased<C> {
    info: &'static Info,
    evaluate: fn(&C, u32) -> Result<bool>,
    weight: fn(&C, u32, Side) -> u64,
    set_tag: fn(&C, u32, u32),
    apply: fn(&C, Side, Op) -> Result<bool>,
    universe_size: fn(&C) -> usize,
}

impl<C: Context> System for C {
    fn info(&self, equation: u32) -> &'static Info {
        self.solver().equations.borrow()[equation as usize].info
    }

    fn evaluate(&self, point: PointId) -> Result<bool> {
        let evaluate = self.solver().equations.borrow()[point.equation as usize].evaluate;
        evaluate(self, point.number)
    }

    fn weight(&self, point: PointId, side: Side) -> u64 {
        let weight = self.solver().equations.borrow()[point.equation as usize].weight;
        weight(self, point.number, side)
    }

    fn set_tag(&self, point: PointId, tag: u32) {
        let set_tag = self.solver().equations.borrow()[point.equation as usize].set_tag;
        set_tag(self, point.number, tag);
    }

    fn apply(&self, equation: u32, side: Side, op: Op) -> Result<bool> {
        let apply = self.solver().equations.borrow()[equation as usize].apply;
        apply(self, side, op)
    }

    fn universe_size(&self, equation: u32) -> usize {
        let universe_size = self.solver().equations.borrow()[equation as usize].universe_size;
        universe_size(self)
    }
}

/// The number of `E`, which it gets when it is first used.
#[inline]
pub(super) fn number_of<E: Equation<C>, C: Context>(cx: &C) -> u32 {
    match E::unknowns(cx).equation.get() {
        NONE => register::<E, C>(cx),
        number => number,
    }
}

#[cold]
fn register<E: Equation<C>, C: Context>(cx: &C) -> u32 {
    let solver = cx.solver();
    let number = solver.equations.borrow().len() as u32;
    solver.equations.borrow_mut().push(Erased {
        info: const { &E::INFO },
        evaluate: evaluate::<E, C>,
        weight: weight::<E, C>,
        set_tag: set_tag::<E, C>,
        apply: apply::<E, C>,
        universe_size: E::universe_size,
    });
    E::unknowns(cx).equation.set(number);
    if const { E::INFO.general } {
        let widens = E::WIDEN_STATE.is_some() || E::WIDEN_OUTPUT.is_some();
        let size = E::universe_size(cx);
        solver.shared.general.borrow_mut().register(number, const { &E::INFO }, widens, size);
    }
    number
}

fn evaluate<E: Equation<C>, C: Context>(cx: &C, number: u32) -> Result<bool> {
    let (table, greatest) = (E::unknowns(cx), const { E::INFO.greatest });
    table.evaluations.set(table.evaluations.get() + 1);
    let point = table.points.borrow().points[number as usize].clone();
    let state = table.states.borrow().get(Slot::unknown(number), greatest);
    let output = cx.solver().shared.within(E::INFO.group, || E::body(cx, &point, &state))?;

    let mut outputs = table.outputs.borrow_mut();
    if const { E::INFO.general } {
        *outputs.get_mut(Slot::SCRATCH, greatest) = output;
        return Ok(true);
    }
    let post = outputs.get_mut(Slot::unknown(number), greatest);
    if const { E::INFO.recursive } && *post != start(greatest) {
        return raise(post, &output, greatest, cx);
    }
    let rose = output != *post;
    *post = output;
    Ok(rose)
}

fn weight<E: Equation<C>, C>(cx: &C, number: u32, side: Side) -> u64 {
    let (table, slot) = (E::unknowns(cx), Slot::unknown(number));
    match side {
        Side::State => table.states.borrow().get(slot, E::INFO.greatest).weight(),
        Side::Output => table.outputs.borrow().get(slot, E::INFO.greatest).weight(),
    }
}

fn set_tag<E: Equation<C>, C>(cx: &C, number: u32, tag: u32) {
    let (table, greatest) = (E::unknowns(cx), E::INFO.greatest);
    table.points.borrow_mut().marks[number as usize].tag = tag;
    if tag == NONE {
        *table.outputs.borrow_mut().get_mut(Slot::unknown(number), greatest) = start(greatest);
    }
}

fn apply<E: Equation<C>, C>(cx: &C, side: Side, op: Op) -> Result<bool> {
    // The constant test keeps the operations out of programs that never ask for them.
    if const { !E::INFO.general } {
        unreachable!("only the general solver operates on slots");
    }
    let (table, greatest) = (E::unknowns(cx), E::INFO.greatest);
    match side {
        Side::State => {
            let rules = Rules { widen: E::WIDEN_STATE, narrow: E::NARROW_STATE };
            table.states.borrow_mut().apply(op, greatest, rules, cx)
        }
        Side::Output => {
            let rules = Rules { widen: E::WIDEN_OUTPUT, narrow: E::NARROW_OUTPUT };
            table.outputs.borrow_mut().apply(op, greatest, rules, cx)
        }
    }
}
