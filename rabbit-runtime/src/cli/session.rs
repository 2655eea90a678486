//! One run of an analyzer, from its flags to its output.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use super::console::Console;
use super::flags::{Flags, is_stream};
use super::input::{self, Job, Rows, Source};
use super::manifest::Manifest;
use super::names::{self, Question, Shown};
use super::output::{self, Solved};
use crate::report::{Analyzer, Statistic};
use crate::{Error, ErrorKind, Options, Result, Symbols};

/// One run of an analyzer. It gives the inputs, and takes the results.
pub struct Session {
    manifest: &'static Manifest,
    flags: Flags,
    shown: Vec<Shown>,
    questions: Vec<Question>,
    console: Console,
    out: Box<dyn Write>,
    started: Instant,
    exits: bool,
}

impl Session {
    /// Checks the names in the flags, so that a wrong one is reported before any work is done.
    pub(super) fn new(
        manifest: &'static Manifest,
        flags: &Flags,
        console: Console,
        out: Box<dyn Write>,
    ) -> Result<Self> {
        let shown = if flags.show.is_empty() && flags.why.is_empty() {
            names::defaults(manifest.results)
        } else {
            names::shown(manifest.results, &flags.show)?
        };
        let questions = flags.why.iter().map(|text| names::question(manifest.results, text));
        let questions = questions.collect::<Result<_>>()?;
        let flags = flags.clone();
        let started = Instant::now();
        Ok(Self { manifest, flags, shown, questions, console, out, started, exits: false })
    }

    /// Freeing a large solution piece by piece can take as long as finding it.
    pub(super) fn exit_when_finished(&mut self) {
        self.exits = true;
    }

    /// The settings that the flags ask for.
    pub fn options(&self) -> Options {
        self.flags.options.clone()
    }

    /// Reads the whole file of the input at this position in the manifest, and parses it. Text and
    /// value last as long as the process.
    pub fn parse_file<T, E: Display>(
        &mut self,
        input: usize,
        parse: impl FnOnce(&'static str) -> std::result::Result<T, E>,
    ) -> Result<&'static T> {
        let (file, text) = self.read_file(input)?;
        match parse(text.leak()) {
            Ok(value) => Ok(Box::leak(Box::new(value))),
            Err(cause) => Err(self.rejected(input, &file, &cause)),
        }
    }

    /// The error for an input that no file can hold, or else for its missing file.
    pub fn refuse_file(&self, input: usize) -> Error {
        let cause = "rows cannot hold a value of this type; name a reader after `with`";
        match self.read_file(input) {
            Ok((file, _)) => self.rejected(input, &file, &cause),
            Err(error) => error,
        }
    }

    fn read_file(&self, input: usize) -> Result<(String, String)> {
        let source = self.open(input)?;
        self.announce_reading();
        let file = source.name.clone();
        let place = &self.manifest.inputs[input].place;
        let text = source.read_all().map_err(|error| error.or_at(place))?;
        Ok((file, text))
    }

    fn rejected(&self, input: usize, file: &str, cause: &dyn Display) -> Error {
        let input = &self.manifest.inputs[input];
        let message = format!("cannot parse {file} as input `{}`: {cause}", input.name);
        Error::new(ErrorKind::BadInput, message).at(&input.place)
    }

    /// Reads every input that has columns, in the manifest's order. A
    /// [`Cell::Symbol`](super::Cell::Symbol) names one of `tables` by its position.
    ///
    /// # Panics
    ///
    /// Unless the manifest has `N` such inputs.
    pub fn read_rows<const N: usize>(&mut self, tables: &mut [&mut Symbols]) -> Result<[Rows; N]> {
        let rows = self.read_all_rows(tables)?;
        Ok(rows.try_into().unwrap_or_else(|_| panic!("the manifest has not {N} inputs of rows")))
    }

