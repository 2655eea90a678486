//! How long compiling takes.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Instant, SystemTime};

use crate::Result;
use crate::tools::{self, BENCH, Tools};

/// The median seconds of three runs, after one that builds what the others share. `work` gets a
/// number that it has never had, with which to defeat caches.
fn median_seconds(mut work: impl FnMut(u128) -> Result<()>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..4 {
        let start = Instant::now();
        work(SystemTime::UNIX_EPOCH.elapsed()?.as_millis())?;
        times.push(start.elapsed().as_secs_f64());
    }
    times[1..].sort_by(f64::total_cmp);
    Ok(times[2])
}

/// Changes liveness and runs it on a small input.
pub fn edit_to_result(tools: &Tools) -> Result<()> {
    let (bench, facts) = (Path::new(BENCH), tools.generated(1000)?);
    let original = fs::read_to_string(bench.join("specs/liveness/plain.rbt"))?;
    let spec = tools.scratch.join("edited.rbt");
    let rabbit = median_seconds(|fresh| {
        fs::write(&spec, original.replace("Live ", &format!("Live{fresh} ")))?;
        let mut rabbitc = Command::new(&tools.rabbitc);
        tools::succeed(rabbitc.arg("run").arg(&spec).args(["--count", "-F"]).arg(&facts))
    })?;
    let ascent = median_seconds(|_| {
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

pub fn by_declarations(tools: &Tools) -> Result<()> {
    println!(
        "| Declarations | Seconds to emit and build | For each hundred |\n| ---: | ---: | ---: |"
    );
    let spec = tools.scratch.join("large.rbt");
    for declarations in [50, 100, 200, 400] {
        let seconds = median_seconds(|fresh| {
            fs::write(&spec, large_spec(declarations, fresh))?;
            tools.analyzer(&spec, "large").map(drop)
        })?;
        println!(
            "| {declarations} | {seconds:.1} | {:.1} |",
            seconds * 100.0 / declarations as f64
        );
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
  eqn seen0 = +{{ xs | p => xs from use }}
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
