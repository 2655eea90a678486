//! From the name of a spec's file to names that cargo and rustc take.

use std::path::PathBuf;

/// Folders that cargo makes beside the programs that it builds.
const NOT_PROGRAMS: [&str; 4] = ["build", "deps", "examples", "incremental"];
/// Crates that are in scope already, and a keyword that syn does not know.
const NOT_LIBRARIES: [&str; 7] =
    ["alloc", "core", "gen", "proc_macro", "rabbit_runtime", "std", "test"];
/// Leaves room in a file's name for what cargo adds.
const LONGEST: usize = 100;

pub struct Names {
    pub binary: String,
    /// Also the package's.
    pub library: String,
}

impl Names {
    /// The library gets none of the names in `taken`.
    pub fn new(name: &str, taken: &[String]) -> Self {
        let binary = binary(name);
        let words =
            binary.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut library = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
        if !library.starts_with(|c: char| c.is_ascii_alphabetic()) {
            library = format!("analyzer_{library}").trim_end_matches('_').to_owned();
        }
        let is_taken = |name: &str| {
            NOT_LIBRARIES.contains(&name)
                || taken.iter().any(|taken| taken.replace('-', "_") == name)
        };
        while is_taken(&library) || syn::parse_str::<syn::Ident>(&library).is_err() {
            library += "_analyzer";
        }
        Self { binary, library }
    }

    /// The package that holds the analyzer's copy of the runtime.
    pub fn runtime(&self) -> String {
        format!("{}_rabbit_runtime", self.library)
    }
}

/// The stem of the last spec.
pub fn stem(specs: &[PathBuf]) -> String {
    specs
        .last()
        .and_then(|spec| spec.file_stem())
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The nearest name that a program can have.
pub fn binary(name: &str) -> String {
    let allowed = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
    let name: String = name.chars().map(allowed).collect();
    match name[..name.floor_char_boundary(LONGEST)].trim_matches('-') {
        "" => "analyzer".to_owned(),
        name if NOT_PROGRAMS.contains(&name) => format!("{name}-analyzer"),
        name => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn every_stem_gives_a_program_and_a_library() {
        let cases = [
            ("live-vars", "live-vars", "live_vars"),
            ("My Spec (2).v1", "My-Spec--2--v1", "my_spec_2_v1"),
            ("0cfa", "0cfa", "analyzer_0cfa"),
            ("match", "match", "match_analyzer"),
            ("std", "std", "std_analyzer"),
            ("build", "build-analyzer", "build_analyzer"),
            ("분석", "분석", "analyzer"),
            ("\"'", "analyzer", "analyzer"),
            ("my-ast", "my-ast", "my_ast_analyzer"),
        ];
        for (stem, binary, library) in cases {
            let names = Names::new(stem, &["my-ast".to_owned()]);
            assert_eq!((names.binary.as_str(), names.library.as_str()), (binary, library));
        }
    }
}
