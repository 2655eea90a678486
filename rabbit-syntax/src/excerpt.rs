//! The lines that a diagnostic shows.
//!
//! miette counts columns in bytes and cannot draw far into a long line. So it is given not the
//! files but a copy of the labelled lines, clipped, with their true numbers and columns.

use std::ops::Range;

use miette::{MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::{Location, Sources, Span};

/// How many bytes of a line are shown on each side of a label's start.
const REACH: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct Excerpts {
    /// The lines, with an empty one after each so that miette keeps them apart.
    text: String,
    lines: Vec<Line>,
    /// Where each label is in `text`.
    spans: Vec<Range<usize>>,
}

#[derive(Debug)]
struct Line {
    /// The piece of the sources that is shown.
    source: Span,
    /// Where that piece starts in `text`.
    copy: usize,
    /// The whole line in `text`, with the marks of clipping.
    range: Range<usize>,
    /// The location of its first label.
    location: Location,
}

impl Excerpts {
    /// A label that runs over several lines is shown on the first.
    pub fn new(sources: &Sources, labels: impl Iterator<Item = Span>) -> Self {
        let mut excerpts = Self::default();
        for span in labels {
            let shows = |line: &Line| (line.source.start..=line.source.end).contains(&span.start);
            let index = excerpts.lines.iter().position(shows).unwrap_or(excerpts.lines.len());
            if index == excerpts.lines.len() {
                excerpts.copy_line(sources, span);
            }
            let Line { source, copy, .. } = excerpts.lines[index];
            let offset = |position: u32| {
                let offset = (position.clamp(source.start, source.end) - source.start) as usize;
                excerpts.text.floor_char_boundary(copy + offset)
            };
            excerpts.spans.push(offset(span.start)..offset(span.end.max(span.start)));
        }
        excerpts
    }

    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.spans.iter().cloned()
    }

    fn copy_line(&mut self, sources: &Sources, span: Span) {
        let file = sources.file(span);
        let offset = file.offset(span.start);
        let line = file.line(file.line_of(offset));
        let from = if line.len() <= 2 * REACH { 0 } else { offset.saturating_sub(REACH) };
        let from = file.text.floor_char_boundary(from.max(line.start));
        let to = file.text.floor_char_boundary((from + 2 * REACH).min(line.end));

        let start = self.text.len();
        self.text += if from > line.start { "…" } else { "" };
        let copy = self.text.len();
        for c in file.text[from..to].chars() {
            if c.is_control() && c != '\t' {
                self.text.extend(std::iter::repeat_n('?', c.len_utf8()));
            } else {
                self.text.push(c);
            }
        }
        self.text += if to < line.end { "…\n" } else { " \n" };
        let source = Span { start: file.start + from as u32, end: file.start + to as u32 };
        let range = start..self.text.len();
        let location = sources.locate(span);
        self.lines.push(Line { source, copy, range, location });
        self.text.push('\n');
    }
}

impl SourceCode for Excerpts {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        // miette asks for two labels' lines at once, and draws them apart if that fails.
        let end = span.offset() + span.len();
        let holds = |line: &&Line| line.range.start <= span.offset() && end <= line.range.end;
        let line = self.lines.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        Ok(Box::new(MietteSpanContents::new_named(
            line.location.file.clone(),
            self.text[line.range.clone()].as_bytes(),
            line.range.clone().into(),
            line.location.line as usize - 1,
            line.location.column as usize - 1,
            1,
        )))
    }
}
