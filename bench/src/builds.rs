//! How long compiling takes.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Instant, SystemTime};

use crate::Result;
use crate::tools::{self, BENCH, Tools};

/// A number that no earlier build has seen, with which to defeat caches.
fn fresh_number() -> Result<u128> {
    Ok(SystemTime::UNIX_EPOCH.elapsed()?.as_millis())
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

/// The median of three runs, after one that builds what the others share.
fn median_seconds(work: impl Fn() -> Result<()>) -> Result<f64> {
    work()?;
    let mut times = [seconds(&work)?, seconds(&work)?, seconds(&work)?];
    times.sort_by(f64::total_cmp);
    Ok(times[1])
}

fn count(tools: &Tools, spec: &Path, facts: &Path) -> Result<()> {
    let mut rabbitc = Command::new(&tools.rabbitc);
    tools::succeed(rabbitc.arg("run").arg(spec).args(["--count", "-F"]).arg(facts))
}

/// Changes liveness and runs it on a small input.
pub fn edit_to_result(tools: &Tools) -> Result<()> {
    let (bench, facts) = (Path::new(BENCH), tools.generated(1000)?);
    let original = fs::read_to_string(bench.join("specs/liveness/plain.rbt"))?;
    let spec = tools.scratch.join("edited.rbt");
    let rabbit = median_seconds(|| {
        fs::write(&spec, original.replace("Live ", &format!("Live{} ", fresh_number()?)))?;
        count(tools, &spec, &facts)
    })?;
    let ascent = median_seconds(|| {
        // A release build is not incremental, so a new date costs as much as a new rule.
        File::open(bench.join("edited/src/main.rs"))?.set_modified(SystemTime::now())?;
        tools::succeed(Command::new(tools::build(bench, "edited", None)?).arg(&facts))
    })?;
    println!("| From an edit to its result | Seconds |\n| --- | ---: |");
    println!(
        "| `rabbitc run` | {rabbit:.2} |\n| Ascent, `cargo build --release` and run | {ascent:.2} |"
    );
    Ok(())
}

/// Builds ever larger specs once each, for `rabbitc run` and as an emitted crate.
pub fn by_declarations(tools: &Tools) -> Result<()> {
    let (spec, facts) = (tools.scratch.join("large.rbt"), tools.generated(1000)?);
    let build = |declarations: usize| -> Result<[f64; 2]> {
        fs::write(&spec, large_spec(declarations, fresh_number()?))?;
        let emitted = || tools.analyzer(&spec, "large").map(drop);
        Ok([seconds(|| count(tools, &spec, &facts))?, seconds(emitted)?])
    };
    // This builds the runtime, which the others share.
    build(10)?;
    println!("| Declarations | `rabbitc run`, seconds | Emitted crate, seconds |");
    println!("| ---: | ---: | ---: |");
    for declarations in [50, 100, 200, 400] {
        let [run, emitted] = build(declarations)?;
        println!("| {declarations} | {run:.1} | {emitted:.1} |");
    }
    Ok(())
}

/// A chain of stages, each with a function, an indexed equation, a value and a plain equation.
fn large_spec(declarations: usize, fresh: u128) -> String {
    let mut spec = format!(
        "analysis Large{fresh} = ana
  set Point = symbol
  set Slot = symbol
  input edge : Point -> power Point
  input def : Point -> power Slot
  input use : Point -> power Slot
  eqn seen0 = +{{ xs | _ => xs from use }}
"
    );
    for stage in 1..=(declarations - 6).div_ceil(4) {
        let last = stage - 1;
        spec += &format!(
            "  fun reads{stage} (p : Point) = use p * seen{last}
  eqn Live{stage} (p : Point : index) = reads{stage} p + (+{{ Live{stage} q | q from edge p }} - def p)
  val busy{stage} = {{ p | p from Point, size (Live{stage} p) > {stage} }}
  eqn seen{stage} = seen{last} + +{{ def p | p from busy{stage} }}
"
        );
    }
    spec + "end\n"
}
