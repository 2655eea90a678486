//! Runs a program as a process of its own.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::Result;

/// One run that printed a count.
#[derive(Clone, Copy)]
pub struct Run {
    pub seconds: f64,
    /// The part of them that the program says it took to read and intern its input.
    pub reading: f64,
    pub megabytes: f64,
    pub rows: u64,
}

/// Gives `None` if the run was stopped at the limit.
pub fn run(command: &mut Command, limit: Duration) -> Result<Option<Run>> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (out, err) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send((io::read_to_string(err), io::read_to_string(out))));
    let (err, out) = match receiver.recv_timeout(limit) {
        Err(RecvTimeoutError::Timeout) => {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        received => received?,
    };
    let usage = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    let err = err?;
    let out = out?;
    if !usage.status.success() {
        return Err(format!("{command:?} ended with {}: {err}", usage.status).into());
    }
    let reading = err.lines().find_map(|line| line.strip_prefix("(reading)"));
    Ok(Some(Run {
        seconds,
        reading: reading.ok_or("the program did not say how long it read")?.trim().parse()?,
        megabytes: usage.rusage.maxrss as f64 / 1e6,
        rows: out.split_whitespace().last().ok_or("the program printed no count")?.parse()?,
    }))
}

/// The run that took the median time.
pub fn median(mut runs: Vec<Run>) -> Option<Run> {
    runs.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
    runs.get(runs.len() / 2).copied()
}

/// A digest of the lines that a program prints, whatever their order.
pub fn digest(command: &mut Command) -> Result<u64> {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut out = BufReader::with_capacity(1 << 16, child.stdout.take().expect("it is piped"));
    let mut sum = 0u64;
    let mut line = Vec::new();
    while out.read_until(b'\n', &mut line)? > 0 {
        let mut hasher = DefaultHasher::new();
        hasher.write(&line);
        sum = sum.wrapping_add(hasher.finish());
        line.clear();
    }
    let status = child.wait()?;
    if status.success() { Ok(sum) } else { Err(format!("{command:?} ended with {status}").into()) }
}
