//! The solvers for equations.
//!
//! An equation, named by a [`Definition`], is a body that maps a point and a state to an output,
//! and may [`call`] any equation on the way. Each point that is called has the unknowns [`pre`],
//! which covers every state it was called with, and [`post`], which covers the body's output there.
//! A call from outside all bodies returns when every unknown is stable. Its result is the least
//! solution, or with widening one above it, and depends on nothing but the order of the calls.
//!
//! There are two solvers behind [`call`], and [`Info::general`] picks one. Equations without state
//! or widening are solved on demand, one strongly connected component at a time. The general solver
//! takes all others. Neither is generic: an equation adds only its body and a few lattice
//! operations to the program.
//!
//! ```
//! use rabbit_runtime::solve::{self, Context, Equation, Info, Solver, Unknowns};
//! use rabbit_runtime::{Flat, Lattice, Place, Result};
//!
//! #[derive(Default)]
//! struct Analysis {
//!     solver: Solver<Self>,
//!     run: Unknowns<i64, Flat<i64>, Flat<i64>>,
//! }
//!
//! impl Context for Analysis {
//!     fn solver(&self) -> &Solver<Self> {
//!         &self.solver
//!     }
//! }
//!
//! /// `eqn Run (0 : int : index, x) = Run (1, 7) | Run (1, x) = x + Run (1, x)`
//! struct Run;
//!
//! impl Equation<Analysis> for Run {
//!     type Point = i64;
//!     type State = Flat<i64>;
//!     type Output = Flat<i64>;
//!     const INFO: Info = Info::new("Run", Place::new("run.rbt", 3, 7), 0).with_state();
//!
//!     fn unknowns(cx: &Analysis) -> &Unknowns<i64, Flat<i64>, Flat<i64>> {
//!         &cx.run
//!     }
//!
//!     fn body(cx: &Analysis, point: &i64, x: &Flat<i64>) -> Result<Flat<i64>> {
//!         match point {
//!             0 => solve::call(solve::typed::<Run>(), cx, 1, Flat::Value(7)),
//!             _ => solve::call(solve::typed::<Run>(), cx, 1, x.clone())?.plus(x, cx),
//!         }
//!     }
//! }
//!
//! let cx = Analysis::default();
//! assert_eq!(solve::call(solve::typed::<Run>(), &cx, 0, Flat::Top)?, Flat::Value(7));
//! assert_eq!(solve::pre(solve::typed::<Run>(), &cx, &1)?, Flat::Value(7));
//! assert_eq!(solve::post(solve::typed::<Run>(), &cx, &2)?, Flat::Bottom);
//! solve::verify(solve::typed::<Run>(), &cx)?;
//! # Ok::<(), rabbit_runtime::Error>(())
//! ```
//!
//! # Other shapes of equation
//!
//! | Equation | How it is written |
//! | --- | --- |
//! | Without a state | `State = ()`. If nothing is aired, the whole argument is the point. |
//! | Without an argument | `Point = ()` too. [`call`] each member of the group, [`verify`] them if wanted, then [`keep`] each. |
//! | With a result `T` that is no lattice | `Output = Flat<T>` and [`Info::not_recursive`]. The body returns `Flat::Value`, and [`defined`] unwraps a result. |
//! | Total | A look-up is a [`call`]. To show it, [`call`] it at every element first. |

mod access;
mod ascent;
mod cells;
mod demand;
mod equation;
mod general;
mod info;
mod inspect;
mod listing;
mod meter;
mod parallel;
mod solver;
mod system;
#[cfg(test)]
mod tests;
mod total;
mod unknowns;

pub use access::{Projection, call, defined, keep, post, pre};
pub use ascent::{Ascent, Hook};
pub use equation::{Definition, Equation, Typed, typed};
pub use info::Info;
pub use inspect::{Effort, Points, effort, find, points, replay, verify, version};
pub use listing::{Printable, entry, report, sorted_points};
pub use meter::Meter;
pub use parallel::{Fork, Solved, in_parallel, solved};
pub use solver::{Context, Solver};
pub use system::PointId;
pub use total::everywhere;
pub use unknowns::Unknowns;
