//! Makes well-typed specs from a seed.
//!
//! A spec has a few random domains and declarations over them. Its equations are monotone, so that
//! the language fixes their solution. It may still fail when it runs, or never end; the evaluator
//! finds that out. Two more families of specs are built round a widening and round an error.

mod constraints;
mod declarations;
mod domains;
mod equations;
mod expr;
mod failures;
mod names;
mod patterns;
mod queries;
mod relations;
mod templates;
mod widenings;

use std::collections::{BTreeMap, BTreeSet};

use constraints::System;
use domains::{Domain, Ty};
use equations::Source;

/// The members of every symbol set.
pub const SYMBOLS: [&str; 4] = ["b", "a", "c d", "z"];

/// A spec and its inputs.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The spec.
    pub text: String,
    /// The rows of each input, by name.
    pub inputs: BTreeMap<String, String>,
    /// Whether annotations were left out at random, so that the checker may ask for more.
    pub loose: bool,
    /// What it was made to test.
    pub family: Family,
}

/// What a spec is made to test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    /// Any construct. An error is an accident, in an expression that an engine may not need.
    #[default]
    General,
    /// Cycles over a tall lattice with a `widen`.
    Widening,
    /// The same cycles, bounded and with no `widen`.
    Climbing,
    /// One expression that is needed, and that fails on some of the input.
    Failing,
}

/// The case that `seed` stands for.
pub fn generate(seed: u64) -> Case {
    let mut generator = Generator { state: seed, ..Generator::default() };
    let family = match generator.below(20) {
        0..=3 => Family::Widening,
        4 => Family::Climbing,
        5..=7 => Family::Failing,
        _ => Family::General,
    };
    let body = match family {
        Family::General => return general(generator),
        Family::Widening | Family::Climbing => generator.tall_cycles(family == Family::Widening),
        Family::Failing => generator.failing(),
    };
    let text = format!("analysis Main = ana\n{}{body}end\n", generator.header);
    Case { text, inputs: generator.inputs, loose: false, family }
}

fn general(mut generator: Generator) -> Case {
    generator.loose = generator.chance(25);
    generator.small = generator.chance(80);
    generator.awkwardness = generator.pick(&[0, 15, 70]);
    generator.choose_domains();
    let name = generator.fresh("A");
    let base = generator.declarations();
    let mut rest = String::new();
    if generator.chance(if generator.small { 12 } else { 35 }) {
        generator.leave(&name);
        if generator.chance(35) {
            rest = generator.template();
        }
        rest += &format!("analysis {} = ana\n{}end\n", generator.fresh("A"), generator.sequel());
    }
    let text = format!("analysis {name} = ana\n{}{base}end\n{rest}", generator.header);
    Case { text, inputs: generator.inputs, loose: generator.loose, family: Family::General }
}

#[derive(Default)]
struct Generator {
    state: u64,
    loose: bool,
    /// Whether the spec keeps to one construct and few types, which is what rustc's time depends on.
    small: bool,
    /// The percentage of names that are awkward.
    awkwardness: usize,
    names: BTreeSet<String>,
    domains: Vec<Domain>,
    /// The domains that declarations prefer, which keeps a spec's types few.
    favourites: Vec<Ty>,
    /// The declarations of all domains, which open the first analysis.
    header: String,
    /// What goes before a name of the first analysis.
    prefix: String,
    /// Expressions that can be used anywhere: variables, functions and look-ups.
    scope: Vec<Variable>,
    /// What the equation being written may depend on, but only monotonically.
    sources: Vec<Source>,
    /// Whether a call may depend on a condition that changes while its group is solved.
    conditional_calls: bool,
    /// The equation with a state and the constraint system that the first analysis has, if any.
    flow: Option<Source>,
    system: Option<System>,
    inputs: BTreeMap<String, String>,
}

#[derive(Clone)]
struct Variable {
    /// With `#` for the name of its analysis, if it is declared at the top level.
    text: String,
    ty: Ty,
    /// The type of the point or index that follows an `@`.
    at: Option<Ty>,
}

impl Generator {
    /// A number below `limit`, by SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ z >> 31) % limit as u64) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn try_pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    /// From 1 to `most` results of `make`, joined.
    fn several(
        &mut self,
        most: usize,
        by: &str,
        mut make: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..=self.below(most)).map(|_| make(self)).collect::<Vec<_>>().join(by)
    }

    fn local(&mut self, ty: Ty) -> String {
        let text = self.fresh("x");
        self.scope.push(Variable { text: text.clone(), ty, at: None });
        text
    }

    fn declare(&mut self, name: &str, ty: Ty) {
        self.scope.push(Variable { text: format!("#{name}"), ty, at: None });
    }

    /// Drops the variables that `make` binds.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let variables = self.scope.len();
        let sources = self.sources.len();
        let made = make(self);
        self.scope.truncate(variables);
        self.sources.truncate(sources);
        made
    }

    /// Ends the first analysis, which has this `name`.
    fn leave(&mut self, name: &str) {
        self.prefix = format!("{name}.");
        for variable in &mut self.scope {
            variable.text = variable.text.replace('#', &self.prefix);
        }
    }
}
