//! Compiling a spec from a build script.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fmt, fs, io};

use rabbit_driver::{File, Outcome, Purpose};
use rabbit_syntax::{Diagnostic, Format, Sources, limits};

use crate::module::{Target, generate};

/// Compiles the spec at `path` for `rabbit_runtime::include_spec!`, under the name of its file.
///
/// This is `Builder::new().file(path).compile()`.
///
/// # Errors
///
/// If the spec has an error, or a file cannot be read or written.
pub fn compile_file(path: impl AsRef<Path>) -> Result<(), Error> {
    Builder::new().file(path).compile().map(drop)
}

/// The options of one compilation.
///
/// ```no_run
/// rabbit_codegen::Builder::new()
///     .file("src/interpreter.rbt")
///     .file("src/intervals.rbt")
///     .deny_warnings(true)
///     .compile()?;
/// # Ok::<(), rabbit_codegen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing happens until `compile` is called"]
pub struct Builder {
    files: Vec<PathBuf>,
    name: Option<String>,
    out_dir: Option<PathBuf>,
    runtime_path: Option<String>,
    command_line: bool,
    deny_warnings: bool,
    hide_warnings: bool,
}

impl Builder {
    /// A compilation with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. The files are read as one spec, in order.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.files.push(path.as_ref().to_owned());
        self
    }

    /// Sets the name that `include_spec!` takes. The default is the stem of the last file, with
    /// `_` for each character that a Rust name cannot have.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Sets the folder that `NAME.rs` is written to. The default is cargo's `OUT_DIR`.
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Sets the path of the runtime crate, if it is not `::rabbit_runtime`.
    pub fn runtime_path(mut self, path: impl Into<String>) -> Self {
        self.runtime_path = Some(path.into());
        self
    }

    /// Gives the module a `main` that takes the flags of `rabbitc run`. It needs the runtime's
    /// feature `cli`.
    pub fn command_line(mut self, wanted: bool) -> Self {
        self.command_line = wanted;
        self
    }

    /// Makes a warning about the spec fail the build.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.deny_warnings = deny;
        self
    }

    /// Sets whether cargo shows the warnings about the spec. It does by default.
    pub fn show_warnings(mut self, show: bool) -> Self {
        self.hide_warnings = !show;
        self
    }

    /// Writes the module and gives its path. Tells cargo of the spec's files and warnings.
    ///
    /// # Errors
    ///
    /// If the spec has an error, or a file cannot be read or written: the module of an earlier
    /// compilation is then removed. Or if this build script has given another spec the same name.
    pub fn compile(self) -> Result<PathBuf, Error> {
        for file in &self.files {
            tell_cargo("rerun-if-changed", &file.to_string_lossy());
        }
        let last = self.files.last().ok_or_else(|| Error::of("R0801", "no spec file is given"))?;
        let stem = last.file_stem().unwrap_or_default().to_string_lossy();
        let name = module_name(self.name.as_deref().unwrap_or(&stem));
        let output = self.folder(&name, last)?.join(format!("{name}.rs"));
        let written = limits::with_stack(|| self.module()).and_then(|text| {
            write_if_changed(&output, &text).map_err(|error| {
                Error::of("R0802", format!("cannot write `{}`: {error}", output.display()))
            })
        });
        if let Err(error) = written {
            // If this fails too, the first error is still the one to report.
            let _ = fs::remove_file(&output);
            return Err(error);
        }
        // `include_spec!` goes by this, so it never finds what an older build script left behind.
        let absolute = std::path::absolute(&output).unwrap_or_else(|_| output.clone());
        tell_cargo("rustc-env", &format!("RABBIT_SPEC_{name}={}", absolute.display()));
        Ok(output)
    }

    /// The folder for the module `name`, of which `spec` is the last file.
    fn folder(&self, name: &str, spec: &Path) -> Result<PathBuf, Error> {
        /// The modules that this build script has put into `OUT_DIR`, with their specs' files.
        static TAKEN: Mutex<BTreeMap<String, Vec<PathBuf>>> = Mutex::new(BTreeMap::new());

        if let Some(folder) = &self.out_dir {
            return Ok(folder.clone());
        }
        let folder = env::var_os("OUT_DIR").ok_or_else(|| {
            Error::of("R0802", "OUT_DIR is not set: outside a build script, call `out_dir`")
        })?;
        let mut taken = TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
        let owner = taken.entry(name.to_owned()).or_insert_with(|| self.files.clone());
        if *owner != self.files {
            let first = owner[owner.len() - 1].display();
            let second = spec.display();
            let message = format!(
                "`{first}` and `{second}` would both be the module `{name}`: call `Builder::name`"
            );
            return Err(Error::of("R0803", message));
        }
        Ok(folder.into())
    }

    fn module(&self) -> Result<String, Error> {
        let runtime_path = self.runtime_path.clone().unwrap_or_else(|| "::rabbit_runtime".into());
        if syn::parse_str::<syn::Path>(&runtime_path).is_err() {
            return Err(Error::of("R0801", format!("`{runtime_path}` is not the path of a crate")));
        }
        let mut outcome = rabbit_driver::check(self.files.iter().cloned().map(File::Saved));
        let is_denied = self.deny_warnings && !outcome.diagnostics.is_empty();
        let plan = outcome.plan(Purpose::Module { command_line: self.command_line });
        let Outcome { sources, diagnostics, .. } = outcome;
        let is_given = |name: &str| self.files.iter().any(|file| file.to_string_lossy() == name);
        for (imported, _) in sources.files().filter(|(name, _)| !is_given(name)) {
            tell_cargo("rerun-if-changed", imported);
        }
        let plan = plan.filter(|_| !is_denied).ok_or_else(|| Error::new(&diagnostics, &sources))?;
        for warning in diagnostics.iter().filter(|_| !self.hide_warnings) {
            tell_cargo("warning", warning.render(&sources, Format::Short).trim_end());
        }
        let target = Target { runtime_path, command_line: self.command_line };
        Ok(generate(&plan, &target).text)
    }
}

