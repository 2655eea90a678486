//! Writing Rust, whatever it is about: names, expressions, nested statements and the final text.

mod code;
mod names;
mod nest;
mod print;
mod tidy;

pub use code::{Code, grouped, number, tuple};
pub use names::{Names, camel, shout, snake};
pub use nest::{LONGEST_RUN, Step, Steps, block, in_parts, nest, refutable};
pub use print::{Marks, docs, identifiers, pattern_text, plain, type_text};
