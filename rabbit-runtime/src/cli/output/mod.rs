//! Writes results in the form that the flags ask for.

mod dot;
mod draft;
mod folder;
pub(super) mod json;
mod rows;
mod solved;
mod text;
mod why;

use std::io::{self, Write};

use self::rows::Quoting;
pub(super) use self::solved::Solved;
use self::solved::{Failure, Written};
use super::flags::{Flags, Format, is_stream};
use super::names::{Question, Shown};
use super::warn::Warn;
use crate::Result;
use crate::report::Analyzer;

/// Writes the shown results, and answers the questions. A reader that closes `out` has seen all
/// that it wants, which is no error.
pub(super) fn write(
    analyzer: &dyn Analyzer,
    flags: &Flags,
    shown: &[Shown],
    questions: &[Question],
    out: &mut dyn Write,
    warn: Warn<'_>,
) -> Result<()> {
    let quoting = if flags.raw { Quoting::Never(warn) } else { Quoting::AsNeeded };
    let results = shown.iter().map(|shown| Solved::new(analyzer, shown));
    let results = results.collect::<Result<Vec<_>>>()?;
    if let Some(path) = flags.output_dir.as_deref().filter(|path| !is_stream(path)) {
        folder::write(path, &results, quoting, warn)?;
    }
    let printed = print(analyzer, flags, &results, questions, quoting, out);
    match printed.and_then(|()| Ok(out.flush()?)) {
        Err(Failure::Stream(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed.map_err(|failure| failure.into_error("the results")),
    }
}

fn print(
    analyzer: &dyn Analyzer,
    flags: &Flags,
    results: &[Solved<'_>],
    questions: &[Question],
    quoting: Quoting<'_>,
    out: &mut dyn Write,
) -> Written {
    let asked = questions.iter().map(|question| Solved::new(analyzer, &question.result));
    let asked = asked.collect::<Result<Vec<_>>>()?;
    let mut answers = Vec::new();
    for (result, question) in asked.iter().zip(questions) {
        answers.extend(why::answers(result, question.point.as_deref())?);
    }
    match (flags.format, flags.output_dir.as_deref()) {
        (Format::Json, _) if flags.count => json::write_counts(out, results),
        (_, _) if flags.count => text::write_counts(out, results),
        (_, Some(path)) if is_stream(path) => results.iter().try_for_each(|result| {
            rows::write(out, result, (results.len() > 1).then_some(&result.shown.label), quoting)
        }),
        (_, Some(_)) => Ok(()),
        (Format::Text, None) => text::write(out, results, &answers),
        (Format::Json, None) => json::write(out, results, &answers),
        (Format::Dot, None) => dot::write(out, results, !flags.show.is_empty()),
    }
}
