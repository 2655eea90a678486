//! The commands and their flags, with the help for each.

use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};
use clap_complete::Shell;

pub const MESSAGE_FORMAT: &str = "message-format";

const EXAMPLES: &str = "\
Examples:
  rabbitc new calls                      Start with a small spec and its test
  rabbitc check liveness.rbt --types     Check a spec, and print its types
  rabbitc run liveness.rbt -F facts      Analyse the fact files in a folder
  rabbitc liveness.rbt -o analyzer       Emit a crate to build with cargo
  rabbitc explain R0005                  Learn what a diagnostic means

Exits with 1 if the spec, an input or the analysis fails, and with 2 on wrong usage.";

const RUN_EXAMPLES: &str = "\
Examples:
  rabbitc run liveness.rbt -F facts --show Live -D results
  rabbitc run intervals.rbt --host ast.rs program.while
  rabbitc run domains.rbt main.rbt --input edge=edges.csv --format json

A spec with no Rust in it is interpreted, and needs no cargo. Any other is compiled.
Builds are kept in the user's cache folder, or in RABBIT_CACHE_DIR.";

pub fn command() -> Command {
    let (message_format, analyzer_flags) = analyzer_flags();
    let run = Command::new("run")
        .about("Run a spec on its inputs")
        .override_usage("rabbitc run [OPTIONS] <SPEC.rbt>... [FILE]")
        .after_help(RUN_EXAMPLES)
        .arg(specs().help("The spec's files, and its input if it has just one (`-` is stdin)"))
        .arg(host())
        .arg(engine_flag())
        .args(analyzer_flags);
    let check = Command::new("check")
        .about("Parse and type-check a spec, without cargo")
        .after_help("Example:\n  rabbitc check liveness.rbt --types --message-format short")
        .arg(specs())
        .arg(switch("types", "Print the type of each value of the last analysis"))
        .arg(switch("casts", "Print the spec with its inferred casts written in"))
        .arg(switch("plan", "Print how the spec would run: its solvers, loops and indexes"));
    let test = Command::new("test")
        .about("Run the tests that specs state in their comments")
        .after_help("Example:\n  rabbitc test specs --bless")
        .arg(
            Arg::new("paths")
                .value_name("FILE_OR_FOLDER")
                .action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
                .default_value(".")
                .help("Specs, or folders to look for them in"),
        )
        .arg(switch("bless", "Rewrite the `// expect` lines that differ"))
        .arg(engine_flag());
    let new = Command::new("new").about("Write a small spec, with its facts and a test").arg(
        Arg::new("folder")
            .value_name("NAME")
            .required(true)
            .value_parser(value_parser!(PathBuf))
            .help("The new folder, which also names the spec"),
    );
    let explain = Command::new("explain")
        .about("Explain a diagnostic, with a wrong and a right example")
        .arg(Arg::new("code").value_name("CODE").required(true).help("A code such as R0005"));
    let completions = Command::new("completions")
        .about("Print a completion script for a shell")
        .after_help("Example:\n  source <(rabbitc completions bash)")
        .arg(
            Arg::new("shell").value_name("SHELL").required(true).value_parser(value_parser!(Shell)),
        );
    Command::new("rabbitc")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .override_usage("rabbitc [OPTIONS] <SPEC.rbt>...\n       rabbitc <COMMAND> ...")
        .after_help(EXAMPLES)
        .arg_required_else_help(true)
        .args_override_self(true)
        .subcommand_negates_reqs(true)
        .arg(specs())
        .arg(path("output", "DIR", "Where to emit the crate [default: its name]").short('o'))
        .arg(host())
        .arg(
            Arg::new("name")
                .long("name")
                .value_name("NAME")
                .help("The analyzer's name [default: the last spec's stem]"),
        )
        .args(message_format.into_iter().map(|flag| flag.global(true).help_heading(None)))
        .arg(switch("deny-warnings", "Treat the spec's warnings as errors").global(true))
        .subcommands([run, check, test, new, explain, completions])
}

/// The analyzer's `--message-format`, which every command takes, and its other flags.
fn analyzer_flags() -> (Vec<Arg>, Vec<Arg>) {
    let flags = rabbit_runtime::cli::arguments().into_iter().filter(|flag| !flag.is_positional());
    flags.partition(|flag| flag.get_id() == MESSAGE_FORMAT)
}

fn specs() -> Arg {
    Arg::new("specs")
        .value_name("SPEC.rbt")
        .required(true)
        .action(ArgAction::Append)
        .value_parser(value_parser!(PathBuf))
        .help("The spec's files, which are read as one, in order")
}

fn engine_flag() -> Arg {
    Arg::new("engine")
        .long("engine")
        .value_name("ENGINE")
        .value_parser(["auto", "interpreter", "compiled"])
        .help("What runs a spec [default: RABBIT_ENGINE, or auto]")
}

fn host() -> Arg {
    path("host", "PATH", "The .rs file or crate folder that escapes see [default: SPEC.rs]")
}

fn path(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).value_parser(value_parser!(PathBuf)).help(help)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}
