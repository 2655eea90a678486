//! MapleLight, the core of the MapleIR compiler language: its syntax, a reader for `.mpl` text, an
//! interpreter, and analyses that are written in Rabbit.

mod analysis;
mod finding;
pub mod interpreter;
mod reader;
pub mod syntax;

pub use analysis::{Analysis, Precision, Range};
pub use finding::{Check, Finding};
pub use reader::{ReadError, read};
