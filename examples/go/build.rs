//! Compiles the specs, as one, to the module `analyses`.

const SPECS: [&str; 6] =
    ["graph", "flow", "dead-store", "lost-cancel", "lock-held", "closed-channel"];

fn main() -> Result<(), rabbit_codegen::Error> {
    let builder = rabbit_codegen::Builder::new().name("analyses").deny_warnings(true);
    let builder = SPECS.iter().fold(builder, |all, name| all.file(format!("specs/{name}.rbt")));
    builder.compile().map(drop)
}
