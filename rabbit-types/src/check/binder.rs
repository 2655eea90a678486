//! How the names in a pattern are read, which depends on where the pattern stands.

use super::names::Variable;

/// The names that stand for their values in a pattern, rather than for new variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    Elements,
    /// In a rule, also the variables of earlier premises.
    Variables,
    /// In the key of a map, every name in scope, and every escape.
    All,
}

/// How a pattern binds its variables.
pub struct Binder {
    /// The position in the scope from which all variables must have different names.
    pub start: usize,
    pub known: Known,
    /// Whether a bare variable may be narrowed, which is to match only the values of one summand.
    pub may_narrow: bool,
    /// The variables that a name binds again: those of earlier premises, or of an `or`'s left side.
    pub shared: Vec<Variable>,
    /// The names that join the premises of a rule. One may have a narrower type than its place.
    pub joins: Vec<String>,
    /// Whether it declares `bot` and `--`, rather than matching bottom with them.
    pub declares: bool,
}

impl Binder {
    pub fn new(start: usize) -> Self {
        Self::comparing(start, Known::Elements)
    }

    pub fn comparing(start: usize, known: Known) -> Self {
        Self {
            start,
            known,
            may_narrow: false,
            shared: Vec::new(),
            joins: Vec::new(),
            declares: false,
        }
    }

    pub fn in_match(start: usize, clauses: usize) -> Self {
        Self { may_narrow: clauses > 1, ..Self::new(start) }
    }

    pub fn declaring(start: usize) -> Self {
        Self { declares: true, ..Self::new(start) }
    }

    /// For a premise, which joins on the variables in `scope`, and on the `later` names.
    pub fn joining(scope: &[Variable], mut later: Vec<String>) -> Self {
        later.extend(scope.iter().map(|variable| variable.name.text.clone()));
        Self { shared: scope.to_vec(), joins: later, ..Self::new(scope.len()) }
    }
}
