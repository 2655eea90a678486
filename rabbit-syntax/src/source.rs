//! The text of a spec's files, decoded, and the way from a span to a line and column.

use crate::decode::decode;
use crate::{Diagnostic, Location, Span, limits};

/// The files of one spec. Their text is UTF-8 with `\n` line ends, however it was saved.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub name: String,
    pub text: String,
    /// The position of its first byte.
    pub start: u32,
    /// The offset in `text` of each line.
    lines: Vec<u32>,
}

impl Sources {
    /// No files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, saved in UTF-8, UTF-16, UTF-32 or EUC-KR. Fails if it is not text, or takes
    /// the spec past [`limits::SPEC_BYTES`].
    pub fn add(
        &mut self,
        name: impl Into<String>,
        bytes: impl AsRef<[u8]>,
    ) -> Result<(), Diagnostic> {
        let name = name.into();
        let bytes = bytes.as_ref();
        // The gap of one byte keeps the end of a file apart from the start of the next.
        let start = self.files.last().map_or(0, |file| file.span().end + 1);
        if start as usize + bytes.len() > limits::SPEC_BYTES {
            let message = format!("the spec is larger than {} MiB", limits::SPEC_BYTES >> 20);
            return Err(Diagnostic::error("R0002", message)
                .in_file(Location { file: name, line: 1, column: 1 })
                .help("declare large data as an `input`, and read it when the analyzer runs"));
        }
        let text = decode(&name, bytes)?;
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let lines = std::iter::once(0).chain(breaks).collect();
        self.files.push(File { name, text, start, lines });
        Ok(())
    }

    /// The name and the span of each file, in order.
    pub fn files(&self) -> impl DoubleEndedIterator<Item = (&str, Span)> {
        self.files.iter().map(|file| (file.name.as_str(), file.span()))
    }

    /// The text of a span of these sources.
    pub fn text(&self, span: Span) -> &str {
        let file = self.file(span);
        &file.text[file.offset(span.start)..file.offset(span.end)]
    }

    /// Where a span of these sources starts.
    pub fn locate(&self, span: Span) -> Location {
        let file = self.file(span);
        let offset = file.offset(span.start);
        let line = file.line_of(offset);
        let column = file.text[file.lines[line] as usize..offset].chars().count();
        Location { file: file.name.clone(), line: line as u32 + 1, column: column as u32 + 1 }
    }

    /// The character at a location, if these sources have one there.
    pub fn span_at(&self, location: &Location) -> Option<Span> {
        let file = self.files.iter().find(|file| file.name == location.file)?;
        let line = *file.lines.get(location.line.checked_sub(1)? as usize)?;
        let mut characters = file.text[line as usize..].char_indices();
        let (offset, character) = characters.nth(location.column.checked_sub(1)? as usize)?;
        let start = file.start + line + offset as u32;
        Some(Span { start, end: start + character.len_utf8() as u32 })
    }

    pub(crate) fn file(&self, span: Span) -> &File {
        &self.files[self.files.partition_point(|file| file.start <= span.start) - 1]
    }
}

impl File {
    fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() as u32 }
    }

    /// The offset in `text` of a position, or of the nearest character before it.
    pub fn offset(&self, position: u32) -> usize {
        self.text.floor_char_boundary(position.saturating_sub(self.start) as usize)
    }

    /// The line that holds an offset, from 0.
    pub fn line_of(&self, offset: usize) -> usize {
        self.lines.partition_point(|&start| start as usize <= offset) - 1
    }

    /// The offsets of a line, without its line end.
    pub fn line(&self, line: usize) -> std::ops::Range<usize> {
        let end = self.lines.get(line + 1).map_or(self.text.len(), |&next| next as usize - 1);
        self.lines[line] as usize..end
    }
}
