//! The parser of Rabbit, a language for program analyses.
//!
//! Files go into [`Sources`], and [`parse`] makes one [`ast::Spec`] of them. This crate also
//! holds what every later pass needs in order to speak of the text: [`Span`], [`Diagnostic`], and
//! the translation of the Rust between slashes in [`escape`].

mod allow;
pub mod ast;
mod decode;
mod diagnostic;
pub mod escape;
mod excerpt;
pub mod limits;
mod parser;
mod render;
mod source;
mod span;

pub use allow::remove_allowed;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use parser::{imports, parse};
pub use render::Format;
pub use source::Sources;
pub use span::{Location, Span};
