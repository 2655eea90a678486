//! `rabbitc test`: runs the tests that specs state in their comments.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs, thread};

use rabbit_driver::File;
use rabbit_driver::testing::{Case, Run};
use rabbit_syntax::{Diagnostic, Sources};
use walkdir::{DirEntry, WalkDir};

use crate::arguments::Test;
use crate::console::{Console, Reported, cannot_read, cannot_write};

pub fn test(options: &Test, console: &Console) -> Result<ExitCode, Reported> {
    let cases = find(&options.paths).map_err(|error| console.fail(error))?;
    let mut failed = 0;
    for case in &cases {
        let differences = differences(case, options).map_err(|error| console.fail(error))?;
        if !differences.is_empty() {
            failed += 1;
            let indented = String::from_iter(differences.lines().map(|line| format!("  {line}\n")));
            console.print(&format!("FAILED {}\n{indented}\n", case.path.display()))?;
        }
    }
    console.print(&format!("{} passed, {failed} failed\n", cases.len() - failed))?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The files that are named, and the specs that state a test in the folders that are named.
fn find(paths: &[PathBuf]) -> Result<Vec<Case>, Diagnostic> {
    let is_skipped = |entry: &DirEntry| {
        entry.depth() > 0
            && (entry.file_name() == "target"
                || entry.file_name().to_string_lossy().starts_with('.'))
    };
    let mut cases = Vec::new();
    for path in paths {
        for entry in
            WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|it| !is_skipped(it))
        {
            let entry = entry.map_err(|error| {
                let culprit = error.path().unwrap_or(path).to_owned();
                cannot_read(&culprit, &error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
            })?;
            let is_named = entry.depth() == 0;
            let is_spec = entry.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("rbt"));
            if entry.path().is_file() && (is_named || is_spec) {
                cases.extend(Some(read(entry.path())?).filter(|case| is_named || case.is_test()));
            }
        }
    }
    if cases.is_empty() {
        return Err(Diagnostic::error("R0812", "no spec here states a test")
            .help("add a comment such as `// expect total = 3`"));
    }
    Ok(cases)
}

/// Text in UTF-8 is kept as it is, so that blessing changes nothing else.
fn read(path: &Path) -> Result<Case, Diagnostic> {
    let bytes = fs::read(path).map_err(|error| cannot_read(path, &error))?;
    let text = match String::from_utf8(bytes.clone()) {
        Ok(text) if !text.contains('\0') => text,
        _ => {
            let mut sources = Sources::new();
            sources.add(path.to_string_lossy(), bytes)?;
            sources.files().map(|(_, span)| sources.text(span)).collect()
        }
    };
    Ok(Case { path: path.to_owned(), text })
}

fn differences(case: &Case, options: &Test) -> Result<String, Diagnostic> {
    let outcome = rabbit_driver::check(case.files().into_iter().map(File::Saved));
    let differences = case.check_differences(&outcome);
    if !differences.is_empty() || !case.is_run() {
        return Ok(differences);
    }
    let Some(flags) = case.flags() else {
        return Ok("a quote in `// args` is never closed".to_owned());
    };
    let run = run(case, &flags, options)
        .map_err(|error| Diagnostic::error("R0808", format!("cannot start the run: {error}")))?;
    if !options.bless || run.status != Some(0) {
        return Ok(case.run_differences(&run));
    }
    let blessed = Case { path: case.path.clone(), text: case.blessed(&run.printed) };
    if blessed.text != case.text {
        replace(case, &blessed.text).map_err(|error| cannot_write(&case.path, &error))?;
    }
    Ok(blessed.run_differences(&run))
}

fn run(case: &Case, flags: &[String], options: &Test) -> io::Result<Run> {
    let files = case.files().iter().map(std::path::absolute).collect::<io::Result<Vec<_>>>()?;
    let folder = files.last().and_then(|spec| spec.parent()).expect("a file is in a folder");
    let mut command = Command::new(env::current_exe()?);
    command.arg("run").args(&files).args(flags).current_dir(folder);
    command.args(options.engine.iter().map(|engine| format!("--engine={engine}")));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let mut input = child.stdin.take().expect("it is piped");
    let text = case.input();
    // A run need not read all of its input.
    thread::spawn(move || input.write_all(text.as_bytes()));
    child.wait_with_output().map(Run::from)
}

/// Gives the file of `case` a new `text`, whole or not at all.
fn replace(case: &Case, text: &str) -> io::Result<()> {
    let path = case.path.canonicalize()?;
    if fs::read(&path)? != case.text.as_bytes() {
        return Err(io::Error::other("it is not saved in UTF-8, or has just been changed"));
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().expect("a file is in a folder"))?;
    file.write_all(text.as_bytes())?;
    file.as_file().set_permissions(path.metadata()?.permissions())?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
