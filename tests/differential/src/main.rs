//! Compares many generated specs, or prints one.

use std::path::Path;
use std::process::ExitCode;
use std::{env, io};

use clap::{Command, arg, value_parser};
use rabbit_differential::{Stage, Tally, Workshop, generate, interpret};

const STAGES: [(&str, Stage); 5] = [
    ("interpret", Stage::Interpret),
    ("generate", Stage::Generate),
    ("check", Stage::Check),
    ("clippy", Stage::Clippy),
    ("run", Stage::Run),
];

fn command() -> Command {
    let number = || value_parser!(u32).range(1..);
    Command::new("rabbit-differential").about(env!("CARGO_PKG_DESCRIPTION")).args([
        arg!([COUNT] "How many specs to try").value_parser(number()).default_value("40"),
        arg!(--seed <N> "The first seed").value_parser(value_parser!(u32)).default_value("0"),
        arg!(--stage <STAGE> "How far to take each spec")
            .value_parser(STAGES.map(|stage| stage.0))
            .default_value("run"),
        arg!(--edition <YEAR> "The edition of the crate that holds the generated code")
            .value_parser(["2021", "2024"])
            .default_value("2024"),
        arg!(--batch <N> "How many specs go into one run of rustc")
            .value_parser(number())
            .default_value("40"),
        arg!(--print "Print the first seed's spec and inputs instead"),
    ])
}

fn main() -> io::Result<ExitCode> {
    // The harness starts this program again for each run of the interpreter.
    let mut words = env::args_os().skip(1);
    if words.next().is_some_and(|word| word == "interpret")
        && let Some(spec) = words.next()
    {
        return interpret(Path::new(&spec), words);
    }

    let arguments = command().get_matches();
    let number = |name| *arguments.get_one::<u32>(name).expect("it has a default");
    let word = |name| arguments.get_one::<String>(name).expect("it has a default").clone();
    let count = number("COUNT") as usize;
    let batch = number("batch") as usize;
    let seed = number("seed").into();
    if arguments.get_flag("print") {
        let case = generate(seed);
        print!("{}", case.text);
        case.inputs.iter().for_each(|(name, rows)| println!("// {name}: {rows:?}"));
        return Ok(ExitCode::SUCCESS);
    }
    let interpreter = env::current_exe()?;
    let folder = interpreter.with_file_name("differential-cases");
    let stage = STAGES.iter().find(|stage| stage.0 == word("stage")).expect("clap checked it").1;
    let workshop = Workshop { folder, stage, edition: word("edition"), interpreter };
    let mut tally = Tally { next: seed, ..Tally::default() };
    for done in (0..count).step_by(batch) {
        let known = tally.faults.len();
        tally.run_batch((count - done).min(batch), &workshop)?;
        tally.faults[known..].iter().for_each(|fault| println!("{fault}"));
        let passed = tally.passed;
        let faults = tally.faults.len();
        println!("seeds {seed}..{}: {passed} passed, {faults} faults", tally.next);
    }
    tally.features.iter().for_each(|(feature, count)| println!("{count} with {feature:?}"));
    tally.skipped.iter().for_each(|(reason, count)| println!("{count} passed over: {reason}"));
    Ok(if tally.faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
