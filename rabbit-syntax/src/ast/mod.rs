//! The syntax tree: what the user wrote, sugar included.
//!
//! The parser does not know what names mean. `a.B` may be a qualified name or a projection, a name
//! in a pattern may be an element or a variable, and `bot`, `--` and `size` are ordinary names.
//! Parentheses leave no node, and the span of what they enclose takes them in. No tree is deeper
//! than [`limits::DEPTH`](crate::limits::DEPTH).

// Fields whose name and type say it all have no comment.
#![allow(missing_docs)]

mod declarations;
mod expr;
mod pattern;
mod types;

pub use declarations::*;
pub use expr::*;
pub use pattern::*;
pub use types::*;

use std::fmt;

use crate::Span;

/// The top-level declarations of all files, in order. Never empty.
#[derive(Clone, Debug)]
pub struct Spec {
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    pub allowances: Vec<Allowance>,
}

/// `import "path"`.
#[derive(Clone, Debug)]
pub struct Import {
    /// Relative to the folder of the file that it is in.
    pub path: String,
    pub span: Span,
}

/// One code of a comment such as `// allow R0703, R0707`.
#[derive(Clone, Debug)]
pub struct Allowance {
    pub code: Ident,
    /// The declaration, analysis or signature that the comment is about, if there is one.
    pub scope: Option<Span>,
}

/// A name, alphanumeric or symbolic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ident {
    pub text: String,
    pub span: Span,
}

/// `name` or `Analysis.name`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub analysis: Option<Ident>,
    pub name: Ident,
}

impl Path {
    pub fn span(&self) -> Span {
        self.analysis.as_ref().map_or(self.name.span, |analysis| analysis.span.to(self.name.span))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(analysis) = &self.analysis {
            write!(f, "{}.", analysis.text)?;
        }
        f.write_str(&self.name.text)
    }
}

/// Host code, which [`crate::escape`] translates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Escape {
    /// What stands between the slashes.
    pub text: String,
    /// With the slashes.
    pub span: Span,
}
