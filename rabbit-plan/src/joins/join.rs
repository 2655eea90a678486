//! The steps of a planned join.

use rabbit_types::ir::{Expr, LocalId, Node, Pattern, Rhs};

use crate::ir::PremiseSource;

/// A premise, with the way to run it. No variable is bound by two.
#[derive(Clone, Debug)]
pub enum Join {
    Guard(Expr),
    /// One value, if it matches a pattern.
    Bind(Pattern, Expr),
    /// The elements of a set that match a pattern.
    Each(Pattern, Expr, Access),
    /// The entries of a map, or just the one with this key.
    Entry(Pattern, Pattern, Expr, Option<Expr>),
    /// In a rule, the constraints that match.
    Constraint(Waiting),
}

/// How the elements of a set are found.
#[derive(Clone, Debug)]
pub enum Access {
    Scan,
    /// Just this element.
    Member(Expr),
    /// The pairs with this first component.
    Row(Expr),
    /// The pairs with this second component.
    Column(Expr),
    Index(Vec<Key>),
}

/// `inner = outer`, where `inner` depends on the element alone and `outer` not at all.
#[derive(Clone, Debug)]
pub struct Key {
    pub inner: Expr,
    pub outer: Expr,
}

/// A premise that waits for constraints.
#[derive(Clone, Debug)]
pub struct Waiting {
    pub source: PremiseSource,
    /// For a probe, the variable whose atoms it takes.
    pub probed: Option<Expr>,
    /// The plain patterns that the two sides must match, where the source leaves that open.
    pub left: Option<Pattern>,
    pub right: Option<Rhs<Pattern>>,
    /// Variables of those patterns, each with an earlier one that it must equal.
    pub keys: Vec<(LocalId, LocalId)>,
}

impl Join {
    /// Its patterns and expressions. Those of a constraint belong to its stage.
    pub fn nodes(&self) -> Vec<Node<'_>> {
        let (patterns, exprs): (Vec<&Pattern>, Vec<&Expr>) = match self {
            Self::Guard(guard) => (vec![], vec![guard]),
            Self::Bind(pattern, value) | Self::Each(pattern, value, Access::Scan) => {
                (vec![pattern], vec![value])
            }
            Self::Each(
                pattern,
                set,
                Access::Member(key) | Access::Row(key) | Access::Column(key),
            ) => (vec![pattern], vec![set, key]),
            Self::Each(pattern, set, Access::Index(keys)) => {
                let sides = keys.iter().flat_map(|key| [&key.inner, &key.outer]);
                (vec![pattern], sides.chain([set]).collect())
            }
            Self::Entry(key, value, map, fixed) => {
                (vec![key, value], fixed.iter().chain([map]).collect())
            }
            Self::Constraint(_) => (vec![], vec![]),
        };
        patterns.into_iter().map(Node::Pattern).chain(exprs.into_iter().map(Node::Expr)).collect()
    }
}
