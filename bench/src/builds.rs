//! How long it takes to get from a spec to its result.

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

/// The median of some `runs`, after one that builds what the others share.
fn median_seconds(runs: usize, work: impl Fn() -> Result<()>) -> Result<f64> {
    work()?;
    let mut times = (0..runs).map(|_| seconds(&work)).collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

fn count(tools: &Tools, spec: &Path, engine: &str, facts: &Path) -> Result<()> {
    tools::succeed(tools.run(spec, engine).args(["--count", "-F"]).arg(facts))
}

/// Changes liveness and runs it on a small input. Also changes and starts a large spec.
pub fn edit_to_result(tools: &Tools) -> Result<()> {
    let bench = Path::new(BENCH);
    let facts = tools.generated(1000)?;
    let original = fs::read_to_string(bench.join("specs/liveness/plain.rbt"))?;
    let spec = tools.scratch.join("edited.rbt");
    let edit = |engine| {
        fs::write(&spec, original.replace("Live ", &format!("Live{} ", fresh_number()?)))?;
        count(tools, &spec, engine, &facts)
    };
    let interpreted = median_seconds(21, || edit("interpreter"))?;
    let compiled = median_seconds(3, || edit("compiled"))?;
    let few_facts = tools.generated(100)?;
    let large = median_seconds(21, || {
        fs::write(&spec, large_spec(400, fresh_number()?))?;
        count(tools, &spec, "interpreter", &few_facts)
    })?;
    let ascent = median_seconds(3, || {
        // A release build is not incremental, so a new date costs as much as a new rule.
        File::open(bench.join("edited/src/main.rs"))?.set_modified(SystemTime::now())?;
        tools::succeed(Command::new(tools::build(bench, "edited", None)?).arg(&facts))
    })?;
    println!("| From an edit to its result | Seconds | Ascent's ÷ these |\n| --- | ---: | ---: |");
    for (label, seconds) in [
        ("Liveness, interpreted", interpreted),
        ("Liveness, compiled", compiled),
        ("400 declarations, interpreted", large),
        ("Liveness in Ascent", ascent),
    ] {
        println!("| {label} | {seconds:.3} | {:.1} |", ascent / seconds);
    }
    Ok(())
}

/// Builds ever larger specs once each, for the cache of `rabbitc run` and as an emitted crate.
pub fn by_declarations(tools: &Tools) -> Result<()> {
    let spec = tools.scratch.join("large.rbt");
    let facts = tools.generated(1000)?;
    let build = |declarations: usize| -> Result<[f64; 2]> {
        fs::write(&spec, large_spec(declarations, fresh_number()?))?;
        let emitted = || tools.analyzer(&spec, "large").map(drop);
        Ok([seconds(|| count(tools, &spec, "compiled", &facts))?, seconds(emitted)?])
    };
    // This builds the runtime, which the others share.
    build(10)?;
    println!("| Declarations | Cached, seconds | Emitted crate, seconds |");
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
