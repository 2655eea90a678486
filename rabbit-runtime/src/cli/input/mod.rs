//! Reads input files.
//!
//! A file of rows passes through in blocks, so that it is never held whole: [`source`] decodes a
//! block into the [`window`], [`scan`] splits it into fields by the dialect that the [`preamble`]
//! chose, [`parse`] checks them against the columns, and [`load`](mod@load) interns the symbols. Only the
//! last step touches the symbol tables, so the others can run ahead on a second thread and change
//! no id.
//!
//! Where a row can be read in two ways, the reading that is taken draws a warning: see [`doubt`].

mod cell;
mod dialect;
mod doubt;
mod encoding;
mod header;
mod integer;
mod job;
mod load;
mod message;
mod parse;
mod position;
mod preamble;
mod rows;
mod scan;
mod source;
#[cfg(test)]
mod tests;
mod window;

pub(super) use job::Job;
pub(super) use load::load;
pub use load::read_bytes;
pub use rows::{Row, Rows, TableRows};
pub(super) use source::Source;
