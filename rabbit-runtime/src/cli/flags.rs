//! The flags: how they are declared, and what they come to.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::manifest::{Input, Manifest};
use super::names;
use crate::Options;

/// The flags that every analyzer takes. The only positional one has the id `file`.
pub fn arguments() -> Vec<Arg> {
    let groups = [("Input", reading()), ("Output", reporting()), ("Solving", solving())];
    let under = |(heading, group): (&'static str, Vec<Arg>)| {
        group.into_iter().map(move |argument| argument.help_heading(heading))
    };
    groups.into_iter().flat_map(under).collect()
}

fn reading() -> Vec<Arg> {
    vec![
        Arg::new("file")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help("The input, if the spec has just one; `-` is standard input"),
        option("input", "NAME=FILE", "Read one input from FILE")
            .action(ArgAction::Append)
            .value_parser(OsStringValueParser::new().try_map(name_and_file)),
        option("facts", "DIR", "Read every other input from DIR/NAME.facts, .tsv or .csv, or .gz")
            .short('F')
            .value_parser(value_parser!(PathBuf)),
        option("skip-lines", "[NAME=]N", "Skip a title or header of N lines, in one input or all")
            .action(ArgAction::Append)
            .value_parser(name_and_lines),
        switch("raw", "Read and write rows as Soufflé does: tabs, and no quoting or guessing"),
    ]
}

fn reporting() -> Vec<Arg> {
    vec![
        option("show", "NAME", "Report this result; Ana.name is in an earlier analysis")
            .action(ArgAction::Append)
            .allow_hyphen_values(true),
        option("output-dir", "DIR", "Write each result's rows to DIR/NAME.csv; `-` prints them")
            .short('D')
            .value_parser(value_parser!(PathBuf)),
        switch("count", "Print each result's name and number of rows"),
        option("format", "FORMAT", "How to print results")
            .value_parser(["text", "json", "dot"])
            .default_value("text"),
        option("why", "NAME@POINT", "Explain a query's truth or a constraint variable's elements")
            .action(ArgAction::Append)
            .conflicts_with_all(["count", "output-dir"]),
        option("message-format", "FORMAT", "How to print errors and warnings")
            .value_parser(["human", "short", "json"])
            .default_value("human"),
    ]
}

fn solving() -> Vec<Arg> {
    vec![
        switch("verify", "Evaluate everything once more, and fail unless nothing changes"),
        switch("stats", "Print the time, evaluations and size of each declaration"),
        option("jobs", "N", "Use up to N threads")
            .short('j')
            .value_parser(value_parser!(NonZeroUsize))
            .default_value("1"),
        option("max-steps", "N", "Set the limit that ends an equation or rule that keeps growing")
            .value_parser(value_parser!(u64)),
    ]
}

fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn name_and_file(argument: OsString) -> Result<(String, PathBuf), &'static str> {
    let text = argument.to_str().ok_or("it is not Unicode")?;
    let (name, file) = text.split_once('=').ok_or("expected NAME=FILE")?;
    Ok((name.to_owned(), file.into()))
}

fn name_and_lines(argument: &str) -> Result<(Option<String>, u64), &'static str> {
    let (name, lines) = match argument.split_once('=') {
        Some((name, lines)) => (Some(name.to_owned()), lines),
        None => (None, argument),
    };
    Ok((name, lines.parse().map_err(|_| "expected a number of lines")?))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Text,
    Json,
    Dot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MessageFormat {
    Human,
    Short,
    Json,
}

