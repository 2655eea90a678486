//! Where the text of a spec comes from: the files that are given, and those that they import.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rabbit_syntax::{Diagnostic, Sources, Span, limits};

/// One file of a spec.
#[derive(Clone, Debug)]
pub enum File {
    /// The file at this path.
    Saved(PathBuf),
    /// Text that is not on disk, as an editor has it. An import of its name finds this text.
    Unsaved {
        /// What diagnostics call the file.
        name: String,
        /// Its content.
        text: String,
    },
}

impl File {
    fn path(&self) -> &Path {
        match self {
            Self::Saved(path) => path,
            Self::Unsaved { name, .. } => Path::new(name),
        }
    }

    fn bytes(&self) -> io::Result<Vec<u8>> {
        let path = match self {
            Self::Unsaved { text, .. } => return Ok(text.clone().into_bytes()),
            Self::Saved(path) => path,
        };
        // Just enough of a huge or endless file for it to be refused.
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(limits::SPEC_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The text of `files`, each after the files that it imports, and the errors in reading them.
pub fn load(files: &[File]) -> (Sources, Vec<Diagnostic>) {
    let mut loader = Loader { given: files, ..Loader::default() };
    for file in files {
        if !loader.imported.contains(&identity(file.path())) {
            limits::with_stack(|| loader.load(file, None));
        }
    }
    let Loader { found, order, errors, .. } = loader;
    if !errors.is_empty() || order.is_sorted_by_key(|(_, span)| span) {
        return (found, errors);
    }
    let mut sources = Sources::new();
    let errors = order
        .into_iter()
        .filter_map(|(name, span)| sources.add(name, found.text(span)).err())
        .collect();
    (sources, errors)
}

#[derive(Default)]
struct Loader<'f> {
    given: &'f [File],
    /// The files, in the order in which they were met.
    found: Sources,
    /// Their names and spans there, each after those that it imports.
    order: Vec<(String, Span)>,
    /// The identities and names of the files whose imports are being read, from the outermost.
    open: Vec<(PathBuf, String)>,
    read: HashSet<PathBuf>,
    imported: HashSet<PathBuf>,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    /// Reads a file, which the `import` at a span may have asked for, and all that it imports.
    fn load(&mut self, file: &File, import: Option<Span>) {
        let path = file.path();
        let name = path.to_string_lossy().into_owned();
        self.read.insert(identity(path));
        let bytes = file.bytes().map_err(|error| unreadable(&name, &error, import));
        if let Err(error) = bytes.and_then(|bytes| self.found.add(&name, bytes)) {
            return self.errors.push(error);
        }
        let (_, span) = self.found.files().next_back().expect("it has just been added");
        self.open.push((identity(path), name.clone()));
        for import in rabbit_syntax::imports(&self.found, span) {
            self.import(path.parent().unwrap_or(path).join(import.path), import.span);
        }
        self.open.pop();
        self.order.push((name, span));
    }

    fn import(&mut self, path: PathBuf, span: Span) {
        let wanted = identity(&path);
        if let Some(start) = self.open.iter().position(|(open, _)| *open == wanted) {
            let names = self.open[start..]
                .iter()
                .chain([&self.open[start]])
                .map(|(_, name)| format!("`{name}`"));
            let message =
                format!("these files import each other: {}", Vec::from_iter(names).join(" → "));
            let error = Diagnostic::error("R0811", message).at(span, "this closes the cycle");
            return self.errors.push(error.help("move what they share to a file of its own"));
        }
        self.imported.insert(wanted.clone());
        if !self.read.contains(&wanted) {
            let given = self.given.iter().find(|file| identity(file.path()) == wanted);
            self.load(given.unwrap_or(&File::Saved(path)), Some(span));
        }
    }
}

/// What is the same for every path of one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

fn unreadable(name: &str, cause: &io::Error, import: Option<Span>) -> Diagnostic {
    let error = Diagnostic::error("R0801", format!("cannot read `{name}`: {cause}"));
    match import {
        Some(span) => {
            error.at(span, "").help("an import's path is relative to the file that it is in")
        }
        None => error,
    }
}
