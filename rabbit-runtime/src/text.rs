//! Rabbit's own notation for values.

use std::fmt::{self, Display, Formatter, Write};

use crate::View;

impl Display for View<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            View::Bottom => f.write_str("bottom"),
            View::Top => f.write_str("top"),
            View::Int(number) => write!(f, "{number}"),
            View::Bool(truth) => write!(f, "{truth}"),
            View::Symbol(_, text) if looks_like_a_name(text) => f.write_str(text),
            // A spec writes a symbol as Rust writes a string.
            View::Symbol(_, text) => write!(f, "{text:?}"),
            View::Word(_, text) => write_on_one_line(f, text),
            View::Summand(_, value) => value.fmt(f),
            View::Tuple(parts) => write_list(f, "(", parts, ")"),
            View::Set(elements) => write_list(f, "{", elements, "}"),
            View::AllBut(missing) if missing.is_empty() => f.write_str("top"),
            View::AllBut(missing) => write_list(f, "top - {", missing, "}"),
            View::Map(entries, default) => write_map(f, entries, default.as_deref()),
        }
    }
}

/// `top` and `bottom` are not names: bare, they would read as a lattice's extremes.
fn looks_like_a_name(text: &str) -> bool {
    let mut characters = text.chars();
    characters.next().is_some_and(|first| first.is_alphabetic() || first == '_')
        && characters.all(|next| next.is_alphanumeric() || matches!(next, '_' | '\''))
        && !matches!(text, "top" | "bottom" | "_" | "__")
}

/// A host's `Display` may write anything, but a result takes one line.
fn write_on_one_line(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    text.chars().try_for_each(|character| {
        if character.is_control() {
            write!(f, "{}", character.escape_debug())
        } else {
            f.write_char(character)
        }
    })
}

fn write_list(f: &mut Formatter<'_>, open: &str, items: &[View<'_>], close: &str) -> fmt::Result {
    f.write_str(open)?;
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            f.write_str(", ")?;
        }
        item.fmt(f)?;
    }
    f.write_str(close)
}

fn write_map(
    f: &mut Formatter<'_>,
    entries: &[(View<'_>, View<'_>)],
    default: Option<&View<'_>>,
) -> fmt::Result {
    f.write_char('{')?;
    let mut separator = "";
    for (key, value) in entries {
        write!(f, "{separator}{key} => {value}")?;
        separator = ", ";
    }
    if let Some(value) = default {
        write!(f, "{separator}_ => {value}")?;
    }
    f.write_char('}')
}

#[cfg(test)]
mod tests {
    use crate::View::*;

    #[test]
    fn only_names_are_bare() {
        for name in ["x", "x1'", "_tmp", "변수"] {
            assert_eq!(Symbol(0, name).to_string(), name);
        }
        for text in ["", "the end", "1st", "f:12", "top", "_", "'a"] {
            assert_eq!(Symbol(0, text).to_string(), format!("\"{text}\""));
        }
        assert_eq!(Symbol(0, "a\t\"b\"\\\n").to_string(), r#""a\t\"b\"\\\n""#);
    }

    #[test]
    fn a_host_value_takes_one_line() {
        assert_eq!(Word(0, "if x\nthen \"y\"".into()).to_string(), r#"if x\nthen "y""#);
    }

    #[test]
    fn compound_values_print_by_their_parts() {
        let interval = Tuple(vec![Summand(1, Box::new(Int(-1))), Word(0, "pinf".into())]);
        let cases = [
            (Map(vec![(Symbol(0, "x"), interval)], None), "{x => (-1, pinf)}"),
            (Map(vec![(Int(1), Bottom)], Some(Box::new(Top))), "{1 => bottom, _ => top}"),
            (Map(vec![], Some(Box::new(Int(0)))), "{_ => 0}"),
            (Map(vec![], None), "{}"),
            (Set(vec![Set(vec![]), Set(vec![Bool(false), Bool(true)])]), "{{}, {false, true}}"),
            (AllBut(vec![Int(1), Int(2)]), "top - {1, 2}"),
            (AllBut(vec![]), "top"),
        ];
        for (view, text) in cases {
            assert_eq!(view.to_string(), text);
        }
    }
}
