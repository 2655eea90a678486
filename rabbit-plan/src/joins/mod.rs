//! The one join planner, for comprehensions, quantifiers and closure rules.
//!
//! [`Planner`] orders the premises of a join and gives each an access path. A rule's premises are
//! [flattened](flatten) first, so that they only bind variables, and its steps are afterwards cut
//! into [stages](StagedRule), each of which waits for one constraint.

mod access;
mod flatten;
mod join;
mod order;
mod premises;
mod sharing;
mod slices;
mod stages;

pub use flatten::flatten;
pub use join::{Access, Join, Key, Waiting};
pub use order::{Freedom, Planner};
pub use premises::Fresh;
use rabbit_types::ir::Expr;
pub use slices::{Filter, Role, Sliced, sliced};
pub use stages::{Conclusion, StagedRule};

/// The stages of a rule whose premises have been planned as `joins`.
pub fn stage(spec: &rabbit_types::ir::Spec, joins: Vec<Join>, conclusions: &[Expr]) -> StagedRule {
    let mut rule = StagedRule::new(joins, conclusions);
    sharing::share(spec, &mut rule);
    rule
}
