//! Snapshots of the plans of the small specs in `plans/`, each shown under its spec.
//!
//! `INSTA_UPDATE=always cargo test -p rabbit-plan` writes them anew. Read that diff as code.

use std::fs;
use std::path::{Path, PathBuf};

use rabbit_plan::Purpose;
use rabbit_plan::ir::Plan;
use rabbit_syntax::{Format, Sources};

const PURPOSES: [Purpose; 4] = [
    Purpose::Trials,
    Purpose::CommandLine,
    Purpose::Module { command_line: false },
    Purpose::Module { command_line: true },
];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/plans")
}

fn plan(path: &Path, purpose: Purpose) -> Plan {
    let mut sources = Sources::new();
    sources.add(path.to_string_lossy(), fs::read(path).unwrap()).unwrap();
    let mut diagnostics = Vec::new();
    let tree = rabbit_syntax::parse(&sources, &mut diagnostics);
    let checked = tree.and_then(|tree| rabbit_types::check(&tree, &sources, &mut diagnostics));
    let said = String::from_iter(diagnostics.iter().map(|it| it.render(&sources, Format::Short)));
    rabbit_plan::plan(&checked.expect(&said).spec, &sources, purpose)
}

fn assert_snapshot(name: &str, path: &Path, printed: &str) {
    let spec = fs::read_to_string(path).unwrap();
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(folder());
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, format!("{spec}\n--------\n\n{printed}")));
}

fn specs() -> Vec<PathBuf> {
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|it| it == "rbt")).collect()
}

#[test]
fn each_spec_has_its_plan() {
    for path in specs() {
        let name = path.file_stem().unwrap().to_string_lossy();
        assert_snapshot(&name, &path, &plan(&path, Purpose::CommandLine).to_string());
    }
}

#[test]
fn the_full_form_has_readers_traces_and_checks() {
    for name in ["readers", "state", "transitive"] {
        let path = folder().join(format!("{name}.rbt"));
        let printed = format!("{:#}", plan(&path, Purpose::CommandLine));
        assert_snapshot(&format!("{name}_full"), &path, &printed);
    }
}

#[test]
fn a_plan_for_trials_has_only_what_they_need() {
    let plan = plan(&folder().join("trials.rbt"), Purpose::Trials);
    let exhaustive = Vec::from_iter(plan.trials.iter().map(|trial| trial.is_exhaustive));
    assert_eq!(exhaustive, [true, false]);
    assert_eq!(Vec::from_iter(plan.steps.iter().map(|step| &step.name)), ["last", "last_Interval"]);
}

#[test]
fn a_plan_is_the_same_each_time_for_every_purpose() {
    for path in specs() {
        for purpose in PURPOSES {
            let [first, second] = [(); 2].map(|()| format!("{:#}", plan(&path, purpose)));
            assert_eq!(first, second);
        }
    }
}
