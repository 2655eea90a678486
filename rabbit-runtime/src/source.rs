//! This crate's own source, which `rabbitc` copies into the crates that it emits.

/// The path and text of each file of a crate that builds on its own, in order of path: a
/// `Cargo.toml` that has the feature `cli`, and the modules without their tests.
pub static SOURCE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/source.rs"));

#[cfg(test)]
mod tests {
    use super::SOURCE;

    fn file(name: &str) -> Option<&'static str> {
        SOURCE.iter().find(|(path, _)| *path == name).map(|(_, text)| *text)
    }

    #[test]
    fn the_manifest_inherits_nothing() {
        let manifest = file("Cargo.toml").unwrap();
        assert!(manifest.contains("rustc-hash = { version = "), "{manifest}");
        assert!(!manifest.contains("workspace") && !manifest.contains("proptest"), "{manifest}");
    }

    #[test]
    fn tests_and_the_copy_itself_are_left_out() {
        assert!(file("src/symbols.rs").unwrap().contains("pub struct Symbols"));
        assert_eq!(file("src/source.rs"), None);
        for (path, text) in SOURCE {
            assert!(!text.contains("#[test]") && !text.contains("feature = \"source\""), "{path}");
        }
    }
}
