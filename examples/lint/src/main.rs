//! Finds a `RefCell` or a `Mutex` that is taken again while a guard of it may be alive.

mod syntax;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use syn::spanned::Spanned;
// The escapes of the spec resolve here.
use syn::{Expr, ExprForLoop, ExprIf, ExprMatch, Local, LocalInit, Stmt};
use syntax::{bound_by, excludes, jumps, kept_by_if, moves, parts, runs_later, temporaries};
use walkdir::{DirEntry, WalkDir};

rabbit_runtime::include_spec!(guards);

#[derive(Default)]
struct Tally {
    functions: usize,
    conflicts: usize,
    failures: usize,
}

fn main() -> ExitCode {
    let roots = Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from));
    if roots.is_empty() {
        eprintln!("usage: rabbit-lint FILE_OR_FOLDER...");
        return ExitCode::from(2);
    }
    let mut tally = Tally::default();
    let walks = roots.iter().map(|root| WalkDir::new(root).sort_by_file_name().into_iter());
    for entry in walks.flat_map(|walk| walk.filter_entry(is_wanted)) {
        let outcome = match entry {
            Ok(folder) if folder.file_type().is_dir() => Ok(()),
            Ok(file) => check(file.path(), &mut tally)
                .map_err(|error| format!("{}: {error}", file.path().display())),
            Err(error) => Err(error.to_string()),
        };
        if let Err(error) = outcome {
            eprintln!("error: {error}");
            tally.failures += 1;
        }
    }
    eprintln!("functions: {}, conflicts: {}", tally.functions, tally.conflicts);
    ExitCode::from(u8::from(tally.conflicts + tally.failures > 0))
}

/// Within a folder: Rust files, and folders that are neither hidden nor cargo's output.
fn is_wanted(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    let is_source_folder = entry.file_type().is_dir() && name != "target" && !name.starts_with('.');
    entry.depth() == 0 || is_source_folder || name.ends_with(".rs")
}

fn check(path: &Path, tally: &mut Tally) -> Result<(), Box<dyn Error>> {
    let file = syn::parse_file(&std::fs::read_to_string(path)?)
        .map_err(|error| format!("line {}: {error}", error.span().start().line))?;
    let mut found = Vec::new();
    for body in syntax::bodies(&file) {
        let solution = guards::Guards::solve(guards::Inputs { body })?;
        let starts =
            |(second, first): (&Expr, &Expr)| (second.span().start(), first.span().start());
        found.extend(solution.conflicts()?.into_iter().map(starts));
        tally.functions += 1;
    }
    found.sort();
    for (second, first) in &found {
        let place = format!("{}:{}:{}", path.display(), second.line, second.column + 1);
        println!("{place}: taken again while the guard from line {} may be alive", first.line);
    }
    tally.conflicts += found.len();
    Ok(())
}
