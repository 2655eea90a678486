//! Compiles the analysis.

fn main() -> Result<(), rabbit_codegen::Error> {
    rabbit_codegen::compile_file("src/guards.rbt")
}
