//! Comments that allow a warning at one declaration, such as `// allow R0707`.

use crate::{Diagnostic, Span, ast};

/// Removes each warning that a comment of the spec allows. Errors are never removed.
///
/// It goes by a warning's code and place alone, so it serves the warnings of every pass, and may be
/// called again after a later one.
pub fn remove_allowed(spec: &ast::Spec, diagnostics: &mut Vec<Diagnostic>) {
    let mut scopes: Vec<_> =
        spec.allowances.iter().filter_map(|it| Some((it.code.text.as_str(), it.scope?))).collect();
    // Scopes nest or lie apart. With only the outermost kept, a search needs to try just one.
    scopes.sort_unstable_by_key(|&(code, scope)| (code, scope.start, u32::MAX - scope.end));
    scopes.dedup_by(|inner, outer| inner.0 == outer.0 && outer.1.contains(inner.1));
    let is_allowed = |code: &str, place: Span| {
        let after =
            scopes.partition_point(|&(own, scope)| (own, scope.start) <= (code, place.start));
        scopes[..after].last().is_some_and(|&(own, scope)| own == code && scope.contains(place))
    };
    diagnostics
        .retain(|it| it.is_error() || !it.span().is_some_and(|at| is_allowed(it.code(), at)));
}
