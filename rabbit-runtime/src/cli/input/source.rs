//! Finds an input's file, and turns its bytes into text.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use super::position::Position;
use super::{Warn, bad_input};
use crate::cli::Input;
use crate::cli::flags::is_stream;
use crate::{Error, ErrorKind, Result};

/// How many bytes are read at a time. A block and its fields stay in the processor's cache.
pub(super) const BLOCK: usize = 1 << 16;

/// The most bytes in an input that is read whole.
const LARGEST_FILE: usize = 1 << 30;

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

/// An open input.
pub(in crate::cli) struct Source {
    /// The path, as the user gave it.
    pub name: String,
    pub(super) extension: Extension,
    reader: Box<dyn Read + Send>,
    /// Bytes that have been read but not yet given out as text.
    pending: Vec<u8>,
    is_fresh: bool,
}

impl Source {
    pub(super) fn new(path: &Path, reader: Box<dyn Read + Send>) -> Self {
        let suffix = path.extension().unwrap_or_default();
        let known = EXTENSIONS.iter().find(|(name, _)| suffix.eq_ignore_ascii_case(name));
        let extension = known.map_or(Extension::Other, |&(_, extension)| extension);
        let name = if is_stream(path) { "<stdin>".into() } else { path.display().to_string() };
        Self { name, extension, reader, pending: Vec::new(), is_fresh: true }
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
        let mut more = self.read_bytes(size as u64)? == size;
        if std::mem::take(&mut self.is_fresh) {
            more |= self.switch_to_utf8()?;
        }
        let (valid, is_broken) = match std::str::from_utf8(&self.pending) {
            Ok(all) => (all, false),
            Err(flaw) => {
                let valid = self.pending.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                (valid, flaw.error_len().is_some() || !more)
            }
        };
        text.push_str(valid);
        if is_broken {
            return Err(
                not_utf8(self.pending[valid.len()]).located(start.after(text).in_file(&self.name))
            );
        }
        self.pending.drain(..valid.len());
        Ok(more)
    }

    fn read_bytes(&mut self, most: u64) -> Result<usize> {
        self.pending.reserve(BLOCK);
        let read = (&mut self.reader).take(most).read_to_end(&mut self.pending);
        read.map_err(|cause| cannot_read(&self.name, &cause))
    }

    /// Drops a byte-order mark. If the file is UTF-16 or UTF-32, converts all of it for the reader
    /// to give out again, and says so.
    fn switch_to_utf8(&mut self) -> Result<bool> {
        let Some(encoding) = Wide::detect(&self.pending) else {
            if self.pending.starts_with("\u{FEFF}".as_bytes()) {
                self.pending.drain(..3);
            }
            return Ok(false);
        };
        self.read_bytes(u64::MAX)?;
        let text = encoding.decode(&std::mem::take(&mut self.pending)).map_err(|valid| {
            bad_input(format!("the file is UTF-{}, but this is no character", encoding.width * 8))
                .with_help("it may be cut short, or not be text")
                .located(Position::START.after(&valid).in_file(&self.name))
        })?;
        self.reader = Box::new(Cursor::new(text.into_bytes()));
        Ok(true)
    }
}

fn find_in(folder: &Path, name: &str, warn: Warn<'_>) -> Result<PathBuf> {
    folder.read_dir().map_err(|cause| cannot_read(folder.display(), &cause))?;
    let mut found = EXTENSIONS.iter().filter_map(|&(suffix, _)| {
        let spellings = [suffix.to_owned(), suffix.to_uppercase()];
        spellings.iter().map(|it| folder.join(format!("{name}.{it}"))).find(|path| path.exists())
    });
    let help = format!("name the file with `--input {name}=FILE`");
    let Some(file) = found.next() else {
        let folder = folder.display();
        let message = format!("{folder} has no {name}.facts, {name}.tsv or {name}.csv");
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

/// Nothing in a file says which code page it uses, and a wrong guess would rename its symbols.
fn not_utf8(byte: u8) -> Error {
    bad_input(format!(
        "byte 0x{byte:02X} is not UTF-8: the file has another encoding, or is not text"
    ))
    .with_help("save it as UTF-8, or convert it from its code page: `iconv -f CP1252 -t UTF-8`")
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    /// The bytes in a code unit.
    width: usize,
    is_big_endian: bool,
}

impl Wide {
    fn detect(start: &[u8]) -> Option<Self> {
        let all = [(4, false), (4, true), (2, false), (2, true)];
        let mut all = all.into_iter().map(|(width, is_big_endian)| Self { width, is_big_endian });
        let marked = all.clone().find(|it| it.units(start).next() == Some(0xFEFF));
        marked.or_else(|| all.find(|it| it.fits_unmarked(start)))
    }

    /// Whether the text starts with no NUL and at least half ASCII, and does not end as UTF-8 does.
    fn fits_unmarked(self, start: &[u8]) -> bool {
        let units: Vec<u32> = self.units(start).take(256).collect();
        let ascii = units.iter().filter(|&&unit| unit < 0x80).count();
        let ends_as_utf8 = matches!(start, [.., 1..=0xFF, b'\n']);
        ascii * 2 >= units.len().max(1) && !units.contains(&0) && !ends_as_utf8
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.width).map(move |unit| {
            if self.is_big_endian {
                unit.iter().fold(0, append)
            } else {
                unit.iter().rfold(0, append)
            }
        })
    }

    /// The text without its byte-order mark, or as an error the text before the first flaw.
    fn decode(self, bytes: &[u8]) -> std::result::Result<String, String> {
        let mut units = self.units(bytes).peekable();
        units.next_if_eq(&0xFEFF);
        let characters: &mut dyn Iterator<Item = Option<char>> = match self.width {
            2 => &mut char::decode_utf16(units.map(|unit| unit as u16)).map(|it| it.ok()),
            _ => &mut units.map(char::from_u32),
        };
        let mut text = String::new();
        for character in characters {
            let Some(character) = character else { return Err(text) };
            text.push(character);
        }
        if bytes.len().is_multiple_of(self.width) { Ok(text) } else { Err(text) }
    }
}
