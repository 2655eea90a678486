//! Inputs of any size. The same size always gives the same files.

mod facts;
pub mod program;

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

/// Writes facts about roughly `size` nodes, and a While program of roughly `size` statements.
pub fn write(folder: &Path, size: usize) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    facts::write(folder, size)?;
    program::write(create(folder, "program")?, size, 50)
}

pub fn create(folder: &Path, input: &str) -> io::Result<BufWriter<File>> {
    File::create(folder.join(format!("{input}.facts"))).map(BufWriter::new)
}
