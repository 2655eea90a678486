//! Writing Rust, whatever it is about: names, expressions and the final text.

mod code;
mod names;
mod paths;
mod print;

pub use code::{Code, block, number, tuple};
pub use names::{Names, camel, shout, snake};
pub use paths::{from_parent, host_type_text};
pub use print::{MARK_PREFIX, Marks, docs, identifiers, mentioned, parameter, pattern_text, plain};
