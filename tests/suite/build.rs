//! Compiles every case that is run into one program, which costs one call of rustc.

mod case;

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use rabbit_codegen::Builder;

/// Generated code must pass in a crate that denies these.
const STRICT: &str = "#[warn(missing_docs, clippy::pedantic, clippy::nursery)]";
/// What the cases' own Rust draws: their escapes, and clauses that leave out a variant.
const ESCAPES: &str = "#[allow(unfulfilled_lint_expectations, clippy::cast_possible_truncation, \
    clippy::cast_possible_wrap, clippy::cast_sign_loss, clippy::redundant_slicing, \
    clippy::uninlined_format_args)]";

fn main() -> Result<(), Box<dyn Error>> {
    for folder in case::folders() {
        println!("cargo::rerun-if-changed={}", folder.display());
    }
    Builder::new().file("api.rbt").show_warnings(false).compile()?;
    Builder::new().file("order.rbt").compile()?;
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    let mut modules = String::new();
    let mut table = String::new();
    for (name, case) in case::all(&out_dir) {
        if case.path.starts_with(&out_dir)
            && fs::read(&case.path).ok() != Some(case.text.clone().into())
        {
            fs::write(&case.path, &case.text)?;
        }
        if !case.is_run() {
            continue;
        }

        let builder = case.files().iter().fold(Builder::new(), Builder::file);
        builder.name(&name).command_line(true).show_warnings(false).compile()?;

        let named = case::arguments(&case).0.map(|host| case.path.with_file_name(host));
        let host = named.or(Some(case.path.with_extension("rs"))
            .filter(|host| !host.starts_with(&out_dir) && host.exists()));
        let host = host.map(fs::read_to_string).transpose()?.unwrap_or_default();
        writeln!(modules, "pub mod {name} {{\n#![allow(dead_code, missing_docs)]\n{host}")?;
        writeln!(modules, "rabbit_runtime::include_spec!({STRICT} {ESCAPES} {name});\n}}")?;
        writeln!(table, "({name:?}, {name}::{name}::main),")?;
    }
    let table = format!("const ANALYZERS: &[(&str, Main)] = &[\n{table}];\n");
    Ok(fs::write(out_dir.join("analyzers.rs"), modules + &table)?)
}
