//! Interns the symbols of parsed rows.

use std::io::Cursor;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::mpsc;
use std::{mem, thread};

use super::job::Job;
use super::parse::{Batch, Leftovers, parse};
use super::rows::Rows;
use super::source::Source;
use crate::cli::manifest::{Cell, Column};
use crate::cli::warn::Warn;
use crate::symbols::Packed;
use crate::{Place, Result, Symbols};

/// How many batches the parsing thread may be ahead.
const BATCHES_AHEAD: usize = 16;
/// For how many rows the symbol tables' buckets are prefetched together. More would push each other
/// out of the processor's first cache.
const PREFETCHED_ROWS: usize = 64;

/// Reads each job's rows. If they are `sorted`, neither their order nor their symbols' ids depend
/// on their order in the file.
pub(in crate::cli) fn load(
    jobs: Vec<Job>,
    tables: &mut [&mut Symbols],
    sorted: bool,
    threads: NonZeroUsize,
    warn: Warn<'_>,
) -> Result<Vec<Rows>> {
    let empty = |job: &Job| Rows::new(job.name, job.source.name.clone(), job.columns);
    let mut all_rows: Vec<_> = jobs.iter().map(empty).collect();
    let mut packed: Vec<_> = tables.iter_mut().map(|table| table.packed_mut()).collect();
    let shared = if sorted { &mut [] } else { &mut packed[..] };
    let mut consume = |job: usize, batch: Batch| intern(&batch, &mut all_rows[job], shared);
    let leftovers = if threads.get() > 1 {
        parse_ahead(jobs, warn, &mut consume)?
    } else {
        parse_here(jobs, warn, &mut consume)?
    };
    for (rows, Leftovers { ints, positions }) in all_rows.iter_mut().zip(leftovers) {
        rows.ints = ints;
        rows.positions = positions;
        if sorted {
            rows.sort();
            move_symbols(rows, tables);
        }
    }
    Ok(all_rows)
}

fn parse_all(
    jobs: Vec<Job>,
    warn: Warn<'_>,
    consume: &mut dyn FnMut(usize, Batch) -> bool,
) -> Result<Vec<Leftovers>> {
    let jobs = jobs.into_iter().enumerate();
    jobs.map(|(index, job)| parse(job, warn, &mut |batch| consume(index, batch))).collect()
}

fn parse_here(
    jobs: Vec<Job>,
    warn: Warn<'_>,
    consume: &mut dyn FnMut(usize, Batch),
) -> Result<Vec<Leftovers>> {
    parse_all(jobs, warn, &mut |job, batch| {
        consume(job, batch);
        true
    })
}

/// Parses on a second thread, if one can be had. Batches arrive in the same order as without it.
fn parse_ahead(
    mut jobs: Vec<Job>,
    warn: Warn<'_>,
    consume: &mut dyn FnMut(usize, Batch),
) -> Result<Vec<Leftovers>> {
    let (sender, receiver) = mpsc::sync_channel(BATCHES_AHEAD);
    let waiting = &mut jobs;
    let parsed = thread::scope(|scope| {
        let work = move || {
            parse_all(mem::take(waiting), warn, &mut |job, batch| sender.send((job, batch)).is_ok())
        };
        let parser = thread::Builder::new().spawn_scoped(scope, work).ok()?;
        receiver.into_iter().for_each(|(job, batch)| consume(job, batch));
        Some(parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    parsed.unwrap_or_else(|| parse_here(jobs, warn, consume))
}

/// Adds a batch to `rows`. If `shared` is empty, the symbols are interned in `rows.texts` for now.
fn intern(batch: &Batch, rows: &mut Rows, shared: &mut [&mut Packed]) {
    let columns = rows.columns;
    let own = rows.texts.packed_mut();
    let start = rows.cells.len();
    rows.cells.extend(batch.cells.iter().map(|cell| cell.number));
    let mut tables: Vec<&mut Packed> = shared.iter_mut().map(|table| &mut **table).collect();
    tables.push(own);
    let table_of = |column: &Column| match column.cell {
        Cell::Int | Cell::Word(_) => None,
        Cell::Symbol(table) if tables.len() > 1 => Some(table),
        Cell::Symbol(_) | Cell::Text => Some(tables.len() - 1),
    };
    let interned =
        columns.iter().enumerate().filter_map(|(at, column)| Some((at, table_of(column)?)));
    let interned: Vec<_> = interned.collect();
    let width = columns.len();
    let window = columns.len() * PREFETCHED_ROWS;
    for (numbers, raw) in rows.cells[start..].chunks_mut(window).zip(batch.cells.chunks(window)) {
        for &(at, table) in &interned {
            tables[table].prefetch(numbers.chunks_exact(width).map(|row| row[at]));
        }
        for (row, raw) in numbers.chunks_exact_mut(width).zip(raw.chunks_exact(width)) {
            for &(at, table) in &interned {
                let span = raw[at].span.start as usize..raw[at].span.end as usize;
                row[at] = tables[table].insert(&batch.text[span], row[at]);
            }
        }
    }
}

/// Moves the symbols from `rows.texts` to their own tables, in the order of the rows.
fn move_symbols(rows: &mut Rows, tables: &mut [&mut Symbols]) {
    for (cell, column) in rows.cells.iter_mut().zip(rows.columns.iter().cycle()) {
        if let Cell::Symbol(table) = column.cell {
            *cell = tables[table].insert(rows.texts.name(*cell));
        }
    }
}

/// Reads `bytes` as the rows of a file named `file`, and drops any warnings. It is for fuzzing.
pub fn read_bytes(
    file: &str,
    bytes: &[u8],
    columns: &'static [Column],
    tables: &mut [&mut Symbols],
) -> Result<Rows> {
    let source = Source::new(Path::new(file), Box::new(Cursor::new(bytes.to_vec())));
    let place = Place::new("rows.rbt", 1, 1);
    let job = Job { name: "rows", place, columns, skip_lines: None, is_raw: false, source };
    Ok(load(vec![job], tables, false, NonZeroUsize::MIN, &drop)?.remove(0))
}
