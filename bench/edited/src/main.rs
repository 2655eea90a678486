//! Liveness as a user of Ascent has it: the rules and a `main` in one small crate.

use peers::facts::{Facts, Files};

ascent::ascent! {
    relation edge(u32, u32);
    relation writes(u32, u32);
    relation live(u32, u32);

    live(here, var) <-- live(next, var), edge(here, next), !writes(here, var);
}

fn main() -> Result<(), String> {
    let folder = std::env::args().nth(1).ok_or("usage: edited FOLDER")?;
    let files = Files::read(folder.as_ref(), &["edge", "def", "use"])?;
    let Facts { edge, def, uses, .. } = Facts::parse(&files)?;
    let mut program = AscentProgram { edge, writes: def, live: uses, ..Default::default() };
    program.run();
    println!("live\t{}", program.live.len());
    Ok(())
}
