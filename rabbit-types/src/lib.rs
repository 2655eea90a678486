//! The type checker of Rabbit, a language for program analyses.

pub mod ir;
