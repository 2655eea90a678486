//! Runs Rabbit's analyzers beside their peers, checks that they agree, and prints the ratios as
//! Markdown tables. `docs/performance.md` explains the figures.

mod builds;
mod compare;
mod generate;
mod growth;
mod measure;
mod tools;
mod workloads;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use tools::Tools;
use workloads::{WORKLOADS, Workload};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    #[command(subcommand)]
    benchmark: Benchmark,
    /// The compiler to measure [default: a release build of this checkout]
    #[arg(long, global = true)]
    rabbitc: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Benchmark {
    /// Time and memory of both engines, Ascent, Datafrog and the hand-written solvers
    Compare {
        /// A folder of facts [default: generated ones]
        facts: Option<PathBuf>,
        #[command(flatten)]
        rivals: Rivals,
        #[command(flatten)]
        settings: Settings,
    },
    /// Rabbit on generated inputs of one size, and of ten times that
    Scale(Settings),
    /// Interval analysis of ever longer programs, and of ever deeper loops
    Growth(Settings),
    /// The time from an edit to its result, on each engine and in Ascent
    Edit,
    /// The time to compile specs of 50 to 400 declarations
    Build,
    /// Write generated facts and a While program to a folder
    Generate {
        folder: PathBuf,
        /// The number of nodes, and of statements
        #[arg(long, default_value_t = 100_000)]
        size: usize,
    },
}

#[derive(Args)]
struct Rivals {
    /// Leave out Ascent and Datafrog
    #[arg(long)]
    no_datalog: bool,
    /// Leave out the other wordings of each spec
    #[arg(long)]
    no_rewordings: bool,
    /// Also race the analyzers that this other compiler emits
    #[arg(long, value_name = "RABBITC")]
    earlier: Option<PathBuf>,
}

#[derive(Args)]
struct Settings {
    /// The workloads to run [default: all]
    #[arg(long, value_delimiter = ',', value_parser = WORKLOADS.map(|it| it.name))]
    only: Vec<String>,
    /// The number of nodes, and of statements, in generated inputs
    #[arg(long, default_value_t = 100_000)]
    size: usize,
    /// How often to run each program that takes less than ten seconds
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The seconds after which a run is stopped
    #[arg(long, default_value_t = 120)]
    limit: u64,
}

impl Settings {
    fn workloads(&self) -> impl Iterator<Item = &'static Workload> {
        let is_wanted = |name| self.only.is_empty() || self.only.iter().any(|it| it == name);
        WORKLOADS.iter().filter(move |workload| is_wanted(workload.name))
    }

    fn limit(&self) -> Duration {
        Duration::from_secs(self.limit)
    }
}

fn run(Arguments { benchmark, rabbitc }: Arguments) -> Result<()> {
    let tools = || Tools::new(rabbitc);
    match benchmark {
        Benchmark::Compare { facts, rivals, settings } => {
            compare::side_by_side(&tools()?, facts.as_deref(), &rivals, &settings)
        }
        Benchmark::Scale(settings) => compare::scaling(&tools()?, &settings),
        Benchmark::Growth(settings) => growth::of_intervals(&tools()?, &settings),
        Benchmark::Edit => builds::edit_to_result(&tools()?),
        Benchmark::Build => builds::by_declarations(&tools()?),
        Benchmark::Generate { folder, size } => Ok(generate::write(&folder, size)?),
    }
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
