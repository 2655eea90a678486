//! The analyzers of all cases. The variable `CASE` picks one.

use std::process::ExitCode;

type Main = fn() -> ExitCode;

include!(concat!(env!("OUT_DIR"), "/analyzers.rs"));

fn main() -> ExitCode {
    let case = std::env::var("CASE").unwrap_or_default();
    let (_, main) = ANALYZERS.iter().find(|(name, _)| *name == case).expect("CASE names a case");
    main()
}
