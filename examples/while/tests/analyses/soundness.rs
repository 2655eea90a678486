//! Runs random programs, and finds each state that a run meets inside those that were inferred.

use std::collections::HashMap;
use std::fmt::Debug;

use fastrand::Rng;
use rabbit_runtime::{Flat, Options};
use rabbit_while::analyses::{Findings, Inputs, Sign};
use rabbit_while::syntax::{Condition, Expression, Position, Program, Statement};

use crate::generate::{Shape, random_program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Before,
    After,
}

type Memory<'a> = HashMap<&'a str, i64>;

/// A concrete interpreter. Its methods give `None` when a run overflows or is out of steps.
struct Machine<'a> {
    rng: Rng,
    memory: Memory<'a>,
    trace: Vec<(&'a Statement, Side, Memory<'a>)>,
}

impl<'a> Machine<'a> {
    const MOST_STATES: usize = 600;

    fn block(&mut self, statements: &'a [Statement]) -> Option<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'a Statement) -> Option<()> {
        self.record(statement, Side::Before)?;
        match statement {
            Statement::Assign(_, name, value) => {
                let value = self.value(value)?;
                self.memory.insert(name, value);
            }
            Statement::Print(..) => {}
            Statement::If(_, test, yes, no) => {
                let taken = if self.holds(test)? { yes } else { no };
                self.block(taken)?;
            }
            Statement::While(_, test, body) => {
                while self.holds(test)? {
                    self.block(body)?;
                    self.record(statement, Side::Before)?;
                }
            }
        }
        self.record(statement, Side::After)
    }

    fn record(&mut self, statement: &'a Statement, side: Side) -> Option<()> {
        self.trace.push((statement, side, self.memory.clone()));
        (self.trace.len() < Self::MOST_STATES).then_some(())
    }

    fn holds(&mut self, condition: &'a Condition) -> Option<bool> {
        Some(match condition {
            Condition::Less(a, b) => self.value(a)? < self.value(b)?,
            Condition::Equal(a, b) => self.value(a)? == self.value(b)?,
            Condition::Not(opposite) => !self.holds(opposite)?,
        })
    }

    fn value(&mut self, expression: &'a Expression) -> Option<i64> {
        match expression {
            Expression::Number(number) => Some(*number),
            Expression::Variable(name) => {
                Some(*self.memory.entry(name).or_insert_with(|| self.rng.i64(-20..20)))
            }
            Expression::Input => Some(self.rng.i64(-20..20)),
            Expression::Negation(operand) => self.value(operand)?.checked_neg(),
            Expression::Sum(a, b) => self.value(a)?.checked_add(self.value(b)?),
            Expression::Product(a, b) => self.value(a)?.checked_mul(self.value(b)?),
        }
    }
}

/// Whether the inferred `state` allows each of the `seen` pairs of a variable and a value.
fn covers<V: Debug>(
    state: Option<Vec<(&str, V)>>,
    seen: &[(&str, i64)],
    allows: fn(&V, i64) -> bool,
) -> Result<(), String> {
    let state = HashMap::<_, _>::from_iter(state.ok_or("it is held to be unreachable")?);
    let is_outside =
        |(name, value): &&(&str, i64)| !state.get(name).is_some_and(|v| allows(v, *value));
    match seen.iter().find(is_outside) {
        Some((name, value)) => Err(format!("{name} = {value} is outside {:?}", state.get(name))),
        None => Ok(()),
    }
}

fn check<'a>(
    findings: &Findings<'a>,
    at: &'a Statement,
    side: Side,
    seen: &[(&str, i64)],
) -> Result<(), String> {
    let (signs, constants, intervals) = match side {
        Side::Before => (
            findings.signs_run_pre(at),
            findings.constants_run_pre(at),
            findings.intervals_run_pre(at),
        ),
        Side::After => (
            findings.signs_run_post(at),
            findings.constants_run_post(at),
            findings.intervals_run_post(at),
        ),
    };
    assert!(!findings.is_dead(at).unwrap());
    covers(signs.unwrap(), seen, |signs, value| {
        signs.contains(&[Sign::Negative, Sign::Zero, Sign::Positive][(value.signum() + 1) as usize])
    })?;
    covers(constants.unwrap(), seen, |flat, value| [Flat::Top, Flat::Value(value)].contains(flat))?;
    covers(intervals.unwrap(), seen, |range, value| range.contains(value))
}

#[test]
fn every_concrete_state_is_inside_the_inferred_ones() {
    let mut options = Options::default();
    options.verify = true;
    let mut states = 0;
    for seed in 0..150 {
        let text = random_program(Shape { statements: 25, variables: 4, depth: 3 }, seed);
        let program: Program = text.parse().unwrap();
        let findings = Findings::solve_with(Inputs { program: &program }, &options).unwrap();

        let mut seen = HashMap::<(Position, Side), (&Statement, Vec<_>)>::new();
        for run in 0..4 {
            let rng = Rng::with_seed(seed * 4 + run);
            let mut machine = Machine { rng, memory: Memory::new(), trace: Vec::new() };
            // A run that stops early has met its states all the same.
            let _ = machine.block(&program.body);
            states += machine.trace.len();
            for (statement, side, memory) in machine.trace {
                let entry = seen.entry((statement.position(), side));
                entry.or_insert((statement, Vec::new())).1.extend(memory);
            }
        }
        for ((position, side), (statement, values)) in seen {
            if let Err(fault) = check(&findings, statement, side, &values) {
                panic!("seed {seed}, {side:?} {position}: {fault}\n{text}");
            }
        }
    }
    assert!(states > 50_000, "the runs met only {states} states");
}
