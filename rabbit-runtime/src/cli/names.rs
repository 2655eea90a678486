//! Finds the results that flags name, and suggests names for those that do not exist.

use super::manifest::Column;
use crate::report::{Shape, Showable};
use crate::{Error, ErrorKind, Place, Result};

/// A result, with the name under which it is reported.
#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub label: String,
    pub position: usize,
    pub shape: Shape,
    pub place: Place,
}

impl Shown {
    fn new(label: String, position: usize, result: &Showable) -> Self {
        Self { label, position, shape: result.shape, place: result.place }
    }

    /// Puts an error that has no place at the declaration of this result.
    pub fn locate(&self, mut error: Error) -> Error {
        if error.kind() == ErrorKind::InfiniteSet && error.location().is_none() {
            error = error.with_help(format!("it is in `{}`, which cannot be listed", self.label));
        }
        error.or_at(&self.place)
    }
}

/// What one `--why` asks.
#[derive(Clone, Debug)]
pub(super) struct Question {
    pub result: Shown,
    pub point: Option<String>,
}

/// The shortest name of a result.
pub(super) fn label(result: &Showable) -> String {
    if result.last { result.name.to_owned() } else { qualified(result) }
}

fn qualified(result: &Showable) -> String {
    format!("{}.{}", result.analysis, result.name)
}

pub(super) fn of_columns(columns: &[Column]) -> String {
    columns.iter().map(|column| column.name).collect::<Vec<_>>().join(", ")
}

/// The results that are shown when none is named.
pub(super) fn defaults(results: &[Showable]) -> Vec<Shown> {
    let shown = results.iter().enumerate().filter(|(_, result)| result.by_default);
    shown.map(|(position, result)| Shown::new(label(result), position, result)).collect()
}

/// The results that `--show` names, each once.
pub(super) fn shown(results: &[Showable], names: &[String]) -> Result<Vec<Shown>> {
    let is_first = |&(position, name): &(usize, &String)| !names[..position].contains(name);
    names.iter().enumerate().filter(is_first).map(|(_, name)| find(results, name)).collect()
}

/// Reads `NAME@POINT` or `NAME`.
pub(super) fn question(results: &[Showable], text: &str) -> Result<Question> {
    let (name, point) = match text.split_once('@') {
        Some((name, point)) => (name, Some(point.to_owned())),
        None => (text, None),
    };
    let result = find(results, name.trim())?;
    if !has_explanations(result.shape) {
        let message = format!("`{}` is not a query or a constraint variable", result.label);
        let others = results.iter().filter(|other| has_explanations(other.shape)).map(label);
        let help = suggest(name, others, "results that `--why` explains");
        return Err(Error::new(ErrorKind::UnknownName, message).with_help(help));
    }
    Ok(Question { result, point })
}

fn has_explanations(shape: Shape) -> bool {
    matches!(shape, Shape::Query | Shape::Variables)
}

fn find(results: &[Showable], name: &str) -> Result<Shown> {
    // A later declaration hides an earlier one.
    let found = results.iter().rposition(|it| label(it) == name || qualified(it) == name);
    if let Some(position) = found {
        return Ok(Shown::new(name.to_owned(), position, &results[position]));
    }
    let help = match results.iter().rfind(|result| result.name == name) {
        Some(earlier) => format!("did you mean `{}`?", qualified(earlier)),
        None => suggest(name, results.iter().map(label), "results"),
    };
    Err(Error::new(ErrorKind::UnknownName, format!("no result is named `{name}`")).with_help(help))
}

/// Names the candidates that are nearest to `wanted`. `plural` says what they are.
pub(super) fn suggest(
    wanted: &str,
    candidates: impl Iterator<Item = String>,
    plural: &str,
) -> String {
    const MOST_SUGGESTED: usize = 5;
    const MOST_LISTED: usize = 10;

    let wanted = comparable(wanted);
    let distance = |name: &str| strsim::generic_levenshtein(&wanted, &comparable(name));
    let mut ranked: Vec<_> = candidates.map(|name| (distance(&name), name)).collect();
    ranked.sort_by_key(|&(distance, _)| distance);
    let list = |count| {
        let names = ranked.iter().take(count).map(|(_, name)| format!("`{}`", clip(name, 60)));
        names.collect::<Vec<_>>().join(", ")
    };
    let close = ranked.partition_point(|&(distance, _)| distance <= wanted.len().div_ceil(3));
    match (close, ranked.len()) {
        (_, 0) => format!("there are no {plural}"),
        (0, ..=MOST_LISTED) => format!("the {plural} are {}", list(MOST_LISTED)),
        (0, count) => format!("the nearest of the {count} {plural} are {}", list(MOST_SUGGESTED)),
        (1, _) => format!("did you mean {}?", list(1)),
        _ => format!("did you mean one of {}?", list(close.min(MOST_SUGGESTED))),
    }
}

/// The start of a name, without case or quotes. The cut bounds the cost of an edit distance.
fn comparable(name: &str) -> Vec<char> {
    name.chars().filter(|&it| it != '"').flat_map(char::to_lowercase).take(100).collect()
}

/// At most `most` characters of `text`, and an ellipsis if there were more.
pub(super) fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
