//! `rabbitc new`: writes a small spec, with its facts and a test that passes.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use rabbit_syntax::Diagnostic;

use crate::console::cannot_write;

const SPEC: &str = include_str!("starter/spec.rbt");
const FACTS: &str = include_str!("starter/calls.facts");

/// Gives the commands to try next.
pub fn new(folder: &Path) -> Result<String, Diagnostic> {
    fs::create_dir(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Diagnostic::error("R0803", format!("`{}` exists already", folder.display()))
                .help("nothing was changed: choose another name")
        }
        _ => cannot_write(folder, &error),
    })?;
    let mut name = folder.file_name().unwrap_or_default().to_owned();
    name.push(".rbt");
    let spec = folder.join(name);
    let facts = folder.join("facts");
    fs::create_dir(&facts).map_err(|error| cannot_write(&facts, &error))?;
    for (path, text) in [(&spec, SPEC), (&facts.join("calls.facts"), FACTS)] {
        fs::write(path, text).map_err(|error| cannot_write(path, &error))?;
    }
    let [spec, facts, folder] = [&*spec, &facts, folder].map(quoted);
    Ok(format!(
        "Run it, and test it:\n\n    rabbitc run {spec} -F {facts}\n    rabbitc test {folder}\n"
    ))
}

fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    shlex::try_quote(&text).map_or_else(|_| text.to_string(), Into::into)
}
