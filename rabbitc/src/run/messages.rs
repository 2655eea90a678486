//! What cargo reports of a build: the program, rustc's errors, and what each package has read.
//!
//! rustc lists the files and variables that it read in a dep-info file beside each artifact. A
//! build script declares its own with `rerun-if` lines, which cargo keeps beside its `OUT_DIR`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::inputs::Input;
use crate::paths;
use crate::project::manifest::MANIFEST;

/// The lines of `cargo build --message-format=json`.
pub struct Messages(Vec<Value>);

/// What went into one package from outside the workshop.
pub struct Reads {
    pub package: String,
    /// Whether the user can edit it: it is neither downloaded nor written by rabbitc.
    pub is_editable: bool,
    pub inputs: BTreeSet<Input>,
    folder: PathBuf,
}

impl Messages {
    pub fn parse(output: &[u8]) -> Self {
        let lines = output.split(|&byte| byte == b'\n');
        Self(lines.filter_map(|line| serde_json::from_slice(line).ok()).collect())
    }

    pub fn program(&self) -> Option<PathBuf> {
        self.0.iter().rev().find_map(|message| path(&message["executable"]))
    }

    pub fn errors(&self) -> Vec<Value> {
        let diagnostics = self.0.iter().map(|message| &message["message"]);
        diagnostics.filter(|diagnostic| diagnostic["level"] == "error").cloned().collect()
    }

    pub fn reads(&self, workshop: &Path) -> Vec<Reads> {
        let mut packages = BTreeMap::new();
        for message in &self.0 {
            let Some(id) = message["package_id"].as_str() else { continue };
            // The program only calls the library.
            if message["reason"] == "compiler-artifact" && message["executable"].is_null() {
                let manifest = path(&message["manifest_path"]).unwrap_or_default();
                let reads =
                    packages.entry(id).or_insert_with(|| Reads::new(id, &manifest, workshop));
                reads.add_artifact(message, workshop);
            } else if message["reason"] == "build-script-executed"
                && let Some(reads) = packages.get_mut(id)
                && let Some(out_dir) = path(&message["out_dir"])
            {
                reads.add_script(&out_dir.with_file_name("output"), workshop);
            }
        }
        packages.into_values().collect()
    }
}

impl Reads {
    fn new(id: &str, manifest: &Path, workshop: &Path) -> Self {
        let folder = manifest.parent().unwrap_or(manifest).to_owned();
        let is_editable = id.starts_with("path+") && !folder.starts_with(workshop);
        let mut inputs = BTreeSet::new();
        if is_editable {
            // A manifest may inherit from one in any folder above it.
            inputs.extend(folder.ancestors().map(|above| Input::Watched(above.join(MANIFEST))));
            inputs.insert(Input::Watched(folder.join("build.rs")));
        }
        Self { package: package_name(id).to_owned(), is_editable, inputs, folder }
    }

    fn add_artifact(&mut self, artifact: &Value, workshop: &Path) {
        let Some(text) = dep_info(artifact) else {
            return self.add_unknown();
        };
        // cargo starts rustc at the root of the workspace for its members.
        let base = if self.folder.starts_with(workshop) { workshop } else { &self.folder };
        let base = base.to_owned();
        for line in text.lines() {
            if let Some(variable) = line.strip_prefix("# env-dep:") {
                let name = variable.split_once('=').map_or(variable, |(name, _)| name);
                self.inputs.insert(Input::Variable(name.to_owned()));
            } else if let Some(file) = line.strip_suffix(':') {
                self.add_path(base.join(file.replace("\\ ", " ")), Input::Source, workshop);
            }
        }
    }

    /// `output` holds what the build script printed.
    fn add_script(&mut self, output: &Path, workshop: &Path) {
        let Ok(output) = fs::read(output) else {
            return self.add_unknown();
        };
        let mut has_declared = false;
        for (key, value) in String::from_utf8_lossy(&output).lines().filter_map(directive) {
            match key {
                "rerun-if-changed" => {
                    self.add_path(self.folder.join(value), Input::Watched, workshop)
                }
                "rerun-if-env-changed" => drop(self.inputs.insert(Input::Variable(value.into()))),
                _ => continue,
            }
            has_declared = true;
        }
        if !has_declared {
            self.add_path(self.folder.clone(), Input::Package, workshop);
        }
    }

    /// Leaves out what cannot change: the files of a downloaded package, and those of the workshop.
    fn add_path(&mut self, path: PathBuf, input: fn(PathBuf) -> Input, workshop: &Path) {
        let normal = paths::normalized(&path);
        let is_downloaded = !self.is_editable && normal.starts_with(&self.folder);
        if !is_downloaded && !normal.starts_with(workshop) {
            self.inputs.insert(input(path));
        }
    }

    /// Adds a source that does not exist, so that the build is never taken to be current.
    fn add_unknown(&mut self) {
        self.inputs.insert(Input::Source(PathBuf::new()));
    }
}

fn path(value: &Value) -> Option<PathBuf> {
    value.as_str().map(PathBuf::from)
}

/// An id ends in `#name@version`, or in `name#version` if that is also the folder's name.
fn package_name(id: &str) -> &str {
    let (url, fragment) = id.rsplit_once('#').unwrap_or((id, ""));
    match fragment.split_once('@') {
        Some((name, _)) => name,
        None => url.rsplit('/').next().unwrap_or(url),
    }
}

/// The key and value of a line that a build script prints for cargo, in the new or the old form.
fn directive(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    line.strip_prefix("cargo::").or_else(|| line.strip_prefix("cargo:"))?.split_once('=')
}

/// The text of an artifact's dep-info file. That of `libname-hash.rlib` is `name-hash.d`, and that
/// of a build script is the only one in its folder.
fn dep_info(artifact: &Value) -> Option<String> {
    let is_script = artifact["target"]["kind"][0] == "custom-build";
    let mut candidates = Vec::new();
    for file in artifact["filenames"].as_array()?.iter().filter_map(path) {
        let folder = file.parent()?;
        if is_script {
            let beside = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
            candidates.extend(beside.filter(|file| file.extension().is_some_and(|end| end == "d")));
        } else {
            let stem = file.file_stem()?.to_str()?;
            let name = format!("{}.d", stem.strip_prefix("lib").unwrap_or(stem));
            // cargo reports a dynamic library by its link in the folder above.
            candidates.extend([folder.join(&name), folder.join("deps").join(&name)]);
        }
    }
    candidates.iter().find_map(|file| fs::read_to_string(file).ok())
}
