//! What comments say: the text above a declaration, and the warnings to allow.

use std::ops::Range;

/// The text of the comments that stand on lines of their own just above `position`.
pub fn above(text: &str, comments: &[Range<usize>], position: usize) -> String {
    let before = &comments[..comments.partition_point(|comment| comment.end <= position)];
    let mut lines = Vec::new();
    let mut next = position;
    for comment in before.iter().rev() {
        let gap = &text[comment.end..next];
        let adjacent = gap.chars().all(char::is_whitespace) && gap.matches('\n').count() <= 1;
        if !adjacent || !starts_line(text, comment.start) {
            break;
        }
        let written = &text[comment.clone()];
        if allowed_codes(written).is_empty() {
            lines.extend(without_markers(written).into_iter().rev());
        }
        next = comment.start;
    }
    lines.reverse();
    lines.join("\n").trim().to_owned()
}

/// The codes of a comment such as `// allow R0703, R0707: a reason`, each with its offset. A
/// comment that merely begins with the word has none.
pub fn allowed_codes(comment: &str) -> Vec<(usize, &str)> {
    let mut codes = Vec::new();
    let text = comment.trim_start_matches(['/', '(', '*']).trim_start();
    let Some(mut rest) = text.strip_prefix("allow").filter(|it| it.starts_with([' ', '\t', '(']))
    else {
        return codes;
    };
    loop {
        rest = rest.trim_start_matches([' ', '\t', '(', ',']);
        let length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let digits = rest[..length].strip_prefix('R').unwrap_or_default();
        if digits.len() < 3 || !digits.bytes().all(|it| it.is_ascii_digit()) {
            return codes;
        }
        codes.push((comment.len() - rest.len(), &rest[..length]));
        rest = &rest[length..];
    }
}

pub fn starts_line(text: &str, position: usize) -> bool {
    let before = text[..position].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with('\n')
}

fn without_markers(comment: &str) -> Vec<&str> {
    if comment.starts_with("//") {
        return vec![comment.trim_start_matches('/').trim()];
    }
    let inside = comment[2..comment.len() - 2].trim_matches('*');
    inside.lines().map(str::trim).collect()
}
