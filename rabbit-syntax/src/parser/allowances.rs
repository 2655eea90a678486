//! Reads the comments that allow warnings, and finds the declaration that each is about.

use std::ops::Range;

use super::comments::{allowed_codes, starts_line};
use super::reader::Reader;
use crate::Span;
use crate::ast::{Allowance, Ident};

impl Reader<'_> {
    /// The allowances of the file, once its items have been read.
    pub fn allowances(&mut self) -> Vec<Allowance> {
        self.declarations.sort_unstable();
        let mut allowances = Vec::new();
        // The white space and comments around the current comment. A run of comments shares it.
        let mut gap = 0..0;
        for comment in &self.scanned.comments {
            let codes = allowed_codes(&self.text[comment.clone()]);
            if codes.is_empty() {
                continue;
            }
            if comment.end > gap.end {
                let blanked = &self.scanned.blanked;
                let after = blanked[comment.end..].trim_start();
                gap = blanked[..comment.start].trim_end().len()..blanked.len() - after.len();
            }
            let scope = self.scope_of(comment, &gap);
            for (offset, code) in codes {
                let span = self.span_at(comment.start + offset, code.len());
                allowances.push(Allowance { code: Ident { text: code.to_owned(), span }, scope });
            }
        }
        allowances
    }

    /// The declaration just below a comment on a line of its own, or just before one that ends a
    /// line, or else the declaration that the comment is in.
    fn scope_of(&self, comment: &Range<usize>, gap: &Range<usize>) -> Option<Span> {
        let gap = self.span_at(gap.start, gap.len());
        let (before, after) = self
            .declarations
            .split_at(self.declarations.partition_point(|it| it.span.start < gap.end));
        let is_alone = starts_line(self.text, comment.start);
        if let Some(next) = after.first().filter(|it| is_alone && it.span.start == gap.end) {
            return Some(next.span);
        }
        let previous = before.last().filter(|it| !it.is_item)?.span;
        (previous.contains(gap) || !is_alone && previous.end == gap.start).then_some(previous)
    }
}
