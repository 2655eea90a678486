//! A test for each case.

#[path = "../case.rs"]
mod case;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use case::Case;
use libtest_mimic::{Arguments, Failed, Trial};
use rabbit_driver::testing::Run;
use rabbit_driver::{File, Purpose};

fn main() -> ExitCode {
    let trial =
        |(name, case): (String, Case)| Trial::test(name.clone(), move || test(&name, &case));
    let mut trials = Vec::from_iter(case::all(Path::new(env!("OUT_DIR"))).into_iter().map(trial));
    trials.push(Trial::test("threads_change_no_result", threads_change_no_result));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn test(name: &str, case: &Case) -> Result<(), Failed> {
    let mut outcome = rabbit_driver::check(case.files().into_iter().map(File::Saved));
    none(case.check_differences(&outcome))?;
    if !case.is_run() {
        return Ok(());
    }
    let compiled = run(case, compiled(name))?;
    none(case.run_differences(&compiled))?;
    let plan = outcome.plan(Purpose::CommandLine).ok_or("it has no analysis")?;
    if plan.first_rust.is_none() {
        let interpreted = run(case, interpreted(case))?;
        if interpreted != compiled {
            return Err(format!("the engines differ:\n{interpreted:?}\n{compiled:?}").into());
        }
    }
    Ok(())
}

fn none(differences: String) -> Result<(), Failed> {
    if differences.is_empty() {
        Ok(())
    } else {
        Err(differences.into())
    }
}

/// Runs the dataflow example on a graph that is large enough to be divided, and has loops that
/// cross from one thread's part to another's.
fn threads_change_no_result() -> Result<(), Failed> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("threads");
    let mut edge = String::new();
    let mut def = String::new();
    let mut used = String::new();
    for node in 0..13_000 {
        let first = node - node % 9;
        let variable = node / 9 * 3 + node % 3;
        edge += &format!("n{node}\tn{}\n", if node % 9 == 8 { first + 2 } else { node + 1 });
        *(if node % 2 == 0 { &mut def } else { &mut used }) += &format!("n{node}\tv{variable}\n");
    }
    edge += "n4\tn12002\nn12005\tn6001\nn6004\tn3\n";
    fs::create_dir_all(&folder)?;
    for (name, rows) in [("edge", edge), ("def", def), ("use", used)] {
        fs::write(folder.join(name).with_extension("facts"), rows)?;
    }
    let cases = case::all(Path::new(env!("OUT_DIR")));
    let (name, case) = cases
        .iter()
        .find(|(name, _)| name == "specs_example_dataflow")
        .ok_or("the case is gone")?;
    let print = |mut analyzer: Command, threads: &str| {
        let shown = ["Live", "Reach", "Dom"].map(|name| format!("--show=Dataflow.{name}"));
        analyzer
            .args(shown)
            .args(["-j", threads, "--verify", "-F"])
            .arg(&folder)
            .output()
            .map(|output| output.stdout)
    };
    let one = print(compiled(name), "1")?;
    assert_eq!(one.split_inclusive(|&byte| byte == b'\n').count(), 3 * 13_001);
    for engine in [compiled(name), interpreted(case)] {
        if print(engine, "3")? != one {
            return Err("three threads print something else than one".into());
        }
    }
    Ok(())
}

fn compiled(name: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_analyzers"));
    command.env("CASE", name);
    command
}

fn interpreted(case: &Case) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_interpreter"));
    command.env("SPECS", std::env::join_paths(case.files()).expect("the paths are plain"));
    command
}

fn run(case: &Case, mut engine: Command) -> Result<Run, Failed> {
    engine.current_dir(case.path.with_file_name("")).args(case::arguments(case).1);
    let mut analyzer =
        engine.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    analyzer.stdin.take().expect("it is piped").write_all(case.input().as_bytes())?;
    Ok(analyzer.wait_with_output()?.into())
}
