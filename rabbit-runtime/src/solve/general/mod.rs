//! The worklist solver for equations with state, widening or a growing universe.
//!
//! An equation's body is its transfer function: it maps a point's `pre` to an output, and calls
//! other points on the way. The solver discovers the graph as the calls happen.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | node | A point of an equation. |
//! | site | A call that a body makes. It keeps the state that was last passed there. |
//! | back site | A site whose callee was still being solved when it first called, so it closes a loop. Other calls are *forward*. |
//! | loop head | A node with a back site. It is a widening point. |
//! | join point | A node with several forward sites, or one that a body looks up. It may be on a cycle that has no back site, so it becomes a widening point if it keeps changing. |
//! | junction | A loop head or a join point. |
//! | simple node | Any other. Its `pre` is its one site's state, and its `post` is its body's output. |
//! | entry state | The join of the states at a junction's forward sites. |
//! | component | An SCC of the call graph of the equations. Each has its own worklist. |
//! | outside call | A call from outside all bodies. It returns at a fixpoint. |
//!
//! A simple node is never widened, and follows a value down as well as up. Every cycle has a
//! junction, where a value can fall only as often as the node's [`budget`] allows, and after that
//! only rises, by widening. So solving ends if the widenings do, even if a body is not monotone. It
//! ends only when each site's state is below its callee's `pre`, and each output below its `post`.
//!
//! - [`status`] names the states of a node and of a site.
//! - [`graph`] has the nodes, the sites and the worklists, and no values.
//! - [`calls`] passes states to sites, and decides between solving a callee now and later.
//! - [`point`] iterates one node to a local fixpoint, with widening, narrowing and restarts.
//! - [`forward`] is a better order for equations whose states do not depend on their outputs.
//! - [`schedule`] orders the worklist, and finishes an outside call.

mod budget;
mod calls;
mod forward;
mod graph;
mod point;
mod run;
mod schedule;
mod status;

pub(super) use graph::{General, Replay};
pub(super) use run::Run;
