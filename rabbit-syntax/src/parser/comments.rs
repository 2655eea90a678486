//! The comment above a declaration.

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
        lines.extend(without_markers(&text[comment.clone()]).into_iter().rev());
        next = comment.start;
    }
    lines.reverse();
    lines.join("\n").trim().to_owned()
}

fn starts_line(text: &str, position: usize) -> bool {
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
