//! The errors that several parts of the checker report.

use rabbit_syntax::ast::{self, Path, TypeKind as A};
use rabbit_syntax::{Diagnostic, Span};

use crate::codes;
use crate::world::{COLLECTION_DEPTH, TYPE_DEPTH, TYPE_SIZE};

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(codes::TYPE_TOO_LARGE, "this type is too large").at(span, "").help(format!(
        "a type may have {TYPE_SIZE} parts, nested {TYPE_DEPTH} deep; \
             a set or map is {COLLECTION_DEPTH} levels"
    ))
}

pub fn all_integers(span: Span) -> Diagnostic {
    Diagnostic::error(codes::NOT_ENUMERABLE, "this would go through all of `int`")
        .at(span, "it has no bounds")
        .help("use an interval such as `{0 ... 9}`")
}

pub fn misplaced(written: &ast::Type) -> Diagnostic {
    let (message, help) = match written.kind {
        A::Constrained(..) => {
            ("`constraint` cannot stand here", "it applies to the whole of a `set` declaration")
        }
        A::Kinded(..) => (
            "a domain declaration cannot state a kind",
            "state it where an equation's argument is annotated",
        ),
        _ => (
            "a type cannot make a new domain",
            "declare it with `set` or `lattice`, and use that name",
        ),
    };
    Diagnostic::error(codes::MISPLACED_FORM, message).at(written.span, "").help(help)
}

pub fn no_pre_state(path: &Path, noun: &str) -> Diagnostic {
    Diagnostic::error(codes::NO_PRE_STATE, format!("`{path}` has no `pre`"))
        .at(path.span(), format!("this is {noun}"))
}

pub fn not_a_variable(span: Span) -> Diagnostic {
    Diagnostic::error(codes::MALFORMED_CONSTRAINT, "expected a constraint variable")
        .at(span, "write `X` or `X @ index`")
}
