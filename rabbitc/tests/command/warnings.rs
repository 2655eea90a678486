//! `--deny-warnings`, which the project's own specs pass.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Project, assert_has, success};

const UNUSED: &str = "analysis A = ana\n  eqn x = { a | (a, b) from {(1, 2)} }\nend\n";

#[test]
fn a_denied_warning_stops_each_command() {
    let project = Project::new(&[("a.rbt", UNUSED)]);
    project.succeeds("check a.rbt");
    for command in ["check a.rbt", "run a.rbt", "a.rbt -o out"] {
        assert_has(
            &project.fails(&format!("{command} --deny-warnings")),
            "a.rbt:2:21: error[R0703]",
        );
    }
    assert!(!project.path("out").exists());
}

#[test]
fn an_allowed_warning_is_not_denied() {
    let project = Project::new(&[("a.rbt", &UNUSED.replace("  eqn", "  // allow R0703\n  eqn"))]);
    project.succeeds("check a.rbt --deny-warnings");
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The files below a folder that have this extension, sorted.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("target") {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|it| it == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

#[track_caller]
fn assert_no_warnings(specs: &[PathBuf]) {
    success(Project::new(&[]).command("check --deny-warnings").args(specs));
}

#[test]
fn the_examples_draw_no_warning() {
    let mut checked = 0;
    for example in fs::read_dir(root().join("examples")).unwrap().map(|it| it.unwrap().path()) {
        // An example's files are one spec, in the order in which its build script names them.
        let script = fs::read_to_string(example.join("build.rs")).unwrap_or_default();
        let mut specs = if example.is_dir() { files(&example, "rbt") } else { continue };
        specs.sort_by_key(|spec| {
            let stem = spec.file_stem().unwrap().to_str().unwrap();
            script.find(&format!("{stem}.rbt")).or(script.find(&format!("\"{stem}\"")))
        });
        assert_no_warnings(&specs);
        checked += 1;
    }
    assert!(checked >= 8);
}

#[test]
fn the_specs_of_the_benchmark_and_the_suite_draw_no_warning() {
    let specs = ["bench/specs", "tests/specs"].map(|it| files(&root().join(it), "rbt")).concat();
    assert!(specs.len() > 30);
    for spec in specs {
        let text = fs::read_to_string(&spec).unwrap();
        if text.contains("//~ warning") || text.contains("//~ error") {
            continue;
        }
        let earlier = text.lines().filter_map(|line| line.strip_prefix("// after "));
        let mut all: Vec<_> = earlier.map(|file| spec.with_file_name(file)).collect();
        all.push(spec);
        assert_no_warnings(&all);
    }
}

#[test]
fn the_listings_of_the_manual_draw_no_warning() {
    let project = Project::new(&[]);
    let mut checked = 0;
    for page in files(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]) {
        let name = page.with_extension("rbt").file_name().unwrap().to_str().unwrap().to_owned();
        for listing in fs::read_to_string(&page).unwrap().split("```rabbit\n").skip(1) {
            project.write(&name, listing.split("```").next().unwrap());
            assert_no_warnings(&[project.path(&name)]);
            checked += 1;
        }
    }
    assert!(checked > 10);
}
