//! Compiles the specs, as one, to the module `lint`.

const SPECS: [&str; 7] =
    ["graph", "flow", "dead-store", "lost-cancel", "lock-held", "closed-channel", "lint"];

fn main() -> Result<(), rabbit_codegen::Error> {
    let builder = rabbit_codegen::Builder::new().deny_warnings(true);
    let builder = SPECS.iter().fold(builder, |all, name| all.file(format!("specs/{name}.rbt")));
    builder.compile().map(drop)
}
