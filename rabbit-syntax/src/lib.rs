//! The parser of Rabbit, a language for program analyses.

mod span;

pub use span::Span;
