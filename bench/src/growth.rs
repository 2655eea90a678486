//! How the cost of interval analysis grows with the length of a program and the depth of its loops.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::process::Command;

use crate::generate::{self, program};
use crate::measure::{self, Run};
use crate::tools::{BENCH, Tools};
use crate::{Result, Settings};

pub fn of_intervals(tools: &Tools, settings: &Settings) -> Result<()> {
    let spec = Path::new(BENCH).join("specs/intervals/plain.rbt");
    let analyzer = tools.analyzer(&spec, "intervals_plain")?;
    let analyse = |write: &dyn Fn(BufWriter<File>) -> io::Result<()>| -> Result<Run> {
        write(generate::create(&tools.scratch, "program")?)?;
        let mut command = Command::new(&analyzer);
        command.arg("-F").arg(&tools.scratch).args(["--show", "atEnd", "--count", "--stats"]);
        let runs = (0..settings.runs).map(|_| measure::run(&mut command, settings.limit()));
        let runs: Option<Vec<Run>> = runs.collect::<Result<_>>()?;
        Ok(runs.and_then(measure::median).ok_or("the analyzer passed the limit")?)
    };

    println!("| Variables | Statements | Seconds | MB | µs a statement | Bytes a statement |");
    println!("| ---: | ---: | ---: | ---: | ---: | ---: |");
    for variables in [50, 1_000] {
        for statements in [settings.size / 10, settings.size, settings.size * 10] {
            let Run { seconds, megabytes, .. } =
                analyse(&|out| program::write(out, statements, variables))?;
            let [time, memory] = [seconds, megabytes].map(|all| all * 1e6 / statements as f64);
            println!(
                "| {variables} | {statements} | {seconds:.3} | {megabytes:.0} | {time:.2} | {memory:.0} |"
            );
        }
    }

    // Under a polynomial the exponent levels off, and under an exponential it keeps rising.
    let nests = settings.size.div_ceil(100);
    println!("\n| Depth of {nests} nests | Seconds | MB | Exponent of time since the last row |");
    println!("| ---: | ---: | ---: | ---: |");
    let mut last: Option<(f64, f64)> = None;
    for depth in [2, 4, 6, 8, 10, 12] {
        let Run { seconds, megabytes, .. } =
            analyse(&|out| program::write_nests(out, nests, depth))?;
        let exponent = last.replace((depth as f64, seconds)).map_or_else(String::new, |last| {
            format!("{:.1}", (seconds / last.1).log(depth as f64 / last.0))
        });
        println!("| {depth} | {seconds:.3} | {megabytes:.0} | {exponent} |");
    }
    Ok(())
}
