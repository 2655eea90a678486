//! A test for each case.

#[path = "../case.rs"]
mod case;

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode, Output, Stdio};

use case::Case;
use libtest_mimic::{Arguments, Failed, Trial};
use rabbit_driver::{File, Outcome, Purpose};
use rabbit_syntax::Format;

fn main() -> ExitCode {
    let trial = |case: Case| Trial::test(case.name.clone(), move || test(&case));
    let mut trials = Vec::from_iter(case::all(Path::new(env!("OUT_DIR"))).into_iter().map(trial));
    trials.push(Trial::test("threads_change_no_result", threads_change_no_result));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn test(case: &Case) -> Result<(), Failed> {
    let Outcome { sources, diagnostics, checked } =
        rabbit_driver::check(case.files().into_iter().map(File::Saved));
    let said = String::from_iter(diagnostics.iter().map(|it| it.render(&sources, Format::Short)));
    same_lines(&said, "error", &case.marked("error"))?;
    if !case.marked("warning").is_empty() {
        same_lines(&said, "warning", &case.marked("warning"))?;
    }
    let Some(checked) = checked else { return Ok(()) };
    has_lines(&checked.types_listing(), &case.stated("type"))?;
    if !case.is_run() {
        return Ok(());
    }
    let output = run(case, compiled(case))?;
    let plan = rabbit_driver::plan(&checked, &sources, Purpose::CommandLine)
        .map_err(|_| "it has no analysis")?;
    if plan.first_rust.is_none() {
        let interpreted = run(case, interpreted(case))?;
        if interpreted != output {
            return Err(format!("the engines differ:\n{interpreted:?}\n{output:?}").into());
        }
    }
    let printed = String::from_utf8(output.stdout)?;
    let said = String::from_utf8(output.stderr)?;
    let failing = case.marked("fails");
    if output.status.code() != Some(i32::from(!failing.is_empty())) {
        return Err(format!("it ended with {}\n{said}", output.status).into());
    }
    same_lines(&said, "error", &failing)?;
    has_lines(&printed, &case.stated("expect"))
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
    let case = cases
        .iter()
        .find(|case| case.name == "specs_example_dataflow")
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
    let one = print(compiled(case), "1")?;
    assert_eq!(one.split_inclusive(|&byte| byte == b'\n').count(), 3 * 13_001);
    for engine in [compiled, interpreted] {
        if print(engine(case), "3")? != one {
            return Err("three threads print something else than one".into());
        }
    }
    Ok(())
}

fn compiled(case: &Case) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_analyzers"));
    command.env("CASE", &case.name);
    command
}

fn interpreted(case: &Case) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_interpreter"));
    command.env("SPECS", std::env::join_paths(case.files()).expect("the paths are plain"));
    command
}

fn run(case: &Case, mut engine: Command) -> Result<Output, Failed> {
    let shown = BTreeSet::from_iter(case.stated("expect").into_iter().filter_map(|line| {
        let side = line.strip_prefix("pre ").or(line.strip_prefix("post "));
        side.filter(|rest| !rest.starts_with(['=', '@'])).unwrap_or(line).split(' ').next()
    }));
    let mut analyzer = engine
        .current_dir(case.path.with_file_name(""))
        .args(["--message-format", "short"])
        .args(case.arguments().1)
        .args(shown.iter().map(|name| format!("--show={name}")))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let mut input = analyzer.stdin.take().expect("it is piped");
    case.stated("stdin").iter().try_for_each(|line| writeln!(input, "{line}"))?;
    drop(input);
    Ok(analyzer.wait_with_output()?)
}

/// Whether the short diagnostics in `said` that have this `severity` are on just the `marked` lines.
fn same_lines(said: &str, severity: &str, marked: &[usize]) -> Result<(), Failed> {
    let separator = format!(": {severity}[");
    let line =
        |diagnostic: &str| diagnostic.split_once(&separator)?.0.rsplit(':').nth(1)?.parse().ok();
    let found: BTreeSet<usize> = said.lines().filter_map(line).collect();
    if found.iter().eq(marked) && said.contains(&separator[2..]) != marked.is_empty() {
        return Ok(());
    }
    Err(format!("wanted each {severity} on the lines {marked:?}, got\n{said}").into())
}

fn has_lines(printed: &str, wanted: &[&str]) -> Result<(), Failed> {
    let lines = BTreeSet::from_iter(printed.lines().map(canonical));
    let missing =
        Vec::from_iter(wanted.iter().copied().filter(|it| !lines.contains(&canonical(it))));
    if missing.is_empty() {
        return Ok(());
    }
    Err(format!("missing\n{}\n\nfrom\n{printed}", missing.join("\n")).into())
}

/// `line` without spaces, and with the items between each pair of braces sorted.
fn canonical(line: &str) -> String {
    let mut open = vec![vec![String::new()]];
    let mut quoted = false;
    let mut escaped = false;
    for c in line.chars() {
        quoted ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        let text = match c {
            _ if quoted => c.to_string(),
            ' ' => continue,
            '{' | '(' => {
                open.push(vec![String::new()]);
                continue;
            }
            ',' => {
                open.last_mut().expect("the line is open").push(String::new());
                continue;
            }
            '}' | ')' if open.len() > 1 => {
                let mut items = open.pop().expect("a bracket is open");
                if c == '}' {
                    items.sort();
                }
                format!("{c}{}{c}", items.join(","))
            }
            _ => c.to_string(),
        };
        open.last_mut()
            .and_then(|items| items.last_mut())
            .expect("an item is open")
            .push_str(&text);
    }
    open.concat().join(",")
}
