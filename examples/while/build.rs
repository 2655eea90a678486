//! Compiles the spec.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Ok(rabbit_codegen::compile_file("src/analyses.rbt")?)
}
