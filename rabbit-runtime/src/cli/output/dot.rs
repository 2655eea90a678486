//! Indexed equations and queries as a Graphviz graph.

use std::io::{self, Write};

use super::solved::{Solved, Written};
use crate::cli::names::clip;
use crate::report::{Entry, Picture};
use crate::{Error, ErrorKind};

/// The characters in a line of a label, not counting its indent.
const WIDTH: usize = 60;
/// The characters in each of a label's four paragraphs. Graphviz refuses a string of more than
/// 16,384 bytes, and a character takes at most five once it is escaped.
const LONGEST_PARAGRAPH: usize = 10 * WIDTH;

/// An equation's picture, and for each point the queries that hold there.
struct Drawing<'a> {
    picture: Picture<'a>,
    marks: Vec<Vec<&'a str>>,
}

/// Draws the results. One that has no picture is left out, unless it `was_named`.
pub(super) fn write(out: &mut dyn Write, results: &[Solved<'_>], was_named: bool) -> Written {
    let mut drawings = Vec::new();
    for result in results {
        let name = &result.shown.label;
        match result.picture()? {
            Some(picture) => add(&mut drawings, name, picture),
            None if was_named => return Err(undrawable(format!("`{name}` has no points")).into()),
            None => {}
        }
    }
    if drawings.is_empty() {
        return Err(undrawable("no shown result has points".into()).into());
    }
    writeln!(out, "digraph {{\n  node [shape=box, fontname=\"monospace\"];")?;
    for (number, drawing) in drawings.iter().enumerate() {
        write_drawing(out, number, drawing)?;
    }
    Ok(writeln!(out, "}}")?)
}

fn undrawable(message: String) -> Error {
    Error::new(ErrorKind::Output, message + " to draw")
        .with_help("`--format dot` draws indexed equations and queries")
}

/// Results about one equation share a drawing.
fn add<'a>(drawings: &mut Vec<Drawing<'a>>, name: &'a str, mut picture: Picture<'a>) {
    let holds = picture.holds.take().unwrap_or_default();
    let position = drawings.iter().position(|drawing| is_same(&drawing.picture, &picture));
    let position = position.unwrap_or_else(|| {
        drawings.push(Drawing { marks: vec![Vec::new(); picture.points.len()], picture });
        drawings.len() - 1
    });
    for point in holds {
        drawings[position].marks[point].push(name);
    }
}

/// Equations of two analyses can have one name.
fn is_same(left: &Picture<'_>, right: &Picture<'_>) -> bool {
    let is_equal =
        |(a, b): (&Entry<'_>, &Entry<'_>)| (&a.key, &a.pre, &a.value) == (&b.key, &b.pre, &b.value);
    (left.equation, left.points.len(), &left.edges)
        == (right.equation, right.points.len(), &right.edges)
        && left.points.iter().zip(&right.points).all(is_equal)
}

fn write_drawing(out: &mut dyn Write, number: usize, drawing: &Drawing<'_>) -> io::Result<()> {
    let Drawing { picture, marks } = drawing;
    let title = escape(&clip(picture.equation, WIDTH));
    writeln!(out, "  subgraph cluster_{number} {{\n    label=\"{title}\";")?;
    for (position, (point, marks)) in picture.points.iter().zip(marks).enumerate() {
        let style = if marks.is_empty() { "" } else { ", style=filled, fillcolor=\"#d9f0d3\"" };
        let border = if picture.last[position] { ", peripheries=2" } else { "" };
        let label = label(point, marks);
        writeln!(out, "    p{number}_{position} [label=\"{label}\"{style}{border}];")?;
    }
    for (from, to) in &picture.edges {
        writeln!(out, "    p{number}_{from} -> p{number}_{to};")?;
    }
    writeln!(out, "  }}")
}

fn label(point: &Entry<'_>, marks: &[&str]) -> String {
    let paragraphs = [
        point.key.as_ref().map(|key| key.to_string()),
        point.pre.as_ref().map(|pre| format!("pre  {pre}")),
        Some(format!("post {}", point.value)),
        (!marks.is_empty()).then(|| format!("holds: {}", marks.join(", "))),
    ];
    let lines = paragraphs.iter().flatten().flat_map(|text| wrap(&clip(text, LONGEST_PARAGRAPH)));
    // In a label, `\l` ends a line that is set flush left.
    lines.map(|line| escape(&line) + "\\l").collect()
}

/// Breaks text after commas, and wherever a line would be too wide without one.
fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in text.split_inclusive(", ").flat_map(cut) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + piece.chars().count() <= WIDTH => *line += piece,
            Some(_) => lines.push(format!("     {piece}")),
            None => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// Cuts text into pieces of at most [`WIDTH`] characters.
fn cut(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text.char_indices().nth(WIDTH).map_or(text.len(), |(end, _)| end);
        let (piece, rest) = text.split_at(end);
        text = rest;
        (!piece.is_empty()).then_some(piece)
    })
}

/// Graphviz reads HTML entities in any label. It copies U+FFFE and U+FFFF into SVG, which cannot
/// hold them.
fn escape(text: &str) -> String {
    let text = text.replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::View;

    /// A drawing of one point, in which every text is `text`.
    fn drawn(text: &'static str) -> String {
        let view = View::Word(0, text.into());
        let point = Entry { key: Some(view.clone()), pre: Some(view.clone()), value: view };
        let picture = Picture {
            equation: text,
            points: vec![point],
            edges: Vec::new(),
            last: vec![true],
            holds: None,
        };
        let mut out = Vec::new();
        write_drawing(&mut out, 0, &Drawing { picture, marks: vec![vec![text]] }).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn no_label_is_longer_than_graphviz_reads() {
        for piece in ["&", "𝒳", "\"", "\\", "&, ", "x"] {
            let drawing = drawn(piece.repeat(20_000).leak());
            assert!(drawing.lines().all(|line| line.len() < 16_384), "{piece}");
        }
    }

    #[test]
    fn a_text_without_commas_is_wrapped_too() {
        let lines = wrap(&"가".repeat(2 * WIDTH + 1));
        let widths: Vec<_> = lines.iter().map(|line| line.trim().chars().count()).collect();
        assert_eq!(widths, [WIDTH, WIDTH, 1]);
    }

    #[test]
    fn a_label_has_only_characters_that_svg_can_hold() {
        assert!(!drawn("a\u{FFFE}\u{FFFF}").contains(['\u{FFFE}', '\u{FFFF}']));
    }
}
