//! The command line. Wrong usage ends the process here, with status 2.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use rabbit_syntax::Format;

use crate::{explain, names};

pub enum Task {
    Emit(Emit),
    Run(Run),
    Check { specs: Vec<PathBuf>, types: bool, casts: bool, plan: bool },
    Test(Test),
    New(PathBuf),
    Print(String),
}

pub struct Emit {
    pub specs: Vec<PathBuf>,
    pub host: Option<PathBuf>,
    pub output: Option<PathBuf>,
    pub name: Option<String>,
}

pub struct Test {
    pub paths: Vec<PathBuf>,
    pub bless: bool,
    pub engine: Option<String>,
}

pub struct Run {
    pub specs: Vec<PathBuf>,
    pub host: Option<PathBuf>,
    pub engine: Engine,
    /// The analyzer's command line.
    pub flags: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    /// The interpreter, unless the spec has Rust in it.
    Auto,
    Interpreter,
    Compiled,
}

const MESSAGE_FORMAT: &str = "message-format";

const ENGINE_VARIABLE: &str = "RABBIT_ENGINE";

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

/// How diagnostics are reported.
#[derive(Clone, Copy)]
pub struct Reporting {
    pub format: Format,
    pub deny_warnings: bool,
}

pub fn parse() -> (Task, Reporting) {
    let mut command = command();
    let matches = command.get_matches_mut();
    match task(&matches) {
        Ok(task) => {
            let deny_warnings = matches.get_flag("deny-warnings");
            (task, Reporting { format: format(&matches), deny_warnings })
        }
        Err(message) => {
            let name = matches.subcommand_name().unwrap_or_default();
            let mut culprit = command.find_subcommand(name).cloned().unwrap_or(command);
            culprit.error(ErrorKind::InvalidValue, message).exit()
        }
    }
}

fn command() -> Command {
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

fn format(matches: &ArgMatches) -> Format {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    match matches.get_one::<String>(MESSAGE_FORMAT).map(String::as_str) {
        Some("short") => Format::Short,
        Some("json") => Format::Json,
        _ => Format::Human { color: io::stderr().is_terminal() && !is_set("NO_COLOR") && !dumb },
    }
}

fn task(matches: &ArgMatches) -> Result<Task, String> {
    let Some((name, own)) = matches.subcommand() else { return emit(matches).map(Task::Emit) };
    if ["specs", "output", "host", "name"].iter().any(|id| matches.contains_id(id)) {
        return Err(format!("`{name}` comes first, before its files and options"));
    }
    match name {
        "run" => run(own).map(Task::Run),
        "check" => Ok(Task::Check {
            specs: only_specs(own)?,
            types: own.get_flag("types"),
            casts: own.get_flag("casts"),
            plan: own.get_flag("plan"),
        }),
        "test" => Ok(Task::Test(Test {
            paths: own.get_many("paths").into_iter().flatten().cloned().collect(),
            bless: own.get_flag("bless"),
            engine: own.get_one("engine").cloned(),
        })),
        "new" => Ok(Task::New(own.get_one("folder").cloned().expect("it is required"))),
        "explain" => {
            let code = own.get_one::<String>("code").expect("it is required");
            let unknown =
                || format!("no diagnostic has the code `{code}`; a code looks like R0005");
            explain::explain(code).map(Task::Print).ok_or_else(unknown)
        }
        _ => {
            let shell = *own.get_one::<Shell>("shell").expect("it is required");
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "rabbitc", &mut script);
            Ok(Task::Print(String::from_utf8_lossy(&script).into_owned()))
        }
    }
}

fn emit(matches: &ArgMatches) -> Result<Emit, String> {
    let name = matches.get_one::<String>("name").cloned();
    if let Some(name) = name.as_ref().filter(|name| names::binary(name) != **name) {
        return Err(format!("cargo cannot name a program `{name}`; try `{}`", names::binary(name)));
    }
    let host = matches.get_one("host").cloned();
    let output = matches.get_one("output").cloned();
    Ok(Emit { specs: only_specs(matches)?, host, output, name })
}

fn run(matches: &ArgMatches) -> Result<Run, String> {
    let (specs, files) = specs_and_others(matches);
    match files.as_slice() {
        [file, ..] if specs.is_empty() => return Err(not_a_spec(file)),
        [_, _, ..] => {
            return Err("several inputs need names: use `--input NAME=FILE` or `-F DIR`".into());
        }
        _ => {}
    }
    let mut flags = Vec::new();
    for flag in rabbit_runtime::cli::arguments() {
        let Some(long) = flag.get_long() else { continue };
        let id = flag.get_id().as_str();
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        flags.extend(matches.get_raw(id).into_iter().flatten().map(|value| {
            let mut word = OsString::from(format!("--{long}"));
            if flag.get_action().takes_values() {
                word.extend(["=".as_ref(), value]);
            }
            word
        }));
    }
    flags.extend(files.into_iter().flat_map(|file| ["--".into(), file.into_os_string()]));
    Ok(Run { specs, host: matches.get_one("host").cloned(), engine: engine(matches)?, flags })
}

fn engine(matches: &ArgMatches) -> Result<Engine, String> {
    let variable = std::env::var_os(ENGINE_VARIABLE).unwrap_or_default();
    let variable = variable.to_string_lossy();
    match matches.get_one::<String>("engine").map_or(&*variable, String::as_str) {
        "" | "auto" => Ok(Engine::Auto),
        "interpreter" => Ok(Engine::Interpreter),
        "compiled" => Ok(Engine::Compiled),
        other => Err(format!(
            "{ENGINE_VARIABLE} is `{other}`, but must be `auto`, `interpreter` or `compiled`"
        )),
    }
}

fn specs_and_others(matches: &ArgMatches) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let paths = matches.get_many::<PathBuf>("specs").into_iter().flatten().cloned();
    paths.partition(|path| path.to_string_lossy().to_ascii_lowercase().ends_with(".rbt"))
}

fn only_specs(matches: &ArgMatches) -> Result<Vec<PathBuf>, String> {
    let (specs, others) = specs_and_others(matches);
    others.first().map_or(Ok(specs), |other| Err(not_a_spec(other)))
}

fn not_a_spec(path: &Path) -> String {
    format!("`{}` is not a command or a spec; a spec's name ends in .rbt", path.display())
}
