//! Calls and look-ups: what a body, or the code around the equations, does with an equation.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::cells::{Cells, Slot, raise, start};
use super::general::Run;
use super::solver::number_of;
use super::{Context, Equation, NONE, PointId, demand};
use crate::{Error, ErrorKind, Flat, Lattice, Place, Result, Value};

/// Adds `state` to the `pre` of `point`, and gives its `post`.
///
/// Outside all bodies, and for another component, the result is stable. On a cycle it is the value
/// so far, and the body that called is evaluated again when that changes.
#[inline]
pub fn call<E: Equation<C>, C: Context>(
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<E::Output> {
    let number = enter::<E, C>(cx, point, state)?;
    Ok(E::unknowns(cx).outputs.borrow().get(Slot::unknown(number), E::INFO.greatest))
}

/// Calls `point`, and gives its number instead of a copy of its value.
#[inline]
pub(super) fn enter<E: Equation<C>, C: Context>(
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<u32> {
    if const { E::INFO.general } {
        call_general::<E, C>(cx, point, state)
    } else {
        call_on_demand::<E, C>(cx, point)
    }
}

#[inline]
fn call_on_demand<E: Equation<C>, C: Context>(cx: &C, point: E::Point) -> Result<u32> {
    let shared = &cx.solver().shared;
    let mut points = E::unknowns(cx).points.borrow_mut();
    let number = points.intern(point, const { E::INFO.dense });
    let mark = &mut points.marks[number as usize];
    mark.entered |= shared.is_outside(E::INFO.group);
    let tag = mark.tag;
    drop(points);
    match tag {
        demand::DONE => {}
        NONE => solve_on_demand::<E, C>(cx, number)?,
        position => shared.demand.borrow_mut().read(position),
    }
    Ok(number)
}

#[inline(never)]
fn solve_on_demand<E: Equation<C>, C: Context>(cx: &C, number: u32) -> Result<()> {
    let (shared, info) = (&cx.solver().shared, const { &E::INFO });
    let mut points = E::unknowns(cx).points.borrow_mut();
    shared.meter.discover(info, || points.points[number as usize].weight())?;
    points.marks[number as usize].tag = shared.demand.borrow().next_position();
    drop(points);
    demand::solve(cx, shared, info, PointId { equation: number_of::<E, C>(cx), number })
}

fn call_general<E: Equation<C>, C: Context>(
    cx: &C,
    point: E::Point,
    state: E::State,
) -> Result<u32> {
    if cx.solver().shared.is_outside(E::INFO.group) && E::INFO.has_state {
        E::unknowns(cx).outside_calls.update(|calls| calls + 1);
    }
    let (number, node) = node_of::<E, C>(cx, point)?;
    *E::unknowns(cx).states.borrow_mut().get_mut(Slot::SCRATCH, E::INFO.greatest) = state;
    Run::new(cx).call(node).map(|()| number)
}

/// A point's number and its node in the general solver, which are made if it is new.
fn node_of<E: Equation<C>, C: Context>(cx: &C, point: E::Point) -> Result<(u32, u32)> {
    let (shared, equation) = (&cx.solver().shared, number_of::<E, C>(cx));
    let points = &mut *E::unknowns(cx).points.borrow_mut();
    let number = points.intern(point, const { E::INFO.dense });
    let tag = &mut points.marks[number as usize].tag;
    if *tag == NONE {
        *tag = shared.general.borrow_mut().add_node(PointId { equation, number });
        shared.meter.discover(const { &E::INFO }, || points.points[number as usize].weight())?;
    }
    Ok((number, *tag))
}

/// The `pre` of `point`, without calling it: bottom if it is not reached. A body that looks is
/// evaluated again when the answer changes.
pub fn pre<E: Equation<C>, C: Context>(cx: &C, point: &E::Point) -> Result<E::State> {
    let number = watch::<E, C>(cx, point)?;
    Ok(value_at(&E::unknowns(cx).states, number, E::INFO.greatest))
}

/// The `post` of `point`, without calling it. See [`pre`].
pub fn post<E: Equation<C>, C: Context>(cx: &C, point: &E::Point) -> Result<E::Output> {
    let number = watch::<E, C>(cx, point)?;
    Ok(value_at(&E::unknowns(cx).outputs, number, E::INFO.greatest))
}

fn value_at<L: crate::Bounded>(
    cells: &RefCell<Cells<L>>,
    number: Option<u32>,
    greatest: bool,
) -> L {
    number.map_or_else(|| start(greatest), |n| cells.borrow().get(Slot::unknown(n), greatest))
}

/// Makes the current body depend on `point`, and gives the point's number if it is reached.
fn watch<E: Equation<C>, C: Context>(cx: &C, point: &E::Point) -> Result<Option<u32>> {
    if const { E::INFO.general } && cx.solver().shared.general.borrow().is_evaluating() {
        let (_, node) = node_of::<E, C>(cx, point.clone())?;
        Run::new(cx).watch(node)?;
    }
    Ok(super::find::<E, C>(cx, point).map(|id| id.number))
}

/// The value of an equation without an argument, which has been called. It stays as it is from now
/// on, also if later calls raise the points that it was computed from.
pub fn keep<E: Equation<C, Point = ()>, C: Context>(cx: &C) -> Result<E::Output> {
    if const { E::INFO.general } {
        let (_, node) = node_of::<E, C>(cx, ())?;
        cx.solver().shared.general.borrow_mut().freeze(node);
    }
    post::<E, C>(cx, &())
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
    pub fn pre<E: Equation<C>, C: Context>(
        &self,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
    ) -> Result<E::State> {
        self.join::<E, C, _>(cx, part, key, pre::<E, C>)
    }

    /// The join of [`post`] over the points whose `part` is `key`.
    pub fn post<E: Equation<C>, C: Context>(
        &self,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
    ) -> Result<E::Output> {
        self.join::<E, C, _>(cx, part, key, post::<E, C>)
    }

    fn join<E: Equation<C>, C: Context, L: Lattice<C>>(
        &self,
        cx: &C,
        part: fn(&E::Point) -> Key,
        key: &Key,
        look_up: fn(&C, &E::Point) -> Result<L>,
    ) -> Result<L> {
        if const { E::INFO.general } {
            let equation = number_of::<E, C>(cx);
            cx.solver().shared.general.borrow_mut().watch_equation(equation);
        }
        let members = self.members(&E::unknowns(cx).points.borrow().points, part, key);
        let mut joined = start(E::INFO.greatest);
        for point in &members {
            raise(&mut joined, &look_up(cx, point)?, E::INFO.greatest, cx)?;
        }
        Ok(joined)
    }

    fn members<P: Clone>(&self, points: &[P], part: fn(&P) -> Key, key: &Key) -> Vec<P> {
        let classes = &mut *self.0.borrow_mut();
        for (number, point) in points.iter().enumerate().skip(classes.known) {
            classes.members.entry(part(point)).or_default().push(number as u32);
        }
        classes.known = points.len();
        let numbers = classes.members.get(key).into_iter().flatten();
        numbers.map(|&number| points[number as usize].clone()).collect()
    }
}
