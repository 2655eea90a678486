//! Compiles the analyses.

use rabbit_codegen::{Builder, Error};

/// Each uses only those before it.
const SPECS: [&str; 9] = [
    "control",
    "classes",
    "points_to",
    "exceptions",
    "memory",
    "values",
    "machine",
    "bounds",
    "paths",
];

fn main() -> Result<(), Error> {
    let builder = Builder::new().name("checks").deny_warnings(true);
    let add = |builder: Builder, name| builder.file(format!("specs/{name}.rbt"));
    SPECS.into_iter().fold(builder, add).compile().map(drop)
}
