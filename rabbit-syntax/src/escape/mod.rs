//! Turns the text of an escape into valid Rust.

use crate::Diagnostic;
use crate::ast::Escape;

/// A name of the spec, and its identifier in Rust.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the spec writes it, primes and all.
    pub name: String,
    /// As the translation writes it. One name has the same identifier in every escape.
    pub rust: String,
}

/// A translated pattern or expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Translation {
    /// Valid Rust.
    pub rust: String,
    /// The variables that a pattern binds, or those of the spec that an expression uses. Each is
    /// listed once, in order of appearance.
    pub variables: Vec<Variable>,
}

impl Translation {
    /// The variable that is the whole escape, as in `/x/`.
    pub fn as_variable(&self) -> Option<&Variable> {
        self.variables.first().filter(|variable| variable.rust == self.rust)
    }
}

/// Translates a type. Types with equal tokens give equal strings.
pub fn ty(_escape: &Escape) -> Result<String, Diagnostic> {
    todo!()
}

/// Translates a pattern.
pub fn pattern(_escape: &Escape) -> Result<Translation, Diagnostic> {
    todo!()
}

/// Translates an expression, or the path of an input's reader. `is_variable` tells the names that
/// are in scope as variables, those that host patterns bind included.
pub fn expr(
    _escape: &Escape,
    _is_variable: &dyn Fn(&str) -> bool,
) -> Result<Translation, Diagnostic> {
    todo!()
}
