//! Results and explanations as one JSON object.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io::{self, Write};

use super::solved::{Solved, Written};
use super::why::Answer;
use crate::View;
use crate::report::{Entry, Explanation, Form, Link, Shape};

/// Writes an object with a member for each result, and one for each answer.
pub(super) fn write(
    out: &mut dyn Write,
    results: &[Solved<'_>],
    answers: &[Answer<'_>],
) -> Written {
    let mut object = Lines::open(out, "{", "  ")?;
    for result in results {
        write!(object.next_line()?, "{}: ", Quoted(&result.shown.label))?;
        write_result(object.out, result)?;
    }
    if !answers.is_empty() {
        // No result can have this name.
        object.next_line()?.write_all(br#""--why": "#)?;
        let mut array = Lines::open(object.out, "[", "    ")?;
        for answer in answers {
            write!(array.next_line()?, "{}", Json(answer))?;
        }
        array.close("]")?;
    }
    Ok(object.close("}\n")?)
}

pub(super) fn write_counts(out: &mut dyn Write, results: &[Solved<'_>]) -> Written {
    let mut object = Lines::open(out, "{", "  ")?;
    for result in results {
        write!(object.next_line()?, "{}: {}", Quoted(&result.shown.label), result.count()?)?;
    }
    Ok(object.close("}\n")?)
}

fn write_result(out: &mut dyn Write, result: &Solved<'_>) -> Written {
    let shape = result.shown.shape;
    if matches!(shape, Shape::Value | Shape::Query) {
        return result.each_entry(Form::Notation, |entry| write!(out, "{}", Json(&entry.value)));
    }
    let mut array = Lines::open(out, "[", "    ")?;
    result.each_entry(Form::Notation, |entry| {
        write!(array.next_line()?, "{}", entry_object(shape, entry))
    })?;
    Ok(array.close("]")?)
}

/// An array or object that is being written with one member to a line.
struct Lines<'o> {
    out: &'o mut dyn Write,
    indent: &'static str,
    is_empty: bool,
}

impl<'o> Lines<'o> {
    fn open(out: &'o mut dyn Write, bracket: &str, indent: &'static str) -> io::Result<Self> {
        out.write_all(bracket.as_bytes())?;
        Ok(Self { out, indent, is_empty: true })
    }

    fn next_line(&mut self) -> io::Result<&mut dyn Write> {
        let comma = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        write!(self.out, "{comma}\n{}", self.indent)?;
        Ok(self.out)
    }

    fn close(self, bracket: &str) -> io::Result<()> {
        if !self.is_empty {
            write!(self.out, "\n{}", &self.indent[2..])?;
        }
        self.out.write_all(bracket.as_bytes())
    }
}

/// Text as a JSON string.
pub(in crate::cli) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        let mut rest = self.0;
        while let Some(at) = rest.find(|it| matches!(it, '"' | '\\' | ..' ')) {
            f.write_str(&rest[..at])?;
            match rest.as_bytes()[at] {
                b'\n' => f.write_str("\\n")?,
                b'\t' => f.write_str("\\t")?,
                control @ ..b' ' => write!(f, "\\u{control:04x}")?,
                other => write!(f, "\\{}", char::from(other))?,
            }
            rest = &rest[at + 1..];
        }
        write!(f, "{rest}\"")
    }
}

struct Json<'a, T>(&'a T);

fn array<'a, T, D: Display>(items: &'a [T], show: impl Fn(&'a T) -> D) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('[')?;
        for (position, item) in items.iter().enumerate() {
            write!(f, "{}{}", if position > 0 { ", " } else { "" }, show(item))?;
        }
        f.write_char(']')
    })
}

impl Display for Json<'_, View<'_>> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            View::Bottom | View::Top => write!(f, r#"{{"extreme": "{}"}}"#, self.0),
            View::Int(_) | View::Bool(_) => self.0.fmt(f),
            View::Symbol(_, text) => Quoted(text).fmt(f),
            View::Word(_, text) => Quoted(text).fmt(f),
            View::Summand(_, value) => Json(&**value).fmt(f),
            View::Tuple(items) | View::Set(items) => array(items, Json).fmt(f),
            View::AllBut(missing) => write!(f, r#"{{"all_but": {}}}"#, array(missing, Json)),
            View::Map(entries, default) => {
                let pair = |(key, value): &(_, _)| format!("[{}, {}]", Json(key), Json(value));
                write!(f, r#"{{"entries": {}"#, array(entries, pair))?;
                if let Some(value) = default {
                    write!(f, r#", "default": {}"#, Json(&**value))?;
                }
                f.write_char('}')
            }
        }
    }
}

fn entry_object(shape: Shape, entry: &Entry<'_>) -> impl Display {
    let (key_name, value_name) = match shape {
        Shape::Arguments => ("argument", "value"),
        Shape::Variables => ("index", "value"),
        Shape::Points | Shape::Query | Shape::Value => ("point", "post"),
    };
    fmt::from_fn(move |f| {
        f.write_char('{')?;
        for (name, view) in [(key_name, &entry.key), ("pre", &entry.pre)] {
            view.iter().try_for_each(|view| write!(f, r#""{name}": {}, "#, Json(view)))?;
        }
        write!(f, r#""{value_name}": {}}}"#, Json(&entry.value))
    })
}

impl Display for Json<'_, Answer<'_>> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Answer { name, subject, explanation } = self.0;
        write!(f, r#"{{"name": {}"#, Quoted(name))?;
        subject.iter().try_for_each(|point| write!(f, r#", "at": {}"#, Json(point)))?;
        match explanation {
            Explanation::Path { holds, steps, loops_to } => {
                let steps = array(steps, |step| entry_object(Shape::Points, step));
                write!(f, r#", "holds": {holds}, "path": {steps}"#)?;
                loops_to.iter().try_for_each(|step| write!(f, r#", "loops_to": {step}"#))?;
            }
            Explanation::Elements(elements) => {
                let elements = array(elements, |(element, links)| {
                    format!(r#"{{"element": {}, "links": {}}}"#, Json(element), array(links, Json))
                });
                write!(f, r#", "elements": {elements}"#)?;
            }
        }
        f.write_char('}')
    }
}

impl Display for Json<'_, Link> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Link { depth, constraint, concluded, place } = self.0;
        let constraint = Quoted(constraint);
        let file = Quoted(place.file);
        write!(f, r#"{{"depth": {depth}, "constraint": {constraint}, "concluded": {concluded}, "#)?;
        write!(f, r#""file": {file}, "line": {}, "column": {}}}"#, place.line, place.column)
    }
}
