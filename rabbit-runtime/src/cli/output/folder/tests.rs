use std::fs;
use std::path::Path;
use std::sync::Mutex;

use super::*;
use crate::cli::names::Shown;
use crate::report::{Entry, Form, Report, Shape};
use crate::{Place, View};

/// A result with the one row `new`. It calls a function once that row is written.
struct Spied<'a>(&'a dyn Fn());

impl Report for Spied<'_> {
    fn count(&self) -> Result<u64> {
        Ok(1)
    }

    fn entries(&self, _: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        visit(Entry { key: None, pre: None, value: View::Symbol(0, "new") })?;
        self.0();
        Ok(())
    }
}

/// Writes results of these names, and gives the warnings.
fn write_while(folder: &Path, names: &[&str], meanwhile: &dyn Fn()) -> Result<Vec<String>> {
    let place = Place::new("test.rbt", 1, 1);
    let shown =
        |name: &&str| Shown { label: name.to_string(), position: 0, shape: Shape::Value, place };
    let shown: Vec<_> = names.iter().map(shown).collect();
    let solved = |shown| Solved::of_report(shown, Box::new(Spied(meanwhile)));
    let results: Vec<_> = shown.iter().map(solved).collect();
    let warnings = Mutex::new(Vec::new());
    let warn = |warning: Error| warnings.lock().unwrap().push(warning.to_string());
    write(folder, &results, Quoting::AsNeeded, &warn)?;
    Ok(warnings.into_inner().unwrap())
}

fn write_named(folder: &Path, names: &[&str]) -> Result<Vec<String>> {
    write_while(folder, names, &|| ())
}

/// A folder in which each of these files has the row `old`.
fn folder_with(files: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in files {
        fs::write(folder.path().join(file), "old\n").unwrap();
    }
    folder
}

/// Each name in the folder with its row, as in `a.csv=old b.csv=new`.
fn contents(folder: &Path) -> String {
    let mut files = listing(folder);
    files.sort();
    let row = |file| fs::read_to_string(folder.join(file)).unwrap_or("folder".into());
    let files: Vec<_> = files.iter().map(|file| format!("{file}={}", row(file).trim())).collect();
    files.join(" ")
}

#[test]
fn results_replace_their_files_and_no_others() {
    let folder = folder_with(&["a.csv", "c.csv", "notes.part"]);
    assert_eq!(write_named(folder.path(), &["a", "b"]).unwrap(), [""; 0]);
    assert_eq!(contents(folder.path()), "a.csv=new b.csv=new c.csv=old notes.part=old");
}

#[test]
fn a_folder_in_the_way_stops_the_run_before_it_writes() {
    let folder = folder_with(&["a.csv"]);
    fs::create_dir(folder.path().join("b.csv")).unwrap();
    let error = write_while(folder.path(), &["a", "b"], &|| panic!("it has written")).unwrap_err();
    assert!(error.message().ends_with("b.csv: is a directory"), "{error}");
    assert_eq!(contents(folder.path()), "a.csv=old b.csv=folder");
}

#[test]
fn a_failure_at_the_last_file_puts_the_others_back() {
    let folder = folder_with(&["a.csv"]);
    let obstruct = || fs::create_dir_all(folder.path().join("c.csv")).unwrap();
    let error = write_while(folder.path(), &["a", "b", "c"], &obstruct).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Output);
    assert_eq!(contents(folder.path()), "a.csv=old c.csv=folder");
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_mode_and_a_new_one_gets_the_usual() {
    use std::os::unix::fs::PermissionsExt;

    let folder = folder_with(&["a.csv", "usual"]);
    let mode_of = |file| fs::metadata(folder.path().join(file)).unwrap().permissions().mode();
    for mode in [0o600, 0o664, 0o444, 0o755] {
        fs::set_permissions(folder.path().join("a.csv"), fs::Permissions::from_mode(mode)).unwrap();
        write_named(folder.path(), &["a", "b"]).unwrap();
        assert_eq!(mode_of("a.csv") & 0o777, mode);
    }
    assert_eq!(mode_of("b.csv"), mode_of("usual"));
}

#[cfg(unix)]
#[test]
fn a_link_is_replaced_and_not_followed() {
    let folder = folder_with(&["other"]);
    std::os::unix::fs::symlink("other", folder.path().join("a.csv")).unwrap();
    write_named(folder.path(), &["a"]).unwrap();
    assert_eq!(contents(folder.path()), "a.csv=new other=old");
}

#[cfg(target_os = "linux")]
#[test]
fn a_kill_during_the_writing_would_leave_nothing() {
    let folder = folder_with(&["a.csv"]);
    let mut probe = Draft::new(folder.path(), "probe", 0);
    probe.create(true).unwrap();
    let has_unnamed_files = contents(folder.path()) == "a.csv=old";
    drop(probe);
    let look = || {
        let visible = listing(folder.path()).into_iter();
        let visible = visible.filter(|file| has_unnamed_files || !Draft::is_hidden_name(file));
        assert_eq!(visible.collect::<Vec<_>>(), ["a.csv"]);
    };
    write_while(folder.path(), &["a", "b"], &look).unwrap();
}

#[cfg(unix)]
#[test]
fn what_a_killed_run_left_is_removed_by_the_next() {
    let left = [".a.0123abcd.new.part", ".Base.z.0123abcd.old.part", ".a.4711.part"];
    let folder = folder_with(&[&left[..], &[".mine.4711.part", ".a.mine.new.part"]].concat());
    write_named(folder.path(), &["a"]).unwrap();
    assert_eq!(contents(folder.path()), ".a.mine.new.part=old .mine.4711.part=old a.csv=new");
}

#[test]
fn a_run_leaves_alone_the_drafts_of_one_that_is_still_writing() {
    let folder = folder_with(&[]);
    let names: Vec<_> = (0..MOST_UNNAMED + 2).map(|number| format!("r{number}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let other_run = || drop(write_named(folder.path(), &["other"]).unwrap());
    write_while(folder.path(), &names, &other_run).unwrap();
    assert_eq!(listing(folder.path()).len(), names.len() + 1);
    assert!(!contents(folder.path()).contains(".part"));
}

#[test]
fn results_that_would_share_a_file_are_refused() {
    // Equal names collide on every file system, as those that differ in case do on some.
    let folder = folder_with(&["a.csv"]);
    let error = write_named(folder.path(), &["a", "live", "live"]).unwrap_err();
    assert!(error.message().starts_with("live.csv and live.csv are one file"), "{error}");
    assert_eq!(contents(folder.path()), "a.csv=old");
}

#[test]
fn names_that_differ_in_case_never_overwrite_each_other() {
    let folder = folder_with(&["probe"]);
    let ignores_case = folder.path().join("PROBE").exists();
    let outcome = write_named(folder.path(), &["Été", "été"]);
    if ignores_case {
        assert!(outcome.unwrap_err().message().contains("are one file"));
        assert_eq!(contents(folder.path()), "probe=old");
    } else {
        assert!(outcome.unwrap()[0].contains("Été.csv and été.csv would be one file"));
        assert_eq!(contents(folder.path()), "probe=old Été.csv=new été.csv=new");
    }
}

#[test]
fn an_earlier_result_is_told_from_one_that_differs_in_case() {
    let files = ["Dead.csv", "Live.csv", "dead.csv"].map(String::from);
    assert_eq!(other_spelling(&files, "live"), Some("Live"));
    assert_eq!(other_spelling(&files, "Live"), None);
    assert_eq!(other_spelling(&files, "dead"), None);
}
