//! Times the parser and the checker on generated specs that lean on casts, at two sizes.
//!
//! Run it with `cargo bench -p rabbit-types`. No function of these specs is annotated, and each
//! calls an earlier one, so all their types are inferred together.

use std::time::Duration;

use cpu_time::ProcessTime;
use rabbit_syntax::Sources;

const SIZES: [usize; 2] = [2_000, 20_000];
const RUNS: usize = 5;

/// The domains with this suffix, in four lines.
fn domains(d: usize) -> String {
    format!(
        "set Limit{d} = {{low{d}, high{d}}}
         set Z{d} = int + Limit{d}
         lattice L{d} = flat Z{d}
         lattice Env{d} = Limit{d} -> L{d}\n"
    )
}

/// Ten lines over the domains `d`, which use the block `before`.
fn block(n: usize, before: usize, d: usize) -> String {
    format!(
        "fun add{n} (high{d}, _) = high{d}
           | add{n} (low{d}, _) = low{d}
           | add{n} (x, y) = x + y + {n}
         fun clamp{n} x = if x > {n} then high{d} else x
         fun step{n} top = top
           | step{n} bottom = 0
           | step{n} z = clamp{before} (add{n} (z, 1))
         val v{n} = add{before} (clamp{n} low{d}, 2)
         val env{n} = {{low{d} => v{n}, high{d} => step{before} v{before}}}
         eqn e{n} = env{n} low{d} + step{n} e{n} + e{before}\n"
    )
}

/// A spec of about so many lines, with new domains after each `period` blocks.
fn spec(lines: usize, period: usize) -> String {
    let mut text = "analysis Generated = ana\n".to_owned();
    for n in 0..lines / 10 {
        let d = n / period;
        if n % period == 0 {
            text += &domains(d);
            text += &format!(
                "fun add{n} (x : Z{d}, _ : Z{d}) = x  fun clamp{n} (x : Z{d}) = x  \
                 fun step{n} (x : L{d}) = x  val v{n} = 0  eqn e{n} = top : L{d}\n"
            );
        } else {
            text += &block(n, n - 1, d);
        }
    }
    text + "end\n"
}

/// The least processor time of the parser, and of the checker.
fn time(text: &str) -> [Duration; 2] {
    let mut sources = Sources::new();
    sources.add("generated.rbt", text).expect("it is text");
    let mut least = [Duration::MAX; 2];
    for _ in 0..RUNS {
        let mut diagnostics = Vec::new();
        let start = ProcessTime::now();
        let tree = rabbit_syntax::parse(&sources, &mut diagnostics).expect("it parses");
        let parsed = start.elapsed();
        let checked = rabbit_types::check(&tree, &sources, &mut diagnostics);
        least = [least[0].min(parsed), least[1].min(start.elapsed() - parsed)];
        if checked.is_none() {
            panic!("{}", diagnostics[0].render(&sources, rabbit_syntax::Format::Short));
        }
    }
    least
}

fn main() {
    println!("{:<28}{:>8}{:>12}{:>12}{:>8}", "domains", "lines", "parse", "check", "growth");
    for (name, period) in [("four", usize::MAX), ("four more each 200 lines", 20)] {
        let mut first = None;
        for text in SIZES.map(|lines| spec(lines, period)) {
            let [parse, check] = time(&text);
            let growth = (parse + check).div_duration_f64(*first.get_or_insert(parse + check));
            println!(
                "{name:<28}{:>8}{parse:>12.1?}{check:>12.1?}{growth:>8.1}",
                text.lines().count()
            );
        }
    }
}
