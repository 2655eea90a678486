//! The bounds on the steps that gain precision but could go on for ever.
//!
//! Running out is no error. The result is still a sound solution, but may be less precise.
//! `docs/limits.md` describes each bound for users.

/// How often, in one outside call, a junction may let a value fall (by narrowing or by a restart)
/// or skip a widening. A narrowing need not end, and each restart of an outer loop solves the inner
/// ones again. An interval takes one step for each bound that widening dropped.
const FUEL: u8 = 16;

/// How often, in one outside call, a junction may take a rise without widening because the rise
/// most likely came from outside its cycle. An inner loop sees one for each step of the loops
/// around it, so this is much more than [`FUEL`]. It is finite because the guess can be wrong.
const PATIENCE: u8 = 200;

/// How often one outside call drops the nodes that are no longer reachable. One sweep drops them
/// all, unless a body looks up whether a point is reached. A body that calls a point only while it
/// is unreached would make the sweeps go on for ever.
pub(super) const SWEEPS: u32 = 16;

/// What one node has left in the current outside call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    fuel: u8,
    patience: u8,
    /// Whether it has been refused fuel, which earns it one refill.
    was_refused: bool,
}

/// The answer to a request for fuel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fuel {
    Granted,
    FirstRefusal,
    Refused,
}

impl Budget {
    pub const FULL: Self = Self { fuel: FUEL, patience: PATIENCE, was_refused: false };

    pub fn spend_fuel(&mut self) -> Fuel {
        if self.fuel > 0 {
            self.fuel -= 1;
            return Fuel::Granted;
        }
        let is_first = !std::mem::replace(&mut self.was_refused, true);
        if is_first { Fuel::FirstRefusal } else { Fuel::Refused }
    }

    /// Tells whether there was any patience left to spend.
    pub fn spend_patience(&mut self) -> bool {
        let had_some = self.patience > 0;
        self.patience = self.patience.saturating_sub(1);
        had_some
    }

    pub fn refill(&mut self) {
        self.fuel = FUEL;
    }
}
