//! Runs the programs for one workload in turn, so that a slow spell of the machine hits them all.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{self, Run};
use crate::tools::{self, BENCH, Tools};
use crate::workloads::Workload;
use crate::{Result, Rivals, Settings};

/// A program that takes longer than this runs once, and only its count is checked.
const SLOW_SECONDS: f64 = 10.0;
/// A result with more rows than this is checked by its count.
const MOST_COMPARED_ROWS: u64 = 30_000_000;

/// One way to solve a workload.
struct Entrant {
    label: String,
    counting: Command,
    listing: Command,
}

impl Entrant {
    /// `analyzer` makes a command that takes the flags of one.
    fn rabbit(
        label: &str,
        analyzer: impl Fn() -> Command,
        workload: &Workload,
        facts: &Path,
        threads: &str,
    ) -> Self {
        let command = |flags: &[&str]| {
            let mut command = analyzer();
            command.arg("-F").arg(facts).args(["-j", threads]).args(flags);
            command
        };
        Self {
            label: label.to_owned(),
            counting: command(&["--show", workload.counted, "--count", "--stats"]),
            listing: command(&["--show", workload.compared, "-D", "-"]),
        }
    }

    fn peer(label: &str, engine: &str, peers: &Path, workload: &Workload, facts: &Path) -> Self {
        let command = |flags: &[&str]| {
            let mut command = Command::new(peers);
            command.args([engine, workload.name]).arg(facts).args(flags);
            command
        };
        Self { label: label.to_owned(), counting: command(&[]), listing: command(&["--rows"]) }
    }
}

fn spec(workload: &Workload, wording: &str) -> PathBuf {
    Path::new(BENCH).join(format!("specs/{}/{wording}.rbt", workload.name))
}

/// Builds the emitted analyzer of a wording.
fn analyzer(
    tools: &Tools,
    workload: &Workload,
    wording: &str,
) -> Result<impl Fn() -> Command + use<>> {
    let program =
        tools.analyzer(&spec(workload, wording), &format!("{}_{wording}", workload.name))?;
    Ok(move || Command::new(&program))
}

/// Each entrant's median run, or `None` if it passed the limit.
fn race(entrants: &mut [Entrant], settings: &Settings) -> Result<Vec<Option<Run>>> {
    let mut runs: Vec<Vec<Run>> = vec![Vec::new(); entrants.len()];
    for round in 0..settings.runs {
        for (entrant, runs) in entrants.iter_mut().zip(&mut runs) {
            if round == 0 || runs.first().is_some_and(|run| run.seconds < SLOW_SECONDS) {
                runs.extend(measure::run(&mut entrant.counting, settings.limit())?);
            }
        }
    }
    Ok(runs.into_iter().map(measure::median).collect())
}

pub fn side_by_side(
    tools: &Tools,
    facts: Option<&Path>,
    rivals: &Rivals,
    settings: &Settings,
) -> Result<()> {
    let peers = tools::build(BENCH.as_ref(), "peers", None)?;
    let generated = tools.generated(settings.size)?;
    let earlier = rivals.earlier.as_deref().map(|rabbitc| tools.beside(rabbitc)).transpose()?;
    println!(
        "| Workload | Program | Seconds | Of them reading | MB | Time ÷ Rabbit's | Agrees in |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | --- |");
    for workload in settings.workloads() {
        let facts = facts.filter(|_| !workload.reads_program).unwrap_or(&generated);
        let plain = analyzer(tools, workload, workload.wordings[0])?;
        let mut entrants = vec![
            Entrant::rabbit("Rabbit", &plain, workload, facts, "1"),
            Entrant::rabbit("Rabbit, `-j 2`", &plain, workload, facts, "2"),
        ];
        if !workload.reads_program {
            let interpreter = || tools.run(&spec(workload, workload.wordings[0]), "interpreter");
            entrants.push(Entrant::rabbit(
                "Rabbit, interpreted",
                interpreter,
                workload,
                facts,
                "1",
            ));
        }
        if let Some(earlier) = &earlier {
            let analyzer = analyzer(earlier, workload, workload.wordings[0])?;
            entrants.push(Entrant::rabbit(
                "Rabbit, the earlier one",
                analyzer,
                workload,
                facts,
                "1",
            ));
        }
        for wording in workload.wordings[1..].iter().filter(|_| !rivals.no_rewordings) {
            let label = format!("Rabbit, {wording}");
            let reworded = analyzer(tools, workload, wording)?;
            entrants.push(Entrant::rabbit(&label, &reworded, workload, facts, "1"));
        }
        entrants.push(Entrant::peer("By hand", "hand", &peers, workload, facts));
        if workload.has_datalog && !rivals.no_datalog {
            entrants.push(Entrant::peer("Datafrog", "datafrog", &peers, workload, facts));
            entrants.push(Entrant::peer("Ascent", "ascent", &peers, workload, facts));
        }
        let runs = race(&mut entrants, settings)?;
        report(workload, &mut entrants, &runs, settings)?;
    }
    Ok(())
}

/// Prints a line for each entrant, and fails if one disagrees with the first.
fn report(
    workload: &Workload,
    entrants: &mut [Entrant],
    runs: &[Option<Run>],
    settings: &Settings,
) -> Result<()> {
    let rabbit = runs[0].ok_or("Rabbit passed the limit")?;
    let mut expected_digest = None;
    for (Entrant { label, listing, .. }, run) in entrants.iter_mut().zip(runs) {
        let name = workload.name;
        let Some(Run { seconds, reading, megabytes, rows }) = *run else {
            let limit = settings.limit;
            let ratio = settings.limit as f64 / rabbit.seconds;
            println!("| {name} | {label} | over {limit} | | | over {ratio:.0} | |");
            continue;
        };
        if rows != rabbit.rows {
            return Err(
                format!("{name}: {label} has {rows} rows, and Rabbit {}", rabbit.rows).into()
            );
        }
        let compares_rows =
            seconds.max(rabbit.seconds) < SLOW_SECONDS && rows <= MOST_COMPARED_ROWS;
        if compares_rows {
            let digest = measure::digest(listing)?;
            if digest != *expected_digest.get_or_insert(digest) {
                return Err(format!("{name}: {label} has other rows than Rabbit").into());
            }
        }
        let ratio = seconds / rabbit.seconds;
        let checked = if compares_rows { "rows" } else { "count" };
        println!(
            "| {name} | {label} | {seconds:.3} | {reading:.3} | {megabytes:.0} | {ratio:.2} | {checked} |"
        );
    }
    Ok(())
}

pub fn scaling(tools: &Tools, settings: &Settings) -> Result<()> {
    let folders = [tools.generated(settings.size)?, tools.generated(settings.size * 10)?];
    println!("| Workload | Seconds | At ten times the size | Time × | Memory × | Rows × |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    for workload in settings.workloads() {
        let name = workload.name;
        let plain = analyzer(tools, workload, workload.wordings[0])?;
        let mut entrants =
            folders.each_ref().map(|facts| Entrant::rabbit(name, &plain, workload, facts, "1"));
        let [Some(small), Some(large)] = race(&mut entrants, settings)?[..] else {
            return Err(format!("{name} passed the limit").into());
        };
        println!(
            "| {name} | {:.3} | {:.3} | {:.1} | {:.1} | {:.1} |",
            small.seconds,
            large.seconds,
            large.seconds / small.seconds,
            large.megabytes / small.megabytes,
            large.rows as f64 / small.rows as f64,
        );
    }
    Ok(())
}
