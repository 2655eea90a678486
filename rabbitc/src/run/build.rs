//! Finds an analyzer in the cache, or builds it there.

use std::process::{self, Output};
use std::time::SystemTime;

use rabbit_codegen::Module;
use rabbit_syntax::Diagnostic;

use super::cache::{self, Cache, Entry};
use super::cargo::{self, Cargo, Network};
use super::inputs::Snapshot;
use super::messages::Messages;
use super::records::Records;
use super::{rejection, settings};
use crate::arguments::Run;
use crate::console::Console;
use crate::folder::{self, Others};
use crate::host::{Host, HostCrate};
use crate::names::{self, Names};
use crate::package::{Package, Purpose};

pub struct Errors(pub Vec<Diagnostic>);

impl From<Diagnostic> for Errors {
    fn from(error: Diagnostic) -> Self {
        Self(vec![error])
    }
}

pub fn analyzer(options: &Run, module: &Module, console: &mut Console) -> Result<Entry, Errors> {
    let host = Host::find(options.host.as_deref(), &options.specs)?;
    let cache = Cache::open()?;
    let workshop = cache.workshop();
    let names = Names::new("cached-analyzer", host.taken_names());
    let package = Package::new(module, &host, &names, &workshop, Purpose::Run);
    let start = host.as_crate().map_or(&workshop, |host| &host.folder);
    let settings = settings::digest_in(start)?;
    let key = cache::key(&package.files, &settings);
    if let Some(entry) = cache.find(&key) {
        return Ok(entry);
    }

    let lock = cache.lock(|| console.status("Waiting for another build"))?;
    if let Some(entry) = cache.find(&key) {
        return Ok(entry);
    }
    let first = if workshop.join("target").exists() { "" } else { " and, this once, the runtime" };
    console.status(&format!("Building {}{first}", names::stem(&options.specs)));
    folder::update(&workshop, &package.files, Others::Replace)?;

    let mut cargo = Cargo { workshop: &workshop, start, lock: &lock, network: Network::IfNeeded };
    let mut records = None;
    if let Some(host) = host.as_crate() {
        cargo.network = network(&cargo, host)?;
        let own = [names.library.clone(), names.runtime()];
        records = Some(Records::withdraw(&cargo, &settings, &own)?);
    }
    let build = Build::run(&cargo, &key, records)?;
    if let Some(program) = build.messages.program().filter(|_| build.output.status.success()) {
        return Ok(cache.store(&build.name, &program, &build.inputs)?);
    }

    let errors = build.messages.errors();
    if errors.is_empty() {
        return Err(cargo::failed("cargo", &build.output).into());
    }
    let context = rejection::Context { module, package: &package, folder: &workshop };
    Err(Errors(context.diagnose(&errors, &mut console.sources)))
}

/// cargo may work offline only if it has the versions that the host has locked.
fn network(cargo: &Cargo, host: &HostCrate) -> Result<Network, Diagnostic> {
    let mut locked = host.lock.iter().flat_map(|lock| &lock.packages);
    let needs_downloads = locked.any(|package| package.source.is_some());
    if needs_downloads && !cargo.download_locked(&host.folder)? {
        return Ok(Network::Allowed);
    }
    Ok(Network::IfNeeded)
}

/// One call of `cargo build`, which may have failed.
struct Build {
    /// The key, and a suffix that no other build has.
    name: String,
    output: Output,
    messages: Messages,
    inputs: Snapshot,
}

impl Build {
    /// Also brings the records up to date, since a build that fails has still built some packages.
    fn run(cargo: &Cargo, key: &str, mut records: Option<Records>) -> Result<Self, Diagnostic> {
        let started = SystemTime::now();
        let time = started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let name = format!("{key}-{:x}-{:x}", time.as_nanos(), process::id());
        let output = cargo.build(&name)?;
        let messages = Messages::parse(&output.stdout);

        let mut inputs = Snapshot::default();
        for reads in messages.reads(cargo.workshop) {
            let snapshot = Snapshot::take(&reads.inputs, started);
            if let Some(records) = records.as_mut().filter(|_| reads.is_editable) {
                records.add(&reads.package, &snapshot);
            }
            inputs.merge(&snapshot);
        }
        if let Some(records) = records {
            records.save()?;
        }
        Ok(Self { name, output, messages, inputs })
    }
}
