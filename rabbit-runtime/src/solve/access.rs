//! Calls and look-ups: what a body, or the code around the equations, does with an equation.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::ascent::Ascent;
use super::cells::{Cells, Slot};
use super::demand;
use super::equation::{Definition, is_general};
use super::solver::{Context, general_solver, number_of};
use super::system::PointId;
use crate::numbers::NONE;
use crate::{Error, ErrorKind, Flat, Lattice, Place, Result, Value};

/// Adds `state` to the `pre` of `point`, and gives its `post`.
///
/// Outside all bodies, and for another component, the result is stable. On a cycle it is the value
/// so far, and the body that called is evaluated again when that changes.
#[inline]
pub fn call<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<E::Output> {
    let number = enter(equation, cx, point, state)?;
    Ok(equation.unknowns(cx).outputs.borrow().get(Slot::unknown(number), &equation.outputs(cx)))
}

/// Calls `point`, and gives its number instead of a copy of its value.
#[inline]
pub(super) fn enter<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<u32> {
    // The tests on constants keep the other solver's code out of the program.
    if const { matches!(E::IS_GENERAL, Some(true)) } {
        call_general(equation, cx, point, state)
    } else if const { E::IS_GENERAL.is_some() } || !equation.info(cx).general {
        call_on_demand(equation, cx, point)
    } else {
        call_general(equation, cx, point, state)
    }
}

#[inline]
fn call_on_demand<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: E::Point,
) -> Result<u32> {
    let shared = &cx.solver().shared;
    let mut points = equation.unknowns(cx).points.borrow_mut();
    let number = points.intern(point, equation.info(cx).dense);
    let mark = &mut points.marks[number as usize];
    mark.entered |= shared.is_outside(equation.info(cx).group);
    let tag = mark.tag;
    drop(points);
    match tag {
        demand::DONE => {}
        NONE => solve_on_demand(equation, cx, number)?,
        position => shared.demand.borrow_mut().read(position),
    }
    Ok(number)
}

#[inline(never)]
fn solve_on_demand<E: Definition<C>, C: Context>(equation: E, cx: &C, number: u32) -> Result<()> {
    let shared = &cx.solver().shared;
    let info = equation.info(cx);
    let mut points = equation.unknowns(cx).points.borrow_mut();
    shared.meter.discover(info, || points.points[number as usize].weight())?;
    points.marks[number as usize].tag = shared.demand.borrow().next_position();
    drop(points);
    let point = PointId { equation: number_of(equation, cx), number };
    demand::solve(cx, &shared.meter, &shared.demand, info, point)
}

fn call_general<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<u32> {
    if cx.solver().shared.is_outside(equation.info(cx).group) && equation.info(cx).has_state {
        equation.unknowns(cx).outside_calls.update(|calls| calls + 1);
    }
    let (number, node) = node_of(equation, cx, point)?;
    *equation.unknowns(cx).states.borrow_mut().get_mut(Slot::SCRATCH, &equation.states(cx)) = state;
    general_solver(cx).call(node).map(|()| number)
}

/// A point's number and its node in the general solver, which are made if it is new.
fn node_of<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: E::Point,
) -> Result<(u32, u32)> {
    let shared = &cx.solver().shared;
    let registered = number_of(equation, cx);
    let points = &mut *equation.unknowns(cx).points.borrow_mut();
    let number = points.intern(point, equation.info(cx).dense);
    let tag = &mut points.marks[number as usize].tag;
    if *tag == NONE {
        *tag = shared.general.borrow_mut().add_node(PointId { equation: registered, number });
        shared.meter.discover(equation.info(cx), || points.points[number as usize].weight())?;
    }
    Ok((number, *tag))
}

/// The `pre` of `point`, without calling it: bottom if it is not reached. A body that reads it is
/// evaluated again when the answer changes.
pub fn pre<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: &E::Point,
) -> Result<E::State> {
    let number = watch(equation, cx, point)?;
    Ok(value_at(&equation.unknowns(cx).states, number, &equation.states(cx)))
}

