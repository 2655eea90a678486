//! Compiles a specification of a program analysis into a fast Rust analyzer.
fn main() {}
