//! The state that all equations of an analysis share, and their types erased for the solvers.

use std::cell::{Cell, RefCell};

use super::cells::{Op, Side, Slot};
use super::demand::Demand;
use super::equation::{Definition, is_general};
use super::general::{General, Run};
use super::info::Info;
use super::meter::Meter;
use super::system::{PointId, System};
use crate::numbers::NONE;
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

/// The general solver, at work on the equations of `cx`.
pub(super) fn general_solver<C: Context>(cx: &C) -> Run<'_> {
    let shared = &cx.solver().shared;
    Run::new(cx, &shared.meter, &shared.general)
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

#[derive(Debug)]
struct Erased<C> {
    info: &'static Info,
    /// Each function takes this first: see [`Definition::tag`].
    tag: u32,
    evaluate: fn(u32, &C, u32) -> Result<bool>,
    weight: fn(u32, &C, u32, Side) -> u64,
    set_tag: fn(u32, &C, u32, u32),
    apply: fn(u32, &C, Side, Op) -> Result<bool>,
    universe_size: fn(u32, &C) -> usize,
}

impl<C: Context> System for C {
    fn info(&self, equation: u32) -> &'static Info {
        self.solver().equations.borrow()[equation as usize].info
    }

    fn evaluate(&self, point: PointId) -> Result<bool> {
        let Erased { tag, evaluate, .. } =
            self.solver().equations.borrow()[point.equation as usize];
        evaluate(tag, self, point.number)
    }

    fn weight(&self, point: PointId, side: Side) -> u64 {
        let Erased { tag, weight, .. } = self.solver().equations.borrow()[point.equation as usize];
        weight(tag, self, point.number, side)
    }

    fn set_tag(&self, point: PointId, tag: u32) {
        let Erased { tag: equation, set_tag, .. } =
            self.solver().equations.borrow()[point.equation as usize];
        set_tag(equation, self, point.number, tag);
    }

    fn apply(&self, equation: u32, side: Side, op: Op) -> Result<bool> {
        let Erased { tag, apply, .. } = self.solver().equations.borrow()[equation as usize];
        apply(tag, self, side, op)
    }

    fn universe_size(&self, equation: u32) -> usize {
        let Erased { tag, universe_size, .. } = self.solver().equations.borrow()[equation as usize];
        universe_size(tag, self)
    }
}

/// The number of `equation`, which it gets when it is first used.
#[inline]
pub(super) fn number_of<E: Definition<C>, C: Context>(equation: E, cx: &C) -> u32 {
    match equation.unknowns(cx).equation.get() {
        NONE => register(equation, cx),
        number => number,
    }
}

#[cold]
fn register<E: Definition<C>, C: Context>(equation: E, cx: &C) -> u32 {
    let solver = cx.solver();
    let number = solver.equations.borrow().len() as u32;
    solver.equations.borrow_mut().push(Erased {
        info: equation.info(cx),
        tag: equation.tag(),
        evaluate: |tag, cx, number| evaluate(E::from_tag(tag), cx, number),
        weight: |tag, cx, number, side| weight(E::from_tag(tag), cx, number, side),
        set_tag: |tag, cx, number, progress| set_tag(E::from_tag(tag), cx, number, progress),
        apply: |tag, cx, side, op| apply(E::from_tag(tag), cx, side, op),
        universe_size: |tag, cx| E::from_tag(tag).universe_size(cx),
    });
    equation.unknowns(cx).equation.set(number);
    if is_general(equation, cx) {
        let widens = equation.states(cx).widen.is_some() || equation.outputs(cx).widen.is_some();
        let size = equation.universe_size(cx);
        solver.shared.general.borrow_mut().register(number, equation.info(cx), widens, size);
    }
    number
}

fn evaluate<E: Definition<C>, C: Context>(equation: E, cx: &C, number: u32) -> Result<bool> {
    let table = equation.unknowns(cx);
    table.evaluations.set(table.evaluations.get() + 1);
    let point = table.points.borrow().points[number as usize].clone();
    let state = table.states.borrow().get(Slot::unknown(number), &equation.states(cx));
    let output =
        cx.solver().shared.within(equation.info(cx).group, || equation.body(cx, &point, &state))?;

    let ascent = equation.outputs(cx);
    let mut outputs = table.outputs.borrow_mut();
    if is_general(equation, cx) {
        *outputs.get_mut(Slot::SCRATCH, &ascent) = output;
        return Ok(true);
    }
    let post = outputs.get_mut(Slot::unknown(number), &ascent);
    if equation.info(cx).recursive && *post != ascent.start() {
        return ascent.raise(post, &output);
    }
    let rose = output != *post;
    *post = output;
    Ok(rose)
}

fn weight<E: Definition<C>, C>(equation: E, cx: &C, number: u32, side: Side) -> u64 {
    let table = equation.unknowns(cx);
    let slot = Slot::unknown(number);
    match side {
        Side::State => table.states.borrow().get(slot, &equation.states(cx)).weight(),
        Side::Output => table.outputs.borrow().get(slot, &equation.outputs(cx)).weight(),
    }
}

fn set_tag<E: Definition<C>, C>(equation: E, cx: &C, number: u32, tag: u32) {
    let table = equation.unknowns(cx);
    table.points.borrow_mut().marks[number as usize].tag = tag;
    if tag == NONE {
        let ascent = equation.outputs(cx);
        *table.outputs.borrow_mut().get_mut(Slot::unknown(number), &ascent) = ascent.start();
    }
}

fn apply<E: Definition<C>, C>(equation: E, cx: &C, side: Side, op: Op) -> Result<bool> {
    // The constant test keeps the operations out of programs that never ask for them.
    if const { matches!(E::IS_GENERAL, Some(false)) } {
        unreachable!("only the general solver operates on slots");
    }
    let table = equation.unknowns(cx);
    match side {
        Side::State => table.states.borrow_mut().apply(op, &equation.states(cx)),
        Side::Output => table.outputs.borrow_mut().apply(op, &equation.outputs(cx)),
    }
}
