//! Compiles the spec's files as one.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rabbit_codegen::Builder::new()
        .file("src/equations.rbt")
        .file("src/constraints.rbt")
        .file("src/exceptions.rbt")
        .name("analyses")
        .deny_warnings(true)
        .compile()?;
    Ok(())
}
