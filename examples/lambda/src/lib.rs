//! Closure and exception analyses of a higher-order language.
//!
//! The analyses are in the `.rbt` files, and [`analyses`] is the module that `build.rs` makes of them.

mod parser;
pub mod syntax;

pub use parser::SyntaxError;

use analyses::{Findings, Inputs};
// The spec's escapes resolve here.
use syntax::Expression;

rabbit_runtime::include_spec!(analyses);

/// A table of what each call may call and of the uncaught exceptions, by 0-CFA and by 1-CFA.
pub fn report(program: &Expression) -> rabbit_runtime::Result<String> {
    let findings = Findings::solve(Inputs { program })?;
    let mut rows = vec![["call", "0-CFA", "1-CFA"].map(String::from)];
    for part in program.parts() {
        let Expression::Call(at, operator, _) = part else { continue };
        let callees = [
            findings.monovariant_functions(operator)?,
            findings.call_sensitive_functions(operator)?,
        ];
        let [coarse, fine] =
            callees.map(|all| list(all.iter().filter_map(|it| it.name()).collect()));
        rows.push([at.to_string(), coarse, fine]);
    }
    rows.push([
        "uncaught".into(),
        list(findings.coarse_uncaught()?),
        list(findings.fine_uncaught()?),
    ]);
    let width = rows.iter().map(|row| row[1].chars().count()).max().unwrap_or(0);
    Ok(rows.iter().map(|[at, coarse, fine]| format!("{at:8}  {coarse:width$}  {fine}\n")).collect())
}

fn list(mut names: Vec<&str>) -> String {
    names.sort_unstable();
    format!("{{{}}}", names.join(", "))
}
