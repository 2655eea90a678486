//! One equation's part in a round of semi-naive evaluation.

use rabbit_types::ir::{EquationId, Expr, LocalId};

#[derive(Debug)]
pub struct Round {
    pub equation: EquationId,
    /// Its value so far.
    pub known: LocalId,
    /// What the last round added to that.
    pub delta: LocalId,
    pub body: Expr,
    /// Covers whatever `body` gives now and did not give before the last round.
    pub derivative: Expr,
}
