//! Finds an input's file, and turns its bytes into text.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::mem;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::encoding::Encoding;
use super::position::Position;
use crate::cli::flags::is_stream;
use crate::cli::manifest::Input;
use crate::cli::warn::Warn;
use crate::{Error, ErrorKind, Result};

/// How many bytes are read at a time. A block and its fields stay in the processor's cache.
pub(super) const BLOCK: usize = 1 << 16;

/// The most bytes in an input that is read whole.
const LARGEST_FILE: usize = 1 << 30;

/// How a file starts that gzip has compressed (RFC 1952). No text in UTF-8 starts so.
const GZIP_SIGNATURE: [u8; 3] = [0x1F, 0x8B, 0x08];

/// What a file's name says about its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extension {
    Facts,
    Tsv,
    Csv,
    Other,
}

const EXTENSIONS: [(&str, Extension); 3] =
    [("facts", Extension::Facts), ("tsv", Extension::Tsv), ("csv", Extension::Csv)];

impl Extension {
    /// A final `.gz` says nothing about the rows, so the extension before it counts.
    fn of(path: &Path) -> Self {
        let is_compressed = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz"));
        let path = if is_compressed { &path.with_extension("") } else { path };
        let suffix = path.extension().unwrap_or_default();
        let known = EXTENSIONS.iter().find(|(name, _)| suffix.eq_ignore_ascii_case(name));
        known.map_or(Self::Other, |&(_, extension)| extension)
    }
}

/// An open input.
pub(in crate::cli) struct Source {
    /// The path, as the user gave it.
    pub name: String,
    pub(super) extension: Extension,
    reader: Box<dyn Read + Send>,
    /// Bytes that have been read but not yet given out as text.
    pending: Vec<u8>,
    /// Whether nothing has been read yet.
    is_fresh: bool,
    /// `None` until the first bytes have shown it.
    encoding: Option<Encoding>,
}

impl Source {
    pub(super) fn new(path: &Path, reader: Box<dyn Read + Send>) -> Self {
        Self {
            name: if is_stream(path) { "<stdin>".into() } else { path.display().to_string() },
            extension: Extension::of(path),
            reader,
            pending: Vec::new(),
            is_fresh: true,
            encoding: None,
        }
    }

    /// Takes the bytes for UTF-8 without a look at them, so that a byte-order mark is text.
    pub(super) fn assume_utf8(&mut self) {
        self.encoding = Some(Encoding::Utf8);
    }

    /// Opens `file` if the flags name one, and else the input's file in `folder`.
    pub fn find(
        input: &Input,
        is_only: bool,
        file: Option<&Path>,
        folder: Option<&Path>,
        warn: Warn<'_>,
    ) -> Result<Self> {
        let name = input.name;
        let source = match (file, folder) {
            (Some(file), _) => Self::open(file),
            (None, Some(folder)) => find_in(folder, name, warn).and_then(|file| Self::open(&file)),
            (None, None) => {
                let alone = if is_only { "a file, `-` for standard input, " } else { "" };
                Err(unreadable(format!("input `{name}` is not given"))
                    .with_help(format!("pass {alone}`--input {name}=FILE` or `-F DIR`")))
            }
        };
        source.map_err(|error| error.at(&input.place))
    }

    fn open(path: &Path) -> Result<Self> {
        if is_stream(path) {
            return Ok(Self::new(path, Box::new(io::stdin())));
        }
        if path.is_dir() {
            let error = unreadable(format!("{} is a folder", path.display()));
            return Err(error.with_help("pass a folder of facts with `-F`"));
        }
        let file = File::open(path).map_err(|cause| cannot_read(path.display(), &cause))?;
        Ok(Self::new(path, Box::new(file)))
    }

    /// The whole text.
    pub fn read_all(mut self) -> Result<String> {
        let mut text = String::new();
        while self.read_more(&mut text, BLOCK, Position::START)? {
            if text.len() > LARGEST_FILE {
                let message = format!("{} is larger than {} GiB", self.name, LARGEST_FILE >> 30);
                return Err(unreadable(message));
            }
            text.try_reserve(2 * BLOCK)
                .map_err(|_| cannot_read(&self.name, &io::ErrorKind::OutOfMemory.into()))?;
        }
        Ok(text)
    }

    /// Adds about `size` bytes to `text`, which starts at `start`. Tells whether more may follow.
    pub(super) fn read_more(
        &mut self,
        text: &mut String,
        size: usize,
        start: Position,
    ) -> Result<bool> {
        let mut more = self.read_bytes(size)?;
        if mem::take(&mut self.is_fresh) && self.pending.starts_with(&GZIP_SIGNATURE) {
            self.decompress(more);
            more = self.read_bytes(size)?;
        }
        let encoding = *self.encoding.get_or_insert_with(|| {
            let (encoding, mark) = Encoding::detect(&self.pending);
            self.pending.drain(..mark);
            encoding
        });
        let decoded = encoding.decode(&self.pending, text);
        self.pending.drain(..decoded.length);
        match self.pending.first() {
            Some(&byte) if decoded.is_broken || !more => {
                Err(encoding.error(byte).located(start.after(text).in_file(&self.name)))
            }
            _ => Ok(more),
        }
    }

    /// Adds up to `most` bytes to those that are pending, and tells whether more may follow.
    fn read_bytes(&mut self, most: usize) -> Result<bool> {
        self.pending.reserve(BLOCK);
        let read = (&mut self.reader).take(most as u64).read_to_end(&mut self.pending);
        Ok(read.map_err(|cause| cannot_read(&self.name, &cause))? == most)
    }

    /// Starts again from the first byte, through a decoder. `more` says that the reader has more.
    fn decompress(&mut self, more: bool) {
        let start = Cursor::new(mem::take(&mut self.pending));
        let rest = mem::replace(&mut self.reader, Box::new(io::empty()));
        let rest = rest.take(if more { u64::MAX } else { 0 });
        self.reader = Box::new(Gzip(MultiGzDecoder::new(start.chain(rest))));
    }
}

/// A decoder whose errors say that they are about the compression.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.raw_os_error() {
            Some(_) => cause,
            None => io::Error::other(format!("its gzip data is damaged or cut short ({cause})")),
        })
    }
}

fn find_in(folder: &Path, name: &str, warn: Warn<'_>) -> Result<PathBuf> {
    folder.read_dir().map_err(|cause| cannot_read(folder.display(), &cause))?;
    let plain = EXTENSIONS.iter().map(|(suffix, _)| suffix.to_string());
    let compressed = EXTENSIONS.iter().map(|(suffix, _)| format!("{suffix}.gz"));
    let mut found = plain.chain(compressed).filter_map(|suffix| {
        let spellings = [suffix.clone(), suffix.to_uppercase()];
        spellings.iter().map(|it| folder.join(format!("{name}.{it}"))).find(|path| path.exists())
    });
    let help = format!("name the file with `--input {name}=FILE`");
    let Some(file) = found.next() else {
        let folder = folder.display();
        let message =
            format!("{folder} has no {name}.facts, {name}.tsv or {name}.csv, nor one with .gz");
        return Err(unreadable(message).with_help(help));
    };
    if let Some(other) = found.next() {
        let message = format!("reading {} and not {}", file.display(), other.display());
        warn(unreadable(message).with_help(help));
    }
    Ok(file)
}

fn unreadable(message: String) -> Error {
    Error::new(ErrorKind::UnreadableInput, message)
}

fn cannot_read(path: impl std::fmt::Display, cause: &io::Error) -> Error {
    unreadable(format!("cannot read {path}: {cause}"))
}
