//! What the command line asks for. Wrong usage ends the process here, with status 2.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap_complete::Shell;
use rabbit_syntax::Format;

use crate::usage::{MESSAGE_FORMAT, command};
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

const ENGINE_VARIABLE: &str = "RABBIT_ENGINE";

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
