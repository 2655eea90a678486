//! The values of one type that an equation's unknowns hold, and the operations on them.
//!
//! The solvers never see a value. They name [`Slot`]s and ask for [`Op`]s, which keeps them free of
//! type parameters. "Bottom", "join" and "below" are their duals for a greatest solution.

use std::mem;

use super::ascent::Ascent;
use crate::{Lattice, Result};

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

#[derive(Debug)]
pub(super) struct Cells<L> {
    lanes: [Vec<L>; 4],
}

impl<L> Default for Cells<L> {
    fn default() -> Self {
        Self { lanes: Default::default() }
    }
}

impl<L> Cells<L> {
    #[inline]
    pub fn get<D>(&self, slot: Slot, ascent: &Ascent<'_, L, D>) -> L
    where
        L: Lattice<D>,
    {
        let stored = self.lanes[slot.lane as usize].get(slot.index as usize);
        stored.map_or_else(|| ascent.start(), L::clone)
    }

    #[inline]
    pub fn get_mut<D>(&mut self, slot: Slot, ascent: &Ascent<'_, L, D>) -> &mut L
    where
        L: Lattice<D>,
    {
        grown(&mut self.lanes[slot.lane as usize], slot.index, ascent)
    }

    /// Takes out the `pre`s or `post`s. Those past the end are bottom.
    pub fn take_unknowns(&mut self) -> Vec<L> {
        mem::take(&mut self.lanes[Slot::unknown(0).lane as usize])
    }

    /// Borrows two slots at once. They are always in different lanes, which are the vectors that
    /// hold each kind of slot.
    #[inline]
    fn pair<D>(&mut self, first: Slot, second: Slot, ascent: &Ascent<'_, L, D>) -> (&mut L, &mut L)
    where
        L: Lattice<D>,
    {
        let lanes = self.lanes.get_disjoint_mut([first.lane as usize, second.lane as usize]);
        let [a, b] = lanes.expect("an operation has its slots in two lanes");
        (grown(a, first.index, ascent), grown(b, second.index, ascent))
    }

    pub fn apply<D>(&mut self, op: Op, ascent: &Ascent<'_, L, D>) -> Result<bool>
    where
        L: Lattice<D>,
    {
        let (target, source) = match op {
            Op::Clear(slot) => {
                let old = mem::replace(self.get_mut(slot, ascent), ascent.start());
                return Ok(old != ascent.start());
            }
            Op::Copy(a, b)
            | Op::Swap(a, b)
            | Op::Join(a, b)
            | Op::Widen(a, b)
            | Op::Narrow(a, b)
            | Op::IsEqual(a, b)
            | Op::IsBelow(a, b) => self.pair(a, b, ascent),
        };
        match (op, ascent.widen, ascent.narrow) {
            (Op::Copy(..), ..) => target.clone_from(source),
            (Op::Swap(..), ..) => mem::swap(target, source),
            (Op::Widen(..), Some(widen), _) => {
                let old = target.clone();
                if !ascent.raise(target, source)? {
                    return Ok(false);
                }
                let widened = widen(ascent.domain, &old, target)?;
                ascent.raise(target, &widened)?;
            }
            (Op::Join(..) | Op::Widen(..), ..) => return ascent.raise(target, source),
            (Op::Narrow(..), _, Some(narrow)) if target != source => {
                let narrowed = narrow(ascent.domain, source, target)?;
                ascent.raise(target, &narrowed)?;
                return Ok(target != source && ascent.is_below(target, source)?);
            }
            (Op::Narrow(..) | Op::Clear(_), ..) => return Ok(false),
            (Op::IsEqual(..), ..) => return Ok(target == source),
            (Op::IsBelow(..), ..) => return ascent.is_below(target, source),
        }
        Ok(true)
    }
}

/// The value at `index`, in a lane that is made long enough.
#[inline]
fn grown<'l, L: Lattice<D>, D>(
    lane: &'l mut Vec<L>,
    index: u32,
    ascent: &Ascent<'_, L, D>,
) -> &'l mut L {
    while lane.len() <= index as usize {
        lane.push(ascent.start());
    }
    &mut lane[index as usize]
}