/// `name` as a Rust identifier.
fn module_name(name: &str) -> String {
    let continues_a_name = |c| syn::parse_str::<syn::Ident>(&format!("a{c}a")).is_ok();
    let mut name = name.replace(|c| !continues_a_name(c), "_");
    if name.is_empty() || name.starts_with(char::is_numeric) {
        name.insert(0, '_');
    }
    if syn::parse_str::<syn::Ident>(&name).is_err() || name == "gen" {
        name.push('_');
    }
    name
}

/// A line break in `value` would start another instruction.
fn tell_cargo(key: &str, value: &str) {
    println!("cargo::{key}={}", value.replace(['\n', '\r'], " "));
}

/// A file that keeps its time is not compiled again.
fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)
}

/// Why a spec was not compiled. Both `Display` and `Debug` show the diagnostics as `rabbitc` does,
/// so a build script may return it from `main` or unwrap it.
#[derive(Clone)]
pub struct Error(String);

impl Error {
    fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        let format = Format::Human { color: false };
        let rendered = diagnostics.iter().map(|diagnostic| diagnostic.render(sources, format));
        Self(Vec::from_iter(rendered).join("\n"))
    }

    fn of(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(&[Diagnostic::error(code, message)], &Sources::new())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.trim_end())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the spec was not compiled\n\n{self}")
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::module_name;

    #[test]
    fn every_stem_gives_a_module() {
        let cases = [
            ("live-vars.v2", "live_vars_v2"),
            ("0cfa", "_0cfa"),
            ("match", "match_"),
            ("gen", "gen_"),
            ("self", "self_"),
            ("x²", "x_"),
            ("분석", "분석"),
            ("-", "__"),
        ];
        for (stem, name) in cases {
            assert_eq!(module_name(stem), name);
        }
    }
}
