//! Compiles Rabbit program analyses to Rust, also from build.rs.
