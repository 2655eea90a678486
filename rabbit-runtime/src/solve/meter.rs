//! The limit on growth, and the stack that recursion runs on.
//!
//! Under `Options::max_steps`, a step is a rise of an unknown, a new point of an equation that may
//! have endlessly many, or a round of a loop; recursion may also be that deep. The default limit
//! has to tell a runaway from a large input, so it charges only for what looks endless, by an
//! estimate of its time and memory. Both limits count, and neither reads a clock.
//!
//! The *weight* of a value is about the number of words that it takes.

use std::cell::Cell;

use super::info::Info;
use crate::{Error, ErrorKind, Options, Place, Result};

/// The default limit, in units of about one operation on one element. It lets a runaway take some
/// seconds, or some hundred megabytes.
const BUDGET: u64 = 1 << 27;
/// The price of an evaluation, a round or a new point, besides the weight of its value.
const OVERHEAD: u64 = 32;
/// The price of a word that stays in memory. Memory runs out sooner than time does.
const KEPT: u64 = 8;
/// The price of a word of an unknown, each time that it is computed, joined and compared again.
const REWORKED: u64 = 4;
/// How often an unknown rises for free. Ordinary analyses converge well within this.
const FREE_RISES: u32 = 64;
/// How often an unknown may rise before its weight is checked. Until then a large value may just
/// come from a large input. After that, the check stops a value that doubles before its free rises
/// end.
const UNWEIGHED_RISES: u32 = 8;
/// A string with more bytes than this is charged for. Names are shorter, so it may be one that
/// keeps growing.
const LONG_TEXT: usize = 1 << 12;
/// The default limit on the depth of a recursion that is not sure to end. It is deeper than real
/// programs nest, and its stack still fits in memory.
const DEPTH: u64 = 1 << 20;

/// The default limit on the words that a recursion holds in ever larger sets, which is half a
/// gigabyte.
const HELD: u64 = 1 << 26;
/// [`HELD`] applies only to calls deeper than this, since a few calls may just pass large sets.
const UNWEIGHED_DEPTH: u64 = 16;

/// The stack that a function's body can count on.
const RED_ZONE: usize = 256 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// Ends computations that would not end by themselves, with an error that names the culprit.
#[derive(Debug, Default)]
pub struct Meter {
    max_steps: Option<u64>,
    /// What the equations of the current outside call have been charged.
    spent: Cell<u64>,
    /// What the fixpoint loops of generated code have been charged.
    spent_on_rounds: Cell<u64>,
    /// The bytes of the long strings that escapes have given since the last charge.
    text: Cell<u64>,
    /// Whether some point is being solved.
    solving: Cell<bool>,
    depth: Cell<u64>,
    held: Cell<Held>,
}

/// The weights of the sets that the open calls of functions were passed.
#[derive(Clone, Copy, Debug, Default)]
struct Held {
    greatest: u64,
    /// The sum of the weights that set a new maximum, not counting the first.
    sum: u64,
}

impl Meter {
    /// A meter with the limit that `options` sets.
    pub fn new(options: &Options) -> Self {
        Self { max_steps: options.max_steps, ..Self::default() }
    }

    /// Runs the body of the recursive function `name`, on a stack that grows as needed.
    #[inline]
    pub fn recurse<T>(
        &self,
        name: &str,
        place: &Place,
        body: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.is_too_deep() {
            return Err(endless_recursion(name, place));
        }
        self.deeper(1, RED_ZONE, body).unwrap_or_else(|| Err(no_stack("function", name, place)))
    }

    /// Runs the body of a recursive function that is passed sets of this `weight`. A set that grows
    /// with each call is copied by each, and would fill the memory long before the calls are too
    /// deep.
    #[inline]
    pub fn recurse_holding<T>(
        &self,
        name: &str,
        place: &Place,
        weight: u64,
        body: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let outer @ Held { greatest, sum } = self.held.get();
        if weight > greatest {
            let sum = sum.saturating_add(if greatest == 0 { 0 } else { weight });
            if sum > HELD && self.depth.get() > UNWEIGHED_DEPTH && !self.is_explicit() {
                return Err(endless_recursion(name, place));
            }
            self.held.set(Held { greatest: weight, sum });
        }
        let result = self.recurse(name, place, body);
        self.held.set(outer);
        result
    }

    /// Counts one round of a semi-naive loop that solves the equation `name` without the solvers.
    /// `weight` is that of the round's delta. Loops that are sure to end need this only if
    /// [`Meter::is_explicit`].
    pub fn round(&self, name: &str, place: &Place, weight: u64) -> Result<()> {
        let price = weight.saturating_mul(KEPT).saturating_add(OVERHEAD);
        if self.charge(&self.spent_on_rounds, price) { Ok(()) } else { Err(growth(name, place)) }
    }

