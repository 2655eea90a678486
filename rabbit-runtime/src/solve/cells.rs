//! The values of one type that an equation's unknowns hold, and the operations on them.
//!
//! The solvers never see a value. They name [`Slot`]s and ask for [`Op`]s, which keeps them free of
//! type parameters. "Bottom", "join" and "below" are their duals for a greatest solution.

use std::mem;

use super::Hook;
use crate::{Bounded, Lattice, Result};

/// Which of an equation's two types a value has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    State,
    Output,
}

/// Where a value is kept. A slot holds bottom until it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    lane: u32,
    index: u32,
}

impl Slot {
    /// Holds a value from one operation to the next. Any evaluation may overwrite it.
    pub const SCRATCH: Self = Self { lane: 0, index: 0 };

    /// A point's `pre` or `post`.
    pub fn unknown(number: u32) -> Self {
        Self { lane: 1, index: number }
    }

    /// The last entry state of a junction, or the last output that all its callers know of.
    pub fn previous(junction: u32) -> Self {
        Self { lane: 2, index: junction }
    }

    /// The state that a site passed to a junction, or the output of a junction's last evaluation.
    pub fn latest(index: u32) -> Self {
        Self { lane: 3, index }
    }
}

/// An operation, with the slot that it changes first. Those that can leave it as it was tell
/// whether it changed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// Resets the slot to bottom.
    Clear(Slot),
    /// Copies, without a comparison.
    Copy(Slot, Slot),
    /// Exchanges, without a comparison.
    Swap(Slot, Slot),
    Join(Slot, Slot),
    /// Joins, and then widens if there is a hook.
    Widen(Slot, Slot),
    /// Replaces the first slot, a new value, by what it narrows the second to. Tells whether that
    /// lies strictly below the second.
    Narrow(Slot, Slot),
    IsEqual(Slot, Slot),
    IsBelow(Slot, Slot),
}

/// How the values of one side move.
pub(super) struct Rules<L, C> {
    pub widen: Hook<L, C>,
    pub narrow: Hook<L, C>,
}

#[derive(Debug)]
pub(super) struct Cells<L> {
    lanes: [Vec<L>; 4],
}

impl<L> Default for Cells<L> {
    fn default() -> Self {
        Self { lanes: Default::default() }
    }
}

impl<L: Bounded> Cells<L> {
    #[inline]
    pub fn get(&self, slot: Slot, greatest: bool) -> L {
        let stored = self.lanes[slot.lane as usize].get(slot.index as usize);
        stored.map_or_else(|| start(greatest), L::clone)
    }

    #[inline]
    pub fn get_mut(&mut self, slot: Slot, greatest: bool) -> &mut L {
        grown(&mut self.lanes[slot.lane as usize], slot.index, greatest)
    }

    /// Takes out the `pre`s or `post`s. Those past the end are bottom.
    pub fn take_unknowns(&mut self) -> Vec<L> {
        mem::take(&mut self.lanes[Slot::unknown(0).lane as usize])
    }

    /// Two slots, which are always in different lanes.
    #[inline]
    fn pair(&mut self, first: Slot, second: Slot, greatest: bool) -> (&mut L, &mut L) {
        let lanes = self.lanes.get_disjoint_mut([first.lane as usize, second.lane as usize]);
        let [a, b] = lanes.expect("an operation has its slots in two lanes");
        (grown(a, first.index, greatest), grown(b, second.index, greatest))
    }

    pub fn apply<C>(&mut self, op: Op, greatest: bool, rules: Rules<L, C>, cx: &C) -> Result<bool>
    where
        L: Lattice<C>,
    {
        let (target, source) = match op {
            Op::Clear(slot) => {
                let old = mem::replace(self.get_mut(slot, greatest), start(greatest));
                return Ok(old != start(greatest));
            }
            Op::Copy(a, b)
            | Op::Swap(a, b)
            | Op::Join(a, b)
            | Op::Widen(a, b)
            | Op::Narrow(a, b)
            | Op::IsEqual(a, b)
            | Op::IsBelow(a, b) => self.pair(a, b, greatest),
        };
        match (op, rules.widen, rules.narrow) {
            (Op::Copy(..), ..) => target.clone_from(source),
            (Op::Swap(..), ..) => mem::swap(target, source),
            (Op::Widen(..), Some(widen), _) => {
                let old = target.clone();
                if !raise(target, source, greatest, cx)? {
                    return Ok(false);
                }
                let widened = widen(cx, &old, target)?;
                raise(target, &widened, greatest, cx)?;
            }
            (Op::Join(..) | Op::Widen(..), ..) => return raise(target, source, greatest, cx),
            (Op::Narrow(..), _, Some(narrow)) if target != source => {
                let narrowed = narrow(cx, source, target)?;
                raise(target, &narrowed, greatest, cx)?;
                return Ok(target != source && is_below(target, source, greatest, cx)?);
            }
            (Op::Narrow(..) | Op::Clear(_), ..) => return Ok(false),
            (Op::IsEqual(..), ..) => return Ok(target == source),
            (Op::IsBelow(..), ..) => return is_below(target, source, greatest, cx),
        }
        Ok(true)
    }
}

/// The value at `index`, in a lane that is made long enough.
#[inline]
fn grown<L: Bounded>(lane: &mut Vec<L>, index: u32, greatest: bool) -> &mut L {
    while lane.len() <= index as usize {
        lane.push(start(greatest));
    }
    &mut lane[index as usize]
}

/// The value that an unknown starts from.
#[inline]
pub(super) fn start<L: Bounded>(greatest: bool) -> L {
    if greatest { L::top() } else { L::bottom() }
}

/// Moves `value` away from the start until it covers `other`, and tells whether it moved.
#[inline]
pub(super) fn raise<L: Lattice<C>, C>(
    value: &mut L,
    other: &L,
    greatest: bool,
    cx: &C,
) -> Result<bool> {
    if greatest { value.meet(other, cx) } else { value.join(other, cx) }
}

/// Whether `other` covers `value`.
pub(super) fn is_below<L: Lattice<C>, C>(
    value: &L,
    other: &L,
    greatest: bool,
    cx: &C,
) -> Result<bool> {
    if greatest { other.leq(value, cx) } else { value.leq(other, cx) }
}
