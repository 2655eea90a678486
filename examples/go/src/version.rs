//! Which version of the language a file is in.

use std::fs;
use std::path::Path;

use crate::header::Constraint;

/// From Go 1.22 on, each pass of a loop has its own variables.
const FRESH_LOOP_VARIABLES: u32 = 22;

/// Whether all passes of a loop share its variables, in a file of `folder`.
///
/// A version in the file's constraint wins over that of its module. Outside a module it depends on
/// the toolchain, and sharing is assumed, since that gives no false finding.
pub fn shares_loop_variables(folder: &Path, constraint: &Constraint<'_>) -> bool {
    if constraint.needs_version(0) {
        return !constraint.needs_version(FRESH_LOOP_VARIABLES);
    }
    module_version(folder).is_none_or(|minor| minor < FRESH_LOOP_VARIABLES)
}

/// The minor version in the `go` line of the nearest `go.mod`.
fn module_version(folder: &Path) -> Option<u32> {
    let module =
        folder.ancestors().map(|above| above.join("go.mod")).find(|file| file.is_file())?;
    fs::read_to_string(module).ok()?.lines().find_map(|line| {
        let version = line.trim_start().strip_prefix("go")?.trim_start().strip_prefix("1.")?;
        version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    })
}
