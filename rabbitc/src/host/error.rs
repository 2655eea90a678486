//! The error for what cannot be a host.

use std::path::Path;

use rabbit_syntax::Diagnostic;

pub fn unusable(path: &Path, cause: &str) -> Diagnostic {
    Diagnostic::error("R0804", format!("`{}` cannot be the host: {cause}", path.display()))
        .help("a host is a Rust file in UTF-8, or the folder of a library crate")
}
