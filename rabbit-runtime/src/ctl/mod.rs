//! The answers of temporal queries, which are CTL formulas over the points of a solved equation.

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

pub use query::{Successors, Verdict};
pub use witness::Path;
#[doc(hidden)]
pub use {
    checker::Checker,
    formulas::{Formula, Outer},
    graph::{Graph, Point},
    listing::{pictured, report},
    query::{
        Cache, Flow, Paths, PointOf, PointSet, Query, Scope, count, holds, satisfying, stated,
        successors, why,
    },
    recursion::Recursive,
    tracer::{Feeds, Tracer},
};
