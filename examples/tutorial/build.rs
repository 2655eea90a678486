//! Compiles the spec.

fn main() -> Result<(), rabbit_codegen::Error> {
    rabbit_codegen::compile_file("src/ranges.rbt")
}
