//! Finds the `// allow` comments that allow nothing.

use rabbit_syntax::{Diagnostic, ast};

use crate::codes;

pub fn faulty_allowances(spec: &ast::Spec) -> impl Iterator<Item = Diagnostic> {
    spec.allowances.iter().filter_map(|ast::Allowance { code, scope }| {
        let (message, help) = if !codes::is_warning(&code.text) {
            (
                format!("no warning has the code `{}`", code.text),
                "copy the code from the warning, as in `// allow R0703`; \
                    an error cannot be allowed",
            )
        } else if scope.is_none() {
            (
                format!("this allows `{}` at no declaration", code.text),
                "put the comment just above the declaration",
            )
        } else {
            return None;
        };
        let warning = Diagnostic::warning(codes::FAULTY_ALLOWANCE, message);
        Some(warning.at(code.span, "this has no effect").help(help))
    })
}
