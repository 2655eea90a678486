//! An abstract interpreter over intervals, which walks the tree and keeps the state after every
//! command. A loop is widened until it is stable and then narrowed, afresh each time it is entered.

use std::io::{self, Write};
use std::rc::Rc;

use crate::facts::Names;
use crate::imp::{Command, Expression, Program, Shape};

/// The extremes of `i64` stand for the infinities.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Interval(i64, i64);

const NOTHING: Interval = Interval(i64::MAX, i64::MIN);

impl Interval {
    fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn meet(self, other: Self) -> Self {
        let low = self.0.max(other.0);
        let high = self.1.min(other.1);
        if low > high { NOTHING } else { Self(low, high) }
    }

    fn widen(self, new: Self) -> Self {
        let low = if new.0 < self.0 { i64::MIN } else { self.0 };
        if self == NOTHING {
            new
        } else {
            Self(low, if new.1 > self.1 { i64::MAX } else { self.1 })
        }
    }

    fn narrow(self, new: Self) -> Self {
        let low = if self.0 == i64::MIN { new.0 } else { self.0 };
        if new == NOTHING {
            new
        } else {
            Self(low, if self.1 == i64::MAX { new.1 } else { self.1 })
        }
    }

    fn add(self, other: Self) -> Self {
        let sum = |a: i64, b: i64, infinity| {
            if a == infinity || b == infinity { infinity } else { a + b }
        };
        if self == NOTHING || other == NOTHING {
            return NOTHING;
        }
        Self(sum(self.0, other.0, i64::MIN), sum(self.1, other.1, i64::MAX))
    }
}

const PAGE: usize = 8;

/// An interval for each variable. States share the pages in which they do not differ.
#[derive(Clone, PartialEq, Eq)]
struct State(Rc<[Rc<[Interval; PAGE]>]>);

impl State {
    fn get(&self, variable: usize) -> Interval {
        self.0[variable / PAGE][variable % PAGE]
    }

    fn with(mut self, variable: usize, value: Interval) -> Self {
        if self.get(variable) != value {
            Rc::make_mut(&mut Rc::make_mut(&mut self.0)[variable / PAGE])[variable % PAGE] = value;
        }
        self
    }

    fn combine(&self, other: &Self, operation: impl Fn(Interval, Interval) -> Interval) -> Self {
        let mut result = self.clone();
        for (position, (mine, theirs)) in self.0.iter().zip(&*other.0).enumerate() {
            if !Rc::ptr_eq(mine, theirs) {
                let page = std::array::from_fn(|at| operation(mine[at], theirs[at]));
                if page != **mine {
                    Rc::make_mut(&mut result.0)[position] = Rc::new(page);
                }
            }
        }
        result
    }

    fn entries(&self) -> impl Iterator<Item = (usize, Interval)> {
        let values = self.0.iter().flat_map(|page| **page);
        values.enumerate().filter(|&(_, value)| value != NOTHING)
    }
}

pub struct Analysis<'a> {
    variables: Names<'a>,
    /// By the command's number. The whole program is the first.
    after: Vec<State>,
}

impl<'a> Analysis<'a> {
    pub fn run(program: &'a Program) -> Self {
        let empty = Rc::new([NOTHING; PAGE]);
        let start = State(vec![empty; program.variables.div_ceil(PAGE)].into());
        let mut analysis =
            Self { variables: Names::default(), after: vec![start.clone(); program.commands] };
        analysis.execute(&program.body, start);
        analysis
    }

    fn execute(&mut self, command: &'a Command, state: State) -> State {
        let after = match &command.shape {
            Shape::Assign(name, expression) => {
                let value = self.evaluate(expression, &state);
                state.with(self.variables.intern(name) as usize, value)
            }
            Shape::Then(first, second) => {
                let between = self.execute(first, state);
                self.execute(second, between)
            }
            Shape::IfBelow(name, limit, yes, no) => {
                let variable = self.variables.intern(name) as usize;
                let yes = self.execute(yes, below(&state, variable, *limit));
                yes.combine(&self.execute(no, not_below(&state, variable, *limit)), Interval::join)
            }
            Shape::WhileBelow(name, limit, body) => {
                let variable = self.variables.intern(name) as usize;
                not_below(&self.invariant(&state, variable, *limit, body), variable, *limit)
            }
        };
        self.after[command.number] = after.clone();
        after
    }

    fn invariant(
        &mut self,
        entry: &State,
        variable: usize,
        limit: i64,
        body: &'a Command,
    ) -> State {
        let mut round = |head: &State| {
            entry.combine(&self.execute(body, below(head, variable, limit)), Interval::join)
        };
        let mut head = entry.clone();
        let mut next = round(&head);
        for step in [Interval::widen, Interval::narrow] {
            loop {
                let moved = head.combine(&next, step);
                if moved == head {
                    break;
                }
                head = moved;
                next = round(&head);
            }
        }
        head
    }

    fn evaluate(&mut self, expression: &'a Expression, state: &State) -> Interval {
        match expression {
            Expression::Number(number) => Interval(*number, *number),
            Expression::Variable(name) => state.get(self.variables.intern(name) as usize),
            Expression::Sum(left, right) => {
                self.evaluate(left, state).add(self.evaluate(right, state))
            }
        }
    }

    /// How many variables have a value when the program ends.
    pub fn count_at_end(&self) -> usize {
        self.after[0].entries().count()
    }

    /// Writes a row for each command and variable: the number, the name and the bounds.
    pub fn write_rows(&self, out: &mut impl Write) -> io::Result<()> {
        let bound = |bound: i64| match bound {
            i64::MIN => "below".to_owned(),
            i64::MAX => "above".to_owned(),
            _ => bound.to_string(),
        };
        for (number, state) in self.after.iter().enumerate() {
            for (variable, Interval(low, high)) in state.entries() {
                let name = self.variables.list[variable];
                writeln!(out, "{number}\t{name}\t{}\t{}", bound(low), bound(high))?;
            }
        }
        Ok(())
    }
}

fn below(state: &State, variable: usize, limit: i64) -> State {
    state.clone().with(variable, state.get(variable).meet(Interval(i64::MIN, limit - 1)))
}

fn not_below(state: &State, variable: usize, limit: i64) -> State {
    state.clone().with(variable, state.get(variable).meet(Interval(limit, i64::MAX)))
}
