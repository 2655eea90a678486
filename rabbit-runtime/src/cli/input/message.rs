//! The parts that messages about input files share.

use crate::cli::names::clip;
use crate::{Error, ErrorKind};

pub(super) fn bad_input(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadInput, message)
}

pub(super) fn expected(what: &str, text: &str) -> Error {
    let found = if text.is_empty() { "an empty field".into() } else { excerpt(text) };
    bad_input(format!("expected {what}, found {found}"))
}

/// Text from a file, as a message shows it.
pub(super) fn excerpt(text: &str) -> String {
    format!("{:?}", clip(text, 40))
}