/// What the flags say about one input.
#[derive(Clone, Debug, Default)]
pub(super) struct InputFlags {
    pub file: Option<PathBuf>,
    pub skip_lines: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Flags {
    /// One for each of the spec's inputs.
    pub inputs: Vec<InputFlags>,
    pub facts: Option<PathBuf>,
    pub raw: bool,
    pub show: Vec<String>,
    pub why: Vec<String>,
    pub output_dir: Option<PathBuf>,
    pub count: bool,
    pub format: Format,
    pub message_format: MessageFormat,
    pub stats: bool,
    pub options: Options,
}

/// Whether a path stands for standard input or output.
pub(super) fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Flags {
    /// Reads a command line, whose first word is the program.
    pub fn parse(manifest: &Manifest, words: Vec<OsString>) -> Result<Self, clap::Error> {
        let program = words.first().and_then(|path| Path::new(path).file_stem()?.to_str());
        let program = program.unwrap_or(manifest.name);
        let about = match manifest.about {
            "" => format!("Runs the analysis {}", manifest.name),
            about => about.to_owned(),
        };
        let mut command = Command::new(manifest.name)
            .bin_name(program)
            .about(about)
            .after_help(epilogue(manifest, program))
            .args_override_self(true)
            .args(arguments());
        let matches = command.try_get_matches_from_mut(words)?;
        Self::from_matches(manifest, &matches)
            .map_err(|message| command.error(ErrorKind::ArgumentConflict, message))
    }

    fn from_matches(manifest: &Manifest, matches: &ArgMatches) -> Result<Self, String> {
        let choice = |id| matches.get_one::<String>(id).map(String::as_str);
        let why: Vec<String> = all(matches, "why").cloned().collect();
        let flags = Self {
            inputs: input_flags(manifest.inputs, matches)?,
            facts: matches.get_one("facts").cloned(),
            raw: matches.get_flag("raw"),
            show: all(matches, "show").cloned().collect(),
            output_dir: matches.get_one("output-dir").cloned(),
            count: matches.get_flag("count"),
            format: match choice("format") {
                Some("json") => Format::Json,
                Some("dot") => Format::Dot,
                _ => Format::Text,
            },
            message_format: match choice("message-format") {
                Some("short") => MessageFormat::Short,
                Some("json") => MessageFormat::Json,
                _ => MessageFormat::Human,
            },
            stats: matches.get_flag("stats"),
            options: Options {
                max_steps: matches.get_one("max-steps").copied(),
                verify: matches.get_flag("verify"),
                provenance: !why.is_empty(),
                threads: *matches.get_one("jobs").expect("it has a default"),
            },
            why,
        };
        match flags.format {
            Format::Dot if flags.count || !flags.why.is_empty() => {
                Err("`--format dot` draws results; it cannot go with `--count` or `--why`".into())
            }
            Format::Dot | Format::Json if flags.output_dir.is_some() && !flags.count => {
                Err("`-D` writes rows, which have one format; leave out `--format`".into())
            }
            _ => Ok(flags),
        }
    }
}

fn all<'m, T>(matches: &'m ArgMatches, id: &str) -> impl Iterator<Item = &'m T>
where
    T: Clone + Send + Sync + 'static,
{
    matches.get_many(id).into_iter().flatten()
}

fn input_flags(inputs: &[Input], matches: &ArgMatches) -> Result<Vec<InputFlags>, String> {
    let mut flags = vec![InputFlags::default(); inputs.len()];
    if let Some(file) = matches.get_one::<PathBuf>("file") {
        let [only] = &mut flags[..] else { return Err(stray_file(inputs, file)) };
        only.file = Some(file.clone());
    }
    for (name, file) in all::<(String, PathBuf)>(matches, "input") {
        if flags[input_position(inputs, name)?].file.replace(file.clone()).is_some() {
            return Err(format!("input `{name}` is given twice"));
        }
    }
    if flags.iter().filter(|input| input.file.as_deref().is_some_and(is_stream)).count() > 1 {
        return Err("only one input can be read from standard input".into());
    }
    for (name, lines) in all::<(Option<String>, u64)>(matches, "skip-lines") {
        match name {
            Some(name) => flags[input_position(inputs, name)?].skip_lines = Some(*lines),
            None => flags.iter_mut().for_each(|input| _ = input.skip_lines.get_or_insert(*lines)),
        }
    }
    Ok(flags)
}

fn stray_file(inputs: &[Input], file: &Path) -> String {
    let file = file.display();
    match inputs.len() {
        0 => format!("the spec has no input to read from `{file}`"),
        count => format!(
            "the spec has {count} inputs, so `{file}` needs a name: use `--input NAME=FILE` or `-F DIR`"
        ),
    }
}

fn input_position(inputs: &[Input], name: &str) -> Result<usize, String> {
    inputs.iter().position(|input| input.name == name).ok_or_else(|| {
        let known = inputs.iter().map(|input| input.name.to_owned());
        format!("the spec has no input `{name}`; {}", names::suggest(name, known, "inputs"))
    })
}

/// The end of `--help`: this spec's inputs and results, and examples that use their names.
fn epilogue(manifest: &Manifest, program: &str) -> String {
    let mut lines = Vec::new();
    if !manifest.inputs.is_empty() {
        lines.push("Inputs:".to_owned());
        lines.extend(manifest.inputs.iter().map(|input| match input.columns {
            Some(columns) => format!("  {}: rows of {}", input.name, names::of_columns(columns)),
            None => format!("  {}: a whole file", input.name),
        }));
        lines.push(String::new());
    }
    let shown = manifest.results.iter().filter(|result| result.by_default);
    let shown: Vec<_> = shown.map(names::label).collect();
    if !shown.is_empty() {
        lines.push(format!("Shown by default: {}\n", shown.join(", ")));
    }
    let command = match manifest.inputs.len() {
        0 => program.to_owned(),
        1 => format!("{program} FILE"),
        _ => format!("{program} -F facts"),
    };
    let result = shown.first().map_or("NAME", String::as_str);
    lines.push(format!("Examples:\n  {command}\n  {command} --show {result} --format json"));
    lines.push(format!("  {command} -D results"));
    lines.join("\n")
}
