//! Keeps cargo from using an old build of a package that the user has changed.
//!
//! cargo judges a file by its date, and so misses one that is replaced by an older one. The
//! workshop therefore has a record for each local package, with the inputs of its builds. A package
//! is cleaned before a build unless it has a record, and that is current. The records are removed
//! while cargo works, so a build that is killed leaves none that could be wrong.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::PathBuf;

use rabbit_syntax::Diagnostic;

use super::cargo::Cargo;
use super::inputs::{Digests, Snapshot};
use crate::console::cannot_write;
use crate::project::lock::Lock;

/// The records of the packages in one build, by name, which is also what `cargo clean` goes by.
pub struct Records {
    folder: PathBuf,
    /// A record holds only for the settings with this digest.
    settings: String,
    packages: BTreeMap<String, Snapshot>,
}

impl Records {
    /// Cleans what may be stale, and takes the records of the rest out of the workshop.
    /// `own` names the packages that rabbitc has written itself.
    pub fn withdraw(cargo: &Cargo, settings: &str, own: &[String]) -> Result<Self, Diagnostic> {
        let folder = cargo.workshop.join("records");
        let mut records = Self { folder, settings: settings.to_owned(), packages: BTreeMap::new() };
        cargo.resolve()?;
        let locked = Lock::read(cargo.workshop).map(|lock| lock.packages).unwrap_or_default();
        let mut digests = Digests::default();
        let mut stale = Vec::new();
        for package in &locked {
            // The `paths` of cargo's configuration can put a local package in a downloaded one's place.
            let is_local = package.source.is_none() || records.file(&package.name).exists();
            if !is_local || own.contains(&package.name) {
                continue;
            }
            match records.load(&package.name).filter(|record| record.is_current(&mut digests)) {
                Some(record) => drop(records.packages.insert(package.name.clone(), record)),
                None => stale.push(package.name.as_str()),
            }
        }
        if !stale.is_empty() {
            cargo.clean(&stale)?;
        }
        let names = records.packages.keys().map(String::as_str);
        for name in names.chain(stale) {
            records.remove(name).map_err(|error| cannot_write(&records.folder, &error))?;
        }
        Ok(records)
    }

    /// A package may have been built earlier with other features, so its old inputs still count.
    pub fn add(&mut self, package: &str, inputs: &Snapshot) {
        self.packages.entry(package.to_owned()).or_default().merge(inputs);
    }

    pub fn save(&self) -> Result<(), Diagnostic> {
        let unwritable = |error| cannot_write(&self.folder, &error);
        fs::create_dir_all(&self.folder).map_err(unwritable)?;
        for (package, inputs) in &self.packages {
            let text = format!("{}\n{}", self.settings, inputs.to_json());
            fs::write(self.file(package), text).map_err(unwritable)?;
        }
        Ok(())
    }

    fn file(&self, package: &str) -> PathBuf {
        self.folder.join(format!("{package}.inputs"))
    }

    fn load(&self, package: &str) -> Option<Snapshot> {
        let text = fs::read_to_string(self.file(package)).ok()?;
        Snapshot::from_json(text.strip_prefix(&self.settings)?)
    }

    fn remove(&self, package: &str) -> io::Result<()> {
        match fs::remove_file(self.file(package)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        }
    }
}
