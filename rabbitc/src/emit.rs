//! `rabbitc SPEC.rbt`: writes the analyzer as a crate.

use std::path::Path;

use rabbit_codegen::Module;
use rabbit_syntax::Diagnostic;

use crate::arguments::Emit;
use crate::folder::{self, Others};
use crate::host::Host;
use crate::names::{self, Names};
use crate::package::{Package, Purpose};
use crate::paths;
use crate::project::workspace;

pub fn emit(options: &Emit, module: &Module) -> Result<(), Diagnostic> {
    let host = Host::find(options.host.as_deref(), &options.specs)?;
    let name = options.name.clone().unwrap_or_else(|| names::stem(&options.specs));
    let names = Names::new(&name, host.taken_names());
    let output = options.output.clone().unwrap_or_else(|| names.binary.clone().into());
    let folder = paths::resolve(&output)?;
    let package = Package::new(module, &host, &names, &folder, purpose(&folder, &names)?);
    folder::update(&output, &package.files, Others::Keep)
}

/// Fails if the crate would break the workspace that takes it in.
fn purpose(folder: &Path, names: &Names) -> Result<Purpose, Diagnostic> {
    let Some(members) = workspace::fellow_members(folder) else { return Ok(Purpose::Emit) };
    let name = names.library.as_str();
    let Some(namesake) = members.iter().find(|member| member.package() == Some(name)) else {
        return Ok(Purpose::EmitAsMember);
    };
    let place = namesake.folder.display();
    let message = format!("the workspace already has a package `{name}`, in `{place}`");
    Err(Diagnostic::error("R0803", message)
        .help("nothing was changed: give the analyzer another name with `--name`"))
}
