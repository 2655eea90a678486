//! Finds the point that `--why` names, and has it explained.

use super::solved::Solved;
use crate::cli::names;
use crate::report::{Explanation, Shape};
use crate::{Error, ErrorKind, Result, View};

pub(super) struct Answer<'a> {
    pub name: &'a str,
    /// The point or index.
    pub subject: Option<View<'a>>,
    pub explanation: Explanation<'a>,
}

/// Explains each subject that prints as `point`. Two can, since casts do not show.
pub(super) fn answers<'a>(result: &'a Solved<'_>, point: Option<&str>) -> Result<Vec<Answer<'a>>> {
    let name = &result.shown.label;
    let subjects = result.subjects()?;
    let mut answers = Vec::new();
    for position in find(&subjects, point) {
        let subject = subjects[position].clone();
        let explanation = result.explain(position)?;
        answers.extend(explanation.map(|explanation| Answer { name, subject, explanation }));
    }
    if !answers.is_empty() {
        return Ok(answers);
    }
    let (noun, plural) = match result.shown.shape {
        Shape::Query => ("point", "points"),
        _ => ("index", "indexes"),
    };
    let known = subjects.iter().flatten().map(View::to_string);
    let help = match subjects[..] {
        [None] => format!("it has no index, so ask `--why {name}`"),
        _ => names::suggest(point.unwrap_or_default().trim(), known, plural),
    };
    let message = match point {
        Some(point) => format!("`{name}` has no {noun} `{}`", point.trim()),
        None => format!("`--why` needs the {noun} to explain, as in `{name}@POINT`"),
    };
    Err(Error::new(ErrorKind::UnknownName, message).with_help(help))
}

/// The positions of the subjects that `point` spells exactly, or if none, loosely.
fn find(subjects: &[Option<View<'_>>], point: Option<&str>) -> Vec<usize> {
    let positions = |is_meant: &dyn Fn(Option<&View<'_>>) -> bool| {
        (0..subjects.len()).filter(|&at| is_meant(subjects[at].as_ref())).collect::<Vec<_>>()
    };
    let Some(point) = point else { return positions(&|subject| subject.is_none()) };
    let exact = positions(&|subject| subject.is_some_and(|it| spells(point.trim(), it)));
    if !exact.is_empty() {
        return exact;
    }
    let point = loosely(point);
    positions(&|subject| subject.is_some_and(|it| loosely(&it.to_string()) == point))
}

fn spells(text: &str, view: &View<'_>) -> bool {
    match view {
        View::Summand(_, value) => spells(text, value),
        View::Symbol(_, name) if *name == text => true,
        _ => view.to_string() == text,
    }
}

/// Without what a shell makes hard to type: quotes, parentheses, and spaces after commas.
fn loosely(text: &str) -> String {
    let text = text.replace(['"', '(', ')'], "");
    text.split(',').map(str::trim).collect::<Vec<_>>().join(",")
}
