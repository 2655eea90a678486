//! An analyzer whose results are given, and a way to run the command line on it.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::View::{self, *};
use crate::cli::console::{Console, render};
use crate::cli::flags::Flags;
use crate::cli::{Manifest, Session};
use crate::report::{
    Analyzer, Entry, Explanation, Form, Link, Picture, Report, Shape, Showable, Statistic,
};
use crate::{Error, ErrorKind, Place, Result};

pub const PLACE: Place = Place::new("demo.rbt", 3, 5);

const fn showable(name: &'static str, shape: Shape, by_default: bool) -> Showable {
    Showable {
        analysis: "Demo",
        name,
        place: Place::new("demo.rbt", 9, 7),
        last: true,
        by_default,
        shape,
    }
}

pub static DEMO: Manifest = Manifest {
    name: "demo",
    about: "A demonstration",
    results: &[
        showable("value", Shape::Value, false),
        showable("C", Shape::Points, true),
        showable("f", Shape::Arguments, false),
        showable("X", Shape::Variables, true),
        showable("Safe", Shape::Query, true),
        showable("broken", Shape::Value, false),
        Showable { analysis: "Base", last: false, ..showable("early", Shape::Value, false) },
    ],
    inputs: &[],
    sorts_rows: false,
};

pub fn symbol(text: &str) -> View<'_> {
    Symbol(0, text)
}

fn entry<'a>(key: View<'a>, value: View<'a>) -> Entry<'a> {
    Entry { key: Some(key), pre: None, value }
}

fn points() -> Vec<Entry<'static>> {
    let state = |low| Map(vec![(symbol("x"), Tuple(vec![Int(low), Int(9)]))], None);
    vec![
        Entry { pre: Some(Map(vec![], None)), ..entry(symbol("start"), state(0)) },
        Entry { pre: Some(state(0)), ..entry(symbol("a \"b\" & c"), state(1)) },
    ]
}

/// The results of [`DEMO`]. It holds the one called `value`.
pub struct Demo<'a>(pub View<'a>);

impl Analyzer for Demo<'_> {
    fn solve(&self, results: &[usize], started: &dyn Fn(&'static str)) -> Result<Vec<Statistic>> {
        let solve = |&result: &usize| {
            let name = DEMO.results[result].name;
            started(name);
            Statistic { name, time: Duration::from_millis(1500), evaluations: 12, unknowns: 4 }
        };
        Ok(results.iter().map(solve).collect())
    }

    fn report(&self, result: usize) -> Result<Box<dyn Report + '_>> {
        let plain = |value| vec![Entry { key: None, pre: None, value }];
        let name = DEMO.results[result].name;
        let entries = match name {
            "C" => points(),
            "f" => vec![entry(Tuple(vec![Int(1), symbol("f:2")]), Top)],
            "X" => vec![entry(Tuple(vec![Int(1), symbol("@p")]), Set(vec![symbol("heap")]))],
            "Safe" => plain(Set(vec![symbol("start")])),
            _ => plain(self.0.clone()),
        };
        Ok(Box::new(Given { name, entries }))
    }
}

struct Given<'a> {
    name: &'static str,
    entries: Vec<Entry<'a>>,
}

impl Report for Given<'_> {
    fn count(&self) -> Result<u64> {
        Ok(self.entries.len() as u64)
    }

    fn entries(&self, _: Form, visit: &mut dyn FnMut(Entry<'_>) -> Result<()>) -> Result<()> {
        self.entries.iter().cloned().try_for_each(visit)?;
        match self.name {
            "broken" => Err(Error::new(ErrorKind::InfiniteSet, "no end").at(&PLACE)),
            _ => Ok(()),
        }
    }

    fn picture(&self) -> Result<Option<Picture<'_>>> {
        let holds = (self.name == "Safe").then(|| vec![0]);
        let picture = Picture {
            equation: "C",
            points: points(),
            edges: vec![(0, 1), (1, 1)],
            last: vec![false, true],
            holds,
        };
        Ok(matches!(self.name, "C" | "Safe").then_some(picture))
    }

    fn subjects(&self) -> Result<Vec<Option<View<'_>>>> {
        let entries = if self.name == "Safe" { points() } else { self.entries.clone() };
        Ok(entries.into_iter().map(|entry| entry.key).collect())
    }

    fn explain(&self, subject: usize) -> Result<Option<Explanation<'_>>> {
        let link = |depth, constraint: &str| Link {
            depth,
            constraint: constraint.into(),
            concluded: depth == 0,
            place: PLACE,
        };
        Ok(Some(match self.name {
            "Safe" => Explanation::Path { holds: subject == 0, steps: points(), loops_to: Some(1) },
            _ => Explanation::Elements(vec![(
                symbol("heap"),
                vec![link(0, "X <- Y"), link(1, "Y <- Z")],
            )]),
        }))
    }
}

/// A stream whose text can be read after it has been given away.
#[derive(Clone, Default)]
pub struct Captured(Arc<Mutex<Vec<u8>>>);

impl Captured {
    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs a command line that writes to `out`, and gives its standard error.
pub fn run_into(
    manifest: &'static Manifest,
    words: &[&str],
    out: impl Write + 'static,
    run: impl FnOnce(&mut Session) -> Result<()>,
) -> String {
    let words = ["demo"].iter().chain(words).map(Into::into).collect();
    let flags = match Flags::parse(manifest, words) {
        Ok(flags) => flags,
        Err(usage) => return format!("status {}: {usage}", usage.exit_code()),
    };
    let messages = Captured::default();
    let console = Console::new(flags.message_format, Box::new(messages.clone()));
    let session = Session::new(manifest, &flags, console, Box::new(out));
    let failure = session.and_then(|mut session| run(&mut session)).err();
    let failure = failure.map(|error| render(flags.message_format, "error", &error));
    messages.text() + &failure.unwrap_or_default()
}

/// What the command line prints for [`Demo`]: standard output, then standard error.
pub fn printed(words: &[&str], value: View<'_>) -> String {
    let out = Captured::default();
    let messages = run_into(&DEMO, words, out.clone(), |session| session.finish(&Demo(value)));
    out.text() + &messages
}
