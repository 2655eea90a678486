//! The files of an analyzer's crate. They depend on the spec, the host and the names, and only the
//! way to a host crate and the manifest's `[workspace]` table depend on where the crate is put.

mod inherit;
mod manifest;
mod runtime;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rabbit_codegen::Module;
use toml::{Table, toml};

use crate::folder::Files;
use crate::host::{Host, HostCrate, identifiers};
use crate::names::Names;
use crate::project::lock::LOCK;
use crate::project::manifest::MANIFEST;
pub use manifest::Purpose;
use manifest::{NOTICE, Outline};

/// A variable that a cached crate reads as it compiles. cargo builds again when its value changes,
/// whatever the times of the files say.
pub const KEY_VARIABLE: &str = "RABBIT_BUILD_KEY";

pub struct Package {
    pub files: Files,
    /// The file that holds the generated module.
    pub module: PathBuf,
    /// For each copy of a host file, the original.
    pub originals: BTreeMap<PathBuf, PathBuf>,
}

impl Package {
    /// `folder` is where the crate will be, from which the way to a host crate is written.
    pub fn new(
        module: &Module,
        host: &Host,
        names: &Names,
        folder: &Path,
        purpose: Purpose,
    ) -> Self {
        let mut package =
            Self { files: Files::new(), module: PathBuf::new(), originals: BTreeMap::new() };
        let (root, mut text) = package.add_host(host);

        // The module's name must hide nothing from the host or from an escape.
        let mut used = identifiers(&text);
        used.extend(
            module.escapes.iter().flat_map(|(range, _)| identifiers(&module.text[range.clone()])),
        );
        let (name, file) = package.unused(&root, "analyzer", |name| used.contains(name));
        package.files.insert(file.clone(), module.text.clone().into());
        package.module = file;

        text += &format!("\n/// The analyzer that was generated from the spec.\npub mod {name};\n");
        if purpose == Purpose::Run {
            text += &format!("const _: &str = ::core::env!(\"{KEY_VARIABLE}\");\n");
        }
        package.files.insert(root.clone(), text.into());

        let (_, main) = package.unused(&root, "main", |_| false);
        let call = format!("{}::{name}::main()", names.library);
        let program = format!(
            "//! The analyzer's command line.\n\n// {NOTICE}\n\nfn main() -> std::process::ExitCode {{\n    {call}\n}}\n"
        );
        package.files.insert(main.clone(), program.into());

        let manifest = Outline {
            purpose,
            names,
            folder,
            host: host.as_crate(),
            runtime: package.add_runtime(host.as_crate(), names, folder, purpose),
            library: &root,
            program: &main,
            module_size: module.text.len(),
        };
        package.files.insert(MANIFEST.into(), manifest.text().into());
        if let Some(host) = host.as_crate() {
            package.files.extend(inherit::lock(host).map(|lock| (LOCK.into(), lock.into())));
            // For the cache, cargo is started in the host's folder, and finds these itself.
            if purpose != Purpose::Run {
                package.files.extend(inherit::settings(host, folder));
            }
        }
        package
    }

    /// Copies a host file's modules. Gives the path of the library's root, and how that starts.
    fn add_host(&mut self, host: &Host) -> (PathBuf, String) {
        let source = Path::new("src");
        let header = format!("//! A program analyzer.\n\n// {NOTICE}\n");
        match host {
            Host::None => (source.join("lib.rs"), header),
            Host::Crate(host) => {
                // The name may be a keyword, if only of a later edition than the host's.
                let name = &host.library;
                let is_keyword = name == "gen" || syn::parse_str::<syn::Ident>(name).is_err();
                let raw = if is_keyword { "r#" } else { "" };
                let import = format!("\n#[allow(unused_imports)]\nuse ::{raw}{name}::*;\n");
                (source.join("lib.rs"), header + &import)
            }
            Host::File(host) => {
                for (path, bytes) in &host.others {
                    self.files.insert(source.join(path), bytes.clone());
                    self.originals.insert(source.join(path), host.base.join(path));
                }
                let (_, root) = self.unused(&source.join(&host.root), "lib", |_| false);
                self.originals.insert(root.clone(), host.base.join(&host.root));
                // The notice comes last, so that the host's lines keep their numbers.
                (root, format!("{}\n\n// {NOTICE}\n", host.text.trim_end()))
            }
        }
    }

    /// A name like `wanted` for a module, and its file beside `neighbour`, that nothing has taken.
    fn unused(
        &self,
        neighbour: &Path,
        wanted: &str,
        taken: impl Fn(&str) -> bool,
    ) -> (String, PathBuf) {
        let mut name = wanted.to_owned();
        loop {
            let file = neighbour.with_file_name(format!("{name}.rs"));
            if !taken(&name) && !self.files.contains_key(&file) {
                return (name, file);
            }
            name.push('_');
        }
    }

    /// Copies the runtime, unless the host has its own. Gives the analyzer's dependency on it.
    fn add_runtime(
        &mut self,
        host: Option<&HostCrate>,
        names: &Names,
        folder: &Path,
        purpose: Purpose,
    ) -> Table {
        // A host may use the copy that an earlier run has emitted here.
        let alias = Some(folder.join(runtime::ALIAS));
        let hosts_own = host.and_then(|host| host.runtime.as_ref());
        let hosts_own = hosts_own.filter(|runtime| runtime.folder != alias);
        let name = names.runtime();
        if purpose == Purpose::Run {
            // A copy that was removed and written again for the next spec would be built again.
            self.files.extend(runtime::copy(&name));
        } else if hosts_own.is_none() {
            self.files.extend(runtime::copy(&name));
            self.files.extend(runtime::alias(&name));
        }
        match hosts_own {
            Some(runtime) => runtime.entry(folder),
            None => toml! {
                package = name
                path = (runtime::COPY)
            },
        }
    }
}
