//! Reads input files.
//!
//! A file of rows passes through in blocks, so that it is never held whole: [`source`] decodes a
//! block, [`scan`] splits it into fields by the [`dialect`] that the first block showed, [`parse`]
//! checks them against the columns, and [`load`] interns the symbols. Only the last step touches
//! the symbol tables, so the others can run ahead on a second thread and change no id.

mod cell;
mod dialect;
mod header;
mod load;
mod parse;
mod position;
mod rows;
mod scan;
mod source;
#[cfg(test)]
mod tests;

pub use load::read_bytes;
pub(super) use load::{Job, load};
pub use rows::{Row, Rows};
pub(super) use source::Source;

use crate::{Error, ErrorKind};

/// Takes a warning: an error that the run goes on from.
type Warn<'a> = &'a (dyn Fn(Error) + Sync);

fn bad_input(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadInput, message)
}

/// Text from a file, as a message shows it.
fn excerpt(text: &str) -> String {
    format!("{:?}", super::names::clip(text, 40))
}
