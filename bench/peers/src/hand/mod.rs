//! A special-purpose solver for each workload, as an expert would write it for one thread.

mod bits;
pub mod closure;
pub mod ctl;
pub mod dataflow;
mod graph;
pub mod intervals;
pub mod points_to;
