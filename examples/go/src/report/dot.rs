//! Strings for Graphviz.
//!
//! Its reader refuses a string of more than 16,384 bytes, and its layout refuses a node that is
//! wider than 65,535 points. The limits below keep a label of five items within both, even if each
//! character takes five bytes.

const LONGEST_ITEM: usize = 600;
const LONGEST_LINE: usize = 100;

/// A string that shows each item at the left of a new line.
pub fn label<'a>(items: impl IntoIterator<Item = &'a String>) -> String {
    let mut text = String::new();
    for item in items {
        let item = clipped(item);
        for line in textwrap::wrap(&item, LONGEST_LINE) {
            text += &escaped(&line);
            text += "\\l";
        }
    }
    format!("\"{text}\"")
}

pub fn name(text: &str) -> String {
    format!("\"{}\"", escaped(&clipped(text)))
}

/// A list is cut between two of its words, so that `n12` is never shown as `n1`.
fn clipped(text: &str) -> String {
    let Some((end, _)) = text.char_indices().nth(LONGEST_ITEM) else { return text.to_owned() };
    let last_space = text[..end].rfind(' ').filter(|&space| end - space < LONGEST_LINE);
    format!("{} ...", &text[..last_space.unwrap_or(end)])
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
