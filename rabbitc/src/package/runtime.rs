//! The copy of the runtime in an analyzer's crate.
//!
//! A workspace cannot hold two packages of one name, and it takes in the path dependencies of its
//! members. So each copy is a package with a name of its own, which the analyzer imports as
//! `rabbit_runtime`.

use std::path::Path;

use rabbit_runtime::SOURCE;
use toml::{Table, Value, toml};

use crate::folder::Files;
use crate::project::dependency::{as_table, is_inherited};
use crate::project::manifest::{MANIFEST, entries};

/// The folder of the copy.
pub const COPY: &str = "runtime";

/// The folder of a package `rabbit-runtime` that re-exports the copy, for other crates to use.
pub const ALIAS: &str = "rabbit-runtime";

/// The runtime's feature that embeds its source. The copy has no build script to do that.
const SOURCE_FEATURE: &str = "source";

const WITHOUT_TESTS: &str = "\
// This copy lacks the dependencies of its tests, so it is empty when it is built as a test.
#![cfg(not(test))]
";

/// `name` is the name of its package.
pub fn copy(name: &str) -> Files {
    let folder = Path::new(COPY);
    let mut files = Files::new();
    for &(path, text) in SOURCE.files {
        let prefix = if path == "src/lib.rs" { WITHOUT_TESTS } else { "" };
        files.insert(folder.join(path), [prefix, text].concat().into());
    }
    let tables = standalone(&parse(SOURCE.manifest), &parse(SOURCE.workspace));
    files.insert(folder.join(MANIFEST), manifest(name, &tables).into());
    files
}

/// `name` is the name of the copy's package.
pub fn alias(name: &str) -> Files {
    let mut forwarded = Table::new();
    for feature in features(&parse(SOURCE.manifest)).keys() {
        forwarded.insert(feature.clone(), vec![format!("copy/{feature}")].into());
    }
    let path = format!("../{COPY}");
    let tables = toml! {
        features = forwarded
        [dependencies]
        copy = { package = name, path = path }
    };
    let library = "//! The analyzer's runtime, under its usual name.\n\npub use copy::*;\n";
    let folder = Path::new(ALIAS);
    Files::from([
        (folder.join(MANIFEST), manifest(ALIAS, &tables).into()),
        (folder.join("src/lib.rs"), library.into()),
    ])
}

fn parse(manifest: &str) -> Table {
    manifest.parse().expect("cargo has built the runtime from this manifest")
}

/// The manifest of a library with this name and these further tables.
fn manifest(name: &str, tables: &Table) -> String {
    let package = toml! {
        [package]
        name = name
        version = (env!("CARGO_PKG_VERSION"))
        edition = "2024"
        rust-version = (env!("CARGO_PKG_RUST_VERSION"))
        license = (env!("CARGO_PKG_LICENSE"))
        publish = false
    };
    format!("{package}\n[lib]\ntest = false\ndoctest = false\n\n{tables}")
}

/// The runtime's features and dependencies, with nothing left to inherit from its workspace.
fn standalone(own: &Table, root: &Table) -> Table {
    let shared = root.get("workspace").and_then(|workspace| workspace.get("dependencies"));
    let mut platforms = Table::new();
    for (platform, tables) in entries(own.get("target")) {
        let dependencies = resolved(tables.get("dependencies"), shared);
        platforms.insert(platform.clone(), toml! { dependencies = dependencies }.into());
    }
    let mut tables = toml! {
        features = (features(own))
        dependencies = (resolved(own.get("dependencies"), shared))

        [lints.rust.unexpected_cfgs]
        level = "warn"
        check-cfg = [(format!("cfg(feature, values({SOURCE_FEATURE:?}))"))]
    };
    if !platforms.is_empty() {
        tables.insert("target".to_owned(), platforms.into());
    }
    tables
}

fn features(manifest: &Table) -> Table {
    let kept = entries(manifest.get("features")).filter(|(name, _)| *name != SOURCE_FEATURE);
    kept.map(|(name, enables)| (name.clone(), enables.clone())).collect()
}

/// `shared` is the workspace's table of dependencies.
fn resolved(dependencies: Option<&Value>, shared: Option<&Value>) -> Table {
    let mut resolved = Table::new();
    for (name, entry) in entries(dependencies) {
        let inherited = shared.and_then(|shared| shared.get(name)).filter(|_| is_inherited(entry));
        let mut keys = inherited.map(as_table).unwrap_or_default();
        for (key, value) in as_table(entry) {
            match (keys.get_mut(&key), value) {
                (Some(Value::Array(features)), Value::Array(more)) => features.extend(more),
                (_, value) => drop(keys.insert(key, value)),
            }
        }
        keys.remove("workspace");
        resolved.insert(name.clone(), keys.into());
    }
    resolved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_checkout_and_a_package_give_one_manifest() {
        let root = toml! {
            [workspace.dependencies]
            a = "1"
            b = { version = "2", features = ["x"] }
        };
        let checkout = toml! {
            features = { cli = ["dep:b"], source = [] }
            dependencies = { a = { workspace = true }, c = "3" }
            dev-dependencies = { d = "4" }
            [target."cfg(unix)".dependencies]
            b = { workspace = true, features = ["y"], optional = true }
        };
        let packaged = toml! {
            features = { cli = ["dep:b"] }
            dependencies = { a = { version = "1" }, c = { version = "3" } }
            [target."cfg(unix)".dependencies]
            b = { version = "2", features = ["x", "y"], optional = true }
        };
        let manifest = standalone(&checkout, &root);
        assert_eq!(manifest, standalone(&packaged, &Table::new()));
        for (key, expected) in &packaged {
            assert_eq!(&manifest[key], expected);
        }
        assert!(!manifest.contains_key("dev-dependencies"));
    }
}
