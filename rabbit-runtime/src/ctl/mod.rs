//! Temporal queries: CTL over the points of a solved equation.
//!
//! A [`Checker`] decides formulas on a [`Graph`], on demand. It remembers each subformula's truth
//! at each point that it visits, so a formula costs time linear in the graph, once for each value
//! of the outer variables that it mentions.
//!
//! ```
//! use rabbit_runtime::ctl::{Checker, Graph};
//!
//! // 0 -> 1 -> 2, and 1 may repeat.
//! let checker = Checker::new(Graph::new(3, [(0, 1), (1, 1), (1, 2)]).into());
//! let finishes = |at| checker.af(checker.formula(0, &()), at, |at| Ok(at == 2));
//!
//! let (holds, path) = checker.explain(0, finishes)?;
//! assert!(!holds);
//! assert_eq!((path.points, path.loops_to), (vec![0, 1], Some(1)));
//! # Ok::<(), rabbit_runtime::Error>(())
//! ```

mod checker;
mod fixpoint;
mod formulas;
mod graph;
mod labels;
mod listing;
mod passages;
mod query;
mod recursion;
mod search;
#[cfg(test)]
mod tests;
mod tracer;
mod witness;

pub use checker::Checker;
pub use formulas::{Formula, Outer};
pub use graph::{Graph, Point};
pub use listing::{Printable, pictured, report};
pub use query::{
    Cache, Flow, Paths, PointOf, Query, Scope, Successors, Verdict, count, holds, satisfying,
    stated, successors, why,
};
pub use recursion::Recursive;
pub use tracer::{Feeds, Tracer};
pub use witness::Path;
