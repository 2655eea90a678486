//! The analyses, on programs that are written out and on random ones.

mod generate;
mod parsing;
mod paths;
mod precision;
mod soundness;
