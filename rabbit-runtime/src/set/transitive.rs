//! Transitive closure: closes a relation under a step that changes one part of a pair and keeps the
//! other.
//!
//! The kept parts are propagated along the graph of the step as whole sets, once, in topological
//! order of its SCCs. The members of an SCC share one set. So the time is proportional to the size
//! of the result in words, however long the paths are.

use super::bits::{BitSet, Bits};
use super::pairs::{PairSet, PairStore, Rows};
use super::power::Set;
use crate::components::Components;
use crate::numbers::{NONE, slot};
use crate::{Id, Lattice, Place, Result, Show};

/// Gives the values that one step leads to from a value.
type Step<'s, T> = &'s dyn Fn(T) -> Result<BitSet<T>>;

/// A [`Step`] on the numbers of ids. It appends the successors to the vector.
type NumberStep<'s> = &'s dyn Fn(u32, &mut Vec<u32>) -> Result<()>;

impl<A: Id, B: Id> PairSet<A, B> {
    /// The least relation above this one that has `(a2, b)` if it has `(a1, b)` and `step` leads
    /// from `a1` to `a2`. `step` is called once for each first part of the result.
    pub fn close_firsts<C>(&self, step: Step<'_, A>, cx: &C, at: &Place) -> Result<Self>
    where
        (A, B): Show<C>,
    {
        self.closed(|rows| spread(rows, &on_numbers(step)), cx, at)
    }

    /// The same for second parts: `(a, b1)` gives `(a, b2)`.
    pub fn close_seconds<C>(&self, step: Step<'_, B>, cx: &C, at: &Place) -> Result<Self>
    where
        (A, B): Show<C>,
    {
        let step = on_numbers(step);
        self.closed(|rows| Ok(spread(&rows.transposed(), &step)?.transposed()), cx, at)
    }

    fn closed<C>(
        &self,
        close: impl FnOnce(&Rows) -> Result<Rows>,
        cx: &C,
        at: &Place,
    ) -> Result<Self>
    where
        (A, B): Show<C>,
    {
        if let Some(store) = self.as_store() {
            return Ok(Set::from_store(PairStore::new(close(&store.0)?)));
        }
        let listed = Rows::from_pairs(self.each(cx, at)?.map(|(a, b)| (a.index(), b.index())));
        Set::from_store(PairStore::new(close(&listed)?)).plus(self, cx)
    }
}

fn on_numbers<T: Id>(step: Step<'_, T>) -> impl Fn(u32, &mut Vec<u32>) -> Result<()> {
    move |number, numbers| {
        let next = step(T::from_index(number))?;
        numbers.extend(next.as_store().expect("a step lists what it leads to").0.iter());
        Ok(())
    }
}

/// Adds each row to the rows that `step` leads to, directly or not.
fn spread(rows: &Rows, step: NumberStep<'_>) -> Result<Rows> {
    let mut edges = Vec::new();
    let mut spans = Vec::new();
    let mut outcome = Ok(());
    let mut components = Components::default();
    components.search(rows.rows().map(|(first, _)| first), |node, successors| {
        let start = edges.len();
        if outcome.is_ok() {
            outcome = step(node, &mut edges);
        }
        *slot(&mut spans, node, 0..0) = start..edges.len();
        successors.extend(&edges[start..]);
    });
    outcome?;

    let mut sets = vec![Bits::default(); spans.len()];
    rows.rows().for_each(|(first, seconds)| sets[first as usize] = seconds.clone());
    // For each node, the last SCC whose set was added to it, so that no set is added twice.
    let mut given = vec![NONE; spans.len()];
    for members in components.iter().rev() {
        let mut united = Bits::default();
        members.iter().for_each(|&member| _ = united.union(&sets[member as usize]));
        for &member in members {
            sets[member as usize] = united.clone();
            given[member as usize] = members[0];
        }
        for &next in members.iter().flat_map(|&member| &edges[spans[member as usize].clone()]) {
            if std::mem::replace(&mut given[next as usize], members[0]) != members[0] {
                sets[next as usize].union(&united);
            }
        }
    }
    Ok(Rows::from_rows((0..).zip(sets)))
}
