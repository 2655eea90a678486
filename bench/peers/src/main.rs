//! `peers ENGINE WORKLOAD FOLDER [--rows]` solves one workload, and prints its number of rows or
//! the rows. Like an analyzer with `--stats`, it says on standard error how long reading took.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use peers::facts::{self, Facts, Files, NO_ID};
use peers::{Solution, hand, imp, on_ascent, on_datafrog};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [engine, workload, folder, rest @ ..] = &words[..] else {
        return Err("usage: peers ascent|datafrog|hand WORKLOAD FOLDER [--rows]".into());
    };
    match (engine.as_str(), workload.as_str()) {
        ("hand", "intervals") => interpret(folder.as_ref(), rest == ["--rows"]),
        _ => solve(engine, workload, folder.as_ref(), rest == ["--rows"]),
    }
}

fn solve(engine: &str, workload: &str, folder: &Path, prints_rows: bool) -> Result<()> {
    let start = Instant::now();
    let relations: &[_] = match workload {
        "liveness" => &["edge", "def", "use"],
        "reaching" => &["edge", "def"],
        "closure" => &["call"],
        "pointsto" => &["addr", "copy", "load", "store"],
        _ => &["edge", "entry", "exit", "def", "use"],
    };
    let files = Files::read(folder, relations)?;
    let facts = Facts::parse(&files)?;
    report_reading(start);
    let solution: Box<dyn Solution> = match (engine, workload) {
        ("ascent", "liveness") => Box::new(on_ascent::liveness(&facts)),
        ("ascent", "reaching") => Box::new(on_ascent::reaching(&facts)),
        ("ascent", "closure") => Box::new(on_ascent::closure(&facts)),
        ("ascent", "pointsto") => Box::new(on_ascent::points_to(&facts)),
        ("datafrog", "liveness") => Box::new(on_datafrog::liveness(&facts)),
        ("datafrog", "reaching") => Box::new(on_datafrog::reaching(&facts)),
        ("datafrog", "closure") => Box::new(on_datafrog::closure(&facts)),
        ("datafrog", "pointsto") => Box::new(on_datafrog::points_to(&facts)),
        ("hand", "liveness") => Box::new(hand::dataflow::liveness(&facts)),
        ("hand", "reaching") => Box::new(hand::dataflow::reaching(&facts)),
        ("hand", "closure") => Box::new(hand::closure::solve(&facts)),
        ("hand", "pointsto") => Box::new(hand::points_to::solve(&facts)),
        ("hand", "ctl") => Box::new(hand::ctl::solve(&facts)),
        _ => return Err(format!("{engine} has no {workload}").into()),
    };
    if !prints_rows {
        finish(workload, solution.count());
    }
    let seconds = if workload == "liveness" { &facts.variables } else { &facts.things };
    let mut out = BufWriter::new(io::stdout().lock());
    let mut written = Ok(());
    solution.for_each(&mut |(first, second)| {
        let first = facts.things.list[first as usize];
        if written.is_ok() {
            written = match second {
                NO_ID => writeln!(out, "{first}"),
                _ => writeln!(out, "{first}\t{}", seconds.list[second as usize]),
            };
        }
    });
    Ok(written.and_then(|()| out.flush())?)
}

fn interpret(folder: &Path, prints_rows: bool) -> Result<()> {
    let start = Instant::now();
    let program: imp::Program = facts::read(&folder.join("program.facts"))?.parse()?;
    report_reading(start);
    let analysis = hand::intervals::Analysis::run(&program);
    if !prints_rows {
        finish("intervals", analysis.count_at_end());
    }
    let mut out = BufWriter::new(io::stdout().lock());
    analysis.write_rows(&mut out)?;
    Ok(out.flush()?)
}

fn report_reading(start: Instant) {
    eprintln!("(reading) {:.3}", start.elapsed().as_secs_f64());
}

/// Prints the count, and ends the process without freeing anything.
fn finish(name: &str, count: usize) -> ! {
    println!("{name}\t{count}");
    std::process::exit(0)
}
