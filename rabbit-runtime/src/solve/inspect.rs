//! Questions about a solution, none of which changes it.

use super::cells::Slot;
use super::equation::{Definition, is_general};
use super::general::Replay;
use super::info::unstable;
use super::solver::Context;
use super::system::PointId;
use super::unknowns::Mark;
use crate::numbers::NONE;
use crate::{Error, ErrorKind, Result};

/// The reached points of one equation, at dense positions.
///
/// A point is reached if an outside call leads to it through the last evaluation of each body on
/// the way. One that was called only from a state that has since been narrowed is not.
#[derive(Clone, Debug)]
pub struct Points<Point> {
    equation: u32,
    points: Vec<Point>,
    entered: Vec<bool>,
    /// For each point's number, its position or `NONE`.
    positions: Vec<u32>,
}

impl<Point> Points<Point> {
    /// The points, by position.
    pub fn as_slice(&self) -> &[Point] {
        &self.points
    }

    /// The position of a point that [`find`] named. `None` if it is another equation's.
    pub fn position(&self, id: PointId) -> Option<usize> {
        let position = *self.positions.get(id.number as usize)?;
        (id.equation == self.equation && position != NONE).then_some(position as usize)
    }

    /// Whether the point at `position` is called from outside its equation's group.
    pub fn is_entered(&self, position: usize) -> bool {
        self.entered[position]
    }
}

/// The reached points of `equation`, in the order they were first called.
pub fn points<E: Definition<C>, C: Context>(equation: E, cx: &C) -> Points<E::Point> {
    arrange(equation, cx, &reached(equation, cx))
}

/// The numbers of the reached points, ascending.
pub(super) fn reached<E: Definition<C>, C: Context>(equation: E, cx: &C) -> Vec<u32> {
    let marks = &equation.unknowns(cx).points.borrow().marks;
    (0..marks.len() as u32).filter(|&n| is_reached(equation, cx, marks[n as usize])).collect()
}

/// The points with these numbers, in this order.
pub(super) fn arrange<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    numbers: &[u32],
) -> Points<E::Point> {
    let table = equation.unknowns(cx);
    let general = cx.solver().shared.general.borrow();
    let all = table.points.borrow();
    let mut positions = vec![NONE; all.points.len()];
    for (position, &number) in (0..).zip(numbers) {
        positions[number as usize] = position;
    }
    let is_entered = |&number: &u32| match all.marks[number as usize] {
        mark if is_general(equation, cx) => general.is_entered(mark.tag),
        mark => mark.entered,
    };
    Points {
        equation: table.equation.get(),
        points: numbers.iter().map(|&number| all.points[number as usize].clone()).collect(),
        entered: numbers.iter().map(is_entered).collect(),
        positions,
    }
}

fn is_reached<E: Definition<C>, C: Context>(equation: E, cx: &C, mark: Mark) -> bool {
    mark.tag != NONE
        && (!is_general(equation, cx) || cx.solver().shared.general.borrow().is_reached(mark.tag))
}

/// The name of `point`, if it is reached.
pub fn find<E: Definition<C>, C: Context>(
    equation: E,
    cx: &C,
    point: &E::Point,
) -> Option<PointId> {
    let table = equation.unknowns(cx);
    let points = table.points.borrow();
    let number = points.find(point, equation.info(cx).dense)?;
    let id = PointId { equation: table.equation.get(), number };
    is_reached(equation, cx, points.marks[number as usize]).then_some(id)
}

/// Runs `body` as one more evaluation of the reached `point`, and gives it the point's `pre`.
///
/// Calls to the general solver are answered from the tables and change nothing. [`find`] names the
/// callees.
pub fn replay<E: Definition<C>, C: Context, T>(
    equation: E,
    cx: &C,
    point: &E::Point,
    body: impl FnOnce(&E::State) -> Result<T>,
) -> Result<T> {
    let Some(id) = find(equation, cx, point) else {
        let message = format!("`{}` was never called at this point", equation.info(cx).name);
        return Err(Error::new(ErrorKind::UnknownName, message).at(&equation.info(cx).place));
    };
    rerun(equation, cx, id, Replay::Reading, body)
}

fn rerun<E: Definition<C>, C: Context, T>(
    equation: E,
    cx: &C,
    id: PointId,
    mode: Replay,
    body: impl FnOnce(&E::State) -> Result<T>,
) -> Result<T> {
    let shared = &cx.solver().shared;
    let state =
        equation.unknowns(cx).states.borrow().get(Slot::unknown(id.number), &equation.states(cx));
    let outer = shared.general.borrow_mut().replay.replace(mode);
    let result = shared.within(equation.info(cx).group, || body(&state));
    shared.general.borrow_mut().replay = outer;
    result
}

/// Checks that the solution is a post-fixpoint, by evaluating `equation` once more at each reached
/// point. It fails unless each output is covered by the point's `post`, and each state that it
/// passes by the callee's `pre`. An equation that has been [kept](super::keep) is passed over,
/// since what it read may have risen.
pub fn verify<E: Definition<C>, C: Context>(equation: E, cx: &C) -> Result<()> {
    let table = equation.unknowns(cx);
    let ascent = equation.outputs(cx);
    for number in reached(equation, cx) {
        let tag = table.points.borrow().marks[number as usize].tag;
        if is_general(equation, cx) && cx.solver().shared.general.borrow().is_frozen(tag) {
            continue;
        }
        let point = table.points.borrow().points[number as usize].clone();
        let id = PointId { equation: table.equation.get(), number };
        let output =
            rerun(equation, cx, id, Replay::Checking, |pre| equation.body(cx, &point, pre))?;
        let post = table.outputs.borrow().get(Slot::unknown(number), &ascent);
        if !ascent.is_below(&output, &post)? {
            return Err(unstable(equation.info(cx)));
        }
    }
    Ok(())
}

/// A number that rises whenever an unknown of `equation` changes. Its sum over a group also rises
/// when the set of reached points changes, and when an equation with a state is called from outside
/// the group.
pub fn version<E: Definition<C>, C: Context>(equation: E, cx: &C) -> u64 {
    equation.unknowns(cx).evaluations.get() + equation.unknowns(cx).outside_calls.get()
}

/// The work that an equation has taken so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// How often its body was evaluated.
    pub evaluations: u64,
    /// One for each point, or two if it has a state.
    pub unknowns: u64,
}

/// The work that `equation` has taken so far.
pub fn effort<E: Definition<C>, C: Context>(equation: E, cx: &C) -> Effort {
    let table = equation.unknowns(cx);
    let points = table.points.borrow().points.len() as u64;
    let unknowns = if equation.info(cx).has_state { 2 * points } else { points };
    Effort { evaluations: table.evaluations.get(), unknowns }
}

impl From<Effort> for (u64, u64) {
    fn from(effort: Effort) -> Self {
        (effort.evaluations, effort.unknowns)
    }
}
