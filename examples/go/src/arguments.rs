//! The command line. Wrong usage ends the process here, with status 2.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::checks::Check;

pub struct Arguments {
    pub paths: Vec<PathBuf>,
    pub format: Format,
    pub function: Option<String>,
    pub generated: bool,
    pub parse_only: bool,
    pub threads: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Lines,
    Excerpts,
    Sarif,
    Dot,
}

const EXIT_STATUS: &str =
    "Exit status: 0 no findings, 1 findings, 2 wrong usage or a file that was not analysed.";

pub fn parse() -> Arguments {
    let mut matches = command().get_matches();
    let formats = [("excerpts", Format::Excerpts), ("sarif", Format::Sarif), ("dot", Format::Dot)];
    let format = formats.into_iter().find(|(flag, _)| matches.get_flag(flag));
    let threads = matches.remove_one("jobs").or_else(|| std::thread::available_parallelism().ok());
    Arguments {
        paths: matches.remove_many("paths").into_iter().flatten().collect(),
        format: format.map_or(Format::Lines, |(_, format)| format),
        function: matches.remove_one("function"),
        generated: matches.get_flag("generated"),
        parse_only: matches.get_flag("parse-only"),
        threads: threads.map_or(1, NonZeroUsize::get),
    }
}

fn command() -> Command {
    let flag = |name, help| Arg::new(name).long(name).action(ArgAction::SetTrue).help(help);
    let checks = Check::ALL.map(|check| format!("  {:<16}{}\n", check.name(), check.summary()));
    Command::new("rabbit-go")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(format!("Checks:\n{}\n{EXIT_STATUS}", checks.concat()))
        .args([
            Arg::new("paths")
                .value_name("PATH")
                .required(true)
                .num_args(1..)
                .value_parser(value_parser!(PathBuf))
                .help("Go files, and folders to search for them"),
            flag("excerpts", "Show the source along each finding's path").group("format"),
            flag("sarif", "Print SARIF 2.1.0").group("format").conflicts_with("function"),
            Arg::new("function")
                .long("function")
                .value_name("NAME")
                .help("Show the graph and results of one function: f, T.method or f.func1"),
            flag("dot", "Print that graph for Graphviz").group("format").requires("function"),
            flag("generated", "Report dead stores in generated files too"),
            flag("parse-only", "Only check the syntax").conflicts_with("function"),
            Arg::new("jobs")
                .short('j')
                .long("jobs")
                .value_name("N")
                .value_parser(value_parser!(NonZeroUsize))
                .help("The number of threads [default: one for each core]"),
        ])
}
