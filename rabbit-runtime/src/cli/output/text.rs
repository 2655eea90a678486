//! Results and explanations as lines of Rabbit's notation.

use std::io::{self, Write};

use super::solved::{Solved, Written};
use super::why::Answer;
use crate::View;
use crate::report::{Entry, Explanation, Form, Link, Shape};

pub(super) fn write(
    out: &mut dyn Write,
    results: &[Solved<'_>],
    answers: &[Answer<'_>],
) -> Written {
    for result in results {
        let name = &result.shown.label;
        let shape = result.shown.shape;
        result.each_entry(Form::Notation, |entry| write_entry(out, name, shape, entry))?;
    }
    Ok(answers.iter().try_for_each(|answer| write_answer(out, answer))?)
}

pub(super) fn write_counts(out: &mut dyn Write, results: &[Solved<'_>]) -> Written {
    for result in results {
        writeln!(out, "{}\t{}", result.shown.label, result.count()?)?;
    }
    Ok(())
}

fn write_entry(out: &mut dyn Write, name: &str, shape: Shape, entry: &Entry<'_>) -> io::Result<()> {
    let Entry { key, pre, value } = entry;
    match (shape, key) {
        (_, None) => writeln!(out, "{name} = {value}"),
        (Shape::Points, Some(point)) => {
            if let Some(pre) = pre {
                writeln!(out, "pre {name} @ {point} = {pre}")?;
            }
            writeln!(out, "post {name} @ {point} = {value}")
        }
        (Shape::Arguments, Some(argument)) => writeln!(out, "{name} {argument} = {value}"),
        (_, Some(index)) => writeln!(out, "{name} @ {index} = {value}"),
    }
}

fn write_answer(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let subject = match &answer.subject {
        Some(point) => format!("{} @ {point}", answer.name),
        None => answer.name.to_owned(),
    };
    match &answer.explanation {
        Explanation::Path { holds, steps, loops_to } => {
            let evidence = match (steps.len() > 1 || loops_to.is_some(), holds) {
                (false, _) => "",
                (true, true) => ", as this path shows",
                (true, false) => ", as this counterexample shows",
            };
            writeln!(out, "{subject} is {holds}{evidence}:")?;
            write_path(out, steps, *loops_to)
        }
        Explanation::Elements(elements) if elements.is_empty() => {
            writeln!(out, "{subject} is empty")
        }
        Explanation::Elements(elements) => elements.iter().try_for_each(|(element, links)| {
            writeln!(out, "{subject} has {element}:")?;
            links.iter().try_for_each(|link| write_link(out, link))
        }),
    }
}

fn write_path(out: &mut dyn Write, steps: &[Entry<'_>], loops_to: Option<usize>) -> io::Result<()> {
    let point = |step: &Entry<'_>| step.key.as_ref().map(View::to_string).unwrap_or_default();
    for step in steps {
        let pre = step.pre.as_ref().map(|pre| format!("pre = {pre}, ")).unwrap_or_default();
        writeln!(out, "  {}: {pre}post = {}", point(step), step.value)?;
    }
    loops_to.map_or(Ok(()), |step| writeln!(out, "  back to {}, forever", point(&steps[step])))
}

fn write_link(out: &mut dyn Write, link: &Link) -> io::Result<()> {
    /// Deeper links say their depth, so that output is linear in the length of a derivation.
    const DEEPEST_INDENT: usize = 20;

    let Link { depth, constraint, concluded, place } = link;
    let indent = "  ".repeat(1 + DEEPEST_INDENT.min(*depth));
    let level = if *depth > DEEPEST_INDENT { format!("[{depth}] ") } else { String::new() };
    let origin = if *concluded { "by the rule" } else { "stated" };
    writeln!(out, "{indent}{level}{constraint}    ({origin} at {place})")
}