    /// Passes on a string that an escape gave. As a value it is an id, whose weight says nothing of
    /// its length, so a long one is added to the next charge.
    #[inline]
    pub fn text<'t>(&self, text: &'t str) -> &'t str {
        if text.len() > LONG_TEXT {
            self.text.update(|bytes| bytes.saturating_add(text.len() as u64));
        }
        text
    }

    /// Whether the user set the limit, which then applies to every equation.
    pub fn is_explicit(&self) -> bool {
        self.max_steps.is_some()
    }

    /// Runs the solving of one point. The outermost one starts with a full budget.
    #[inline]
    pub(super) fn descend<T>(&self, info: &Info, solve: impl FnOnce() -> Result<T>) -> Result<T> {
        if !info.finite_points && self.is_too_deep() {
            return Err(endless_arguments(info));
        }
        let nested = self.solving.replace(true);
        // With twice the red zone, the stack grows here, and not over and over in the functions
        // that the body calls.
        let result = self.deeper(u64::from(!info.finite_points), 2 * RED_ZONE, solve);
        if !nested {
            self.solving.set(false);
            self.spent.set(0);
            self.text.set(0);
        }
        result.unwrap_or_else(|| Err(no_stack("equation", info.name, &info.place)))
    }

    /// Counts a new point.
    #[inline]
    pub(super) fn discover(&self, info: &Info, weight: impl FnOnce() -> u64) -> Result<()> {
        // A point that is called from outside all bodies is no sign that the equation runs away.
        if info.finite_points || !self.solving.get() {
            return Ok(());
        }
        let price = weight().saturating_mul(KEPT / 2).saturating_add(OVERHEAD / 2);
        if self.charge(&self.spent, price) { Ok(()) } else { Err(endless_arguments(info)) }
    }

    /// Counts that an unknown rose for the `rises`th time, which took `evaluations`.
    #[inline]
    pub(super) fn rise(
        &self,
        info: &Info,
        rises: u32,
        evaluations: u64,
        weight: impl FnOnce() -> u64,
    ) -> Result<()> {
        let within = if self.is_explicit() {
            self.charge(&self.spent, 1)
        } else if info.finite_height || rises <= UNWEIGHED_RISES {
            true
        } else {
            let weight = weight();
            weight <= BUDGET / KEPT
                && self.text.get() <= BUDGET
                && (rises <= FREE_RISES
                    || self.charge(&self.spent, weight * REWORKED + evaluations * OVERHEAD))
        };
        if within { Ok(()) } else { Err(growth(info.name, &info.place)) }
    }

    /// Adds to an account, and tells whether that is still within the limit.
    fn charge(&self, account: &Cell<u64>, price: u64) -> bool {
        let price = price.saturating_add(self.text.take());
        let price = if self.is_explicit() { 1 } else { price };
        account.set(account.get().saturating_add(price));
        account.get() <= self.max_steps.unwrap_or(BUDGET)
    }

    #[inline]
    fn is_too_deep(&self) -> bool {
        self.depth.get() >= self.max_steps.unwrap_or(DEPTH)
    }

    /// Calls `run` with at least `red_zone` bytes of stack. `None` if there is no memory for that.
    #[inline]
    fn deeper<T>(&self, levels: u64, red_zone: usize, run: impl FnOnce() -> T) -> Option<T> {
        let depth = self.depth.get();
        self.depth.set(depth + levels);
        let result = if stacker::remaining_stack().is_some_and(|left| left >= red_zone) {
            Some(run())
        } else if stack_can_grow() {
            Some(stacker::grow(STACK_SEGMENT, run))
        } else {
            None
        };
        self.depth.set(depth);
        result
    }
}

/// Whether a cap on memory leaves room for another segment. `stacker` panics if it does not.
#[cold]
fn stack_can_grow() -> bool {
    // The allocator may grant up to 64 MiB from memory that it has reserved already, and which a
    // stack cannot use. So the probe asks for more than that.
    crate::memory::is_available(9 * STACK_SEGMENT)
}

#[cold]
fn no_stack(kind: &str, name: &str, place: &Place) -> Error {
    let message =
        format!("the {kind} `{name}` keeps calling itself, and no memory is left for the stack");
    let help = "if the recursion does end, raise the cap on memory (`ulimit -v`)";
    Error::new(ErrorKind::Runaway, message).at(place).with_help(help)
}

#[cold]
fn growth(name: &str, place: &Place) -> Error {
    let message = format!("the equation `{name}` keeps growing");
    runaway(message, place, "declare a `widen` for its lattice that makes it stop")
}

#[cold]
fn endless_arguments(info: &Info) -> Error {
    let message = format!("the equation `{}` keeps demanding new arguments", info.name);
    let advice = "mark a finite part of its argument as `index`, and `widen` the rest";
    runaway(message, &info.place, advice)
}

#[cold]
fn endless_recursion(name: &str, place: &Place) -> Error {
    let message = format!("the function `{name}` keeps calling itself");
    runaway(message, place, "give it a base case, or make it an `eqn` if it goes round a cycle")
}

fn runaway(message: String, place: &Place, advice: &str) -> Error {
    let help = format!("{advice}; if it does end, set a high `--max-steps`");
    Error::new(ErrorKind::Runaway, message).at(place).with_help(help)
}

#[cfg(test)]
mod tests;