    /// The same, for any number of inputs.
    pub fn read_all_rows(&self, tables: &mut [&mut Symbols]) -> Result<Vec<Rows>> {
        let mut jobs = Vec::new();
        for (position, input) in self.manifest.inputs.iter().enumerate() {
            if let Some(columns) = input.columns {
                let skip_lines = self.flags.inputs[position].skip_lines;
                jobs.push(Job {
                    name: input.name,
                    place: input.place,
                    columns,
                    skip_lines,
                    is_raw: self.flags.raw,
                    source: self.open(position)?,
                });
            }
        }
        self.announce_reading();
        let sorted = self.manifest.sorts_rows || !self.questions.is_empty();
        let threads = self.flags.options.threads;
        input::load(jobs, tables, sorted, threads, &self.warner())
    }

    fn open(&self, input: usize) -> Result<Source> {
        let file = self.flags.inputs[input].file.as_deref();
        let folder = self.flags.facts.as_deref();
        let input = &self.manifest.inputs[input];
        let is_only = self.manifest.inputs.len() == 1;
        Source::find(input, is_only, file, folder, &self.warner())
    }

    fn warner(&self) -> impl Fn(Error) + Sync {
        let console = &self.console;
        move |warning| console.warn(&warning)
    }

    /// Someone may be typing standard input, and the display would write over it.
    fn announce_reading(&self) {
        if !self.flags.inputs.iter().any(|input| input.file.as_deref().is_some_and(is_stream)) {
            self.console.busy("reading the inputs".into());
        }
    }

    /// Solves what the flags ask for, and prints, counts, writes, draws or explains it. Under
    /// [`main`](super::main), success ends the process here.
    pub fn finish(&mut self, analyzer: &dyn Analyzer) -> Result<()> {
        let reading = self.started.elapsed();
        let asked = self.questions.iter().map(|question| &question.result);
        let mut needed: Vec<_> = self.shown.iter().chain(asked).map(|it| it.position).collect();
        needed.sort_unstable();
        needed.dedup();
        if needed.is_empty() {
            let warning = Error::new(ErrorKind::UnknownName, "the spec shows nothing by default");
            self.console.warn(&warning.with_help("name a value with `--show`"));
        }
        let statistics =
            analyzer.solve(&needed, &|name| self.console.busy(format!("solving {name}")))?;
        let solved = Instant::now();
        match &self.flags.output_dir {
            Some(folder) if !is_stream(folder) && !self.flags.count => {
                self.console.busy("writing the results".into());
            }
            _ => self.console.idle(),
        }
        let warn = |warning| self.console.warn(&warning);
        output::write(analyzer, &self.flags, &self.shown, &self.questions, &mut self.out, &warn)?;
        self.console.idle();
        if self.flags.stats {
            self.console.print(&statistics_table(reading, &statistics, solved.elapsed()));
            self.console.print(&sizes_table(analyzer, &self.shown)?);
        }
        if self.exits {
            std::process::exit(0);
        }
        Ok(())
    }
}

fn sizes_table(analyzer: &dyn Analyzer, shown: &[Shown]) -> Result<String> {
    let width = shown.iter().map(|it| it.label.chars().count()).fold(11, usize::max);
    let mut table = format!("\n{:width$} {:>9}\n", "result", "rows");
    for result in shown {
        let rows = Solved::new(analyzer, result)?.count()?;
        table += &format!("{:width$} {rows:>9}\n", result.label);
    }
    Ok(table)
}

fn statistics_table(reading: Duration, statistics: &[Statistic], writing: Duration) -> String {
    let width = statistics.iter().map(|it| it.name.chars().count()).fold(11, usize::max);
    let start = |name: &str, time: Duration| format!("{name:width$} {:>9.3}", time.as_secs_f64());
    let mut table = format!(
        "{:width$} {:>9} {:>12} {:>10}\n",
        "declaration", "seconds", "evaluations", "unknowns"
    );
    table += &format!("{}\n", start("(reading)", reading));
    for Statistic { name, time, evaluations, unknowns } in statistics {
        table += &format!("{} {evaluations:>12} {unknowns:>10}\n", start(name, *time));
    }
    table + &start("(writing)", writing) + "\n"
}