/// The `post` of `point`, without calling it. See [`pre`].
pub fn post<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: &E::Point,
) -> Result<E::Output> {
    let number = watch(equation, cx, point)?;
    Ok(value_at(&equation.unknowns(cx).outputs, number, &equation.outputs(cx)))
}

fn value_at<L: Lattice<D>, D>(
    cells: &RefCell<Cells<L>>,
    number: Option<u32>,
    ascent: &Ascent<'_, L, D>,
) -> L {
    number
        .map_or_else(|| ascent.start(), |number| cells.borrow().get(Slot::unknown(number), ascent))
}

/// Makes the current body depend on `point`, and gives the point's number if it is reached.
fn watch<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: &E::Point,
) -> Result<Option<u32>> {
    if is_general(equation, cx) && cx.solver().shared.general.borrow().is_evaluating() {
        let (_, node) = node_of(equation, cx, point.clone())?;
        general_solver(cx).watch(node)?;
    }
    Ok(super::find(equation, cx, point).map(|id| id.number))
}

/// The value at the only `point` of an equation without an argument, which has been called. It
/// stays as it is from now on, also if later calls raise the points that it was computed from.
pub fn keep<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: &E::Point,
) -> Result<E::Output> {
    if is_general(equation, cx) {
        let (_, node) = node_of(equation, cx, point.clone())?;
        cx.solver().shared.general.borrow_mut().freeze(node);
    }
    post(equation, cx, point)
}

/// The result of a call to, or a look-up in, an equation whose result is not a lattice.
pub fn defined<T>(output: Flat<T>, equation: &str, at: &Place) -> Result<T> {
    let Flat::Value(value) = output else {
        let message = format!("`{equation}` was never called at this point, and has no bottom");
        return Err(Error::new(ErrorKind::MissingKey, message).at(at));
    };
    Ok(value)
}

/// An index of one equation's points by one part of them, for look-ups that give only that part.
#[derive(Debug)]
pub struct Projection<Key>(RefCell<Classes<Key>>);

#[derive(Debug)]
struct Classes<Key> {
    members: FxHashMap<Key, Vec<u32>>,
    /// How many points have been classified.
    known: usize,
}

impl<Key> Default for Projection<Key> {
    fn default() -> Self {
        Self(RefCell::new(Classes { members: FxHashMap::default(), known: 0 }))
    }
}

impl<Key: Value> Projection<Key> {
    /// The join of [`pre`] over the points whose `part` is `key`.
    pub fn pre<E: Definition<C>, C: Context>(
        &self,
        equation: E,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
    ) -> Result<E::State> {
        let points = self.members(equation, cx, part, key);
        join(&equation.states(cx), points.iter().map(|point| pre(equation, cx, point)))
    }

    /// The join of [`post`] over the points whose `part` is `key`.
    pub fn post<E: Definition<C>, C: Context>(
        &self,
        equation: E,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
    ) -> Result<E::Output> {
        let points = self.members(equation, cx, part, key);
        join(&equation.outputs(cx), points.iter().map(|point| post(equation, cx, point)))
    }

    /// The points whose `part` is `key`. The current body then depends on all of the equation.
    fn members<E: Definition<C>, C: Context>(
        &self,
        equation: E,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
    ) -> Vec<E::Point> {
        if is_general(equation, cx) {
            let registered = number_of(equation, cx);
            cx.solver().shared.general.borrow_mut().watch_equation(registered);
        }
        let points = &equation.unknowns(cx).points.borrow().points;
        let classes = &mut *self.0.borrow_mut();
        for (number, point) in points.iter().enumerate().skip(classes.known) {
            classes.members.entry(part(point)).or_default().push(number as u32);
        }
        classes.known = points.len();
        let numbers = classes.members.get(key).into_iter().flatten();
        numbers.map(|&number| points[number as usize].clone()).collect()
    }
}

fn join<L: Lattice<D>, D>(
    ascent: &Ascent<'_, L, D>,
    values: impl Iterator<Item = Result<L>>,
) -> Result<L> {
    let mut joined = ascent.start();
    for value in values {
        ascent.raise(&mut joined, &value?)?;
    }
    Ok(joined)
}
