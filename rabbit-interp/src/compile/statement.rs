//! Statements and tests.

use std::mem;

use rabbit_plan::ir::*;
use rabbit_runtime::{self as rt, IntStore, Result, Value, ctl, solve};

use super::compiler::{Compiler, bind, control, effect, needs_rust};
use crate::machine::{self, Flow, Formula, Frame, Operand, Run, Unknown};
use crate::values::{Datum, Representation};

/// Tells whether a test passes, and if so binds its variables.
pub type Passes = Box<dyn Fn(&mut Frame<'_, '_>) -> Result<bool>>;

impl Compiler<'_> {
    pub fn block(self, block: &[Statement]) -> machine::Block {
        machine::Block(block.iter().map(|statement| self.statement(statement)).collect())
    }

    fn statement(self, statement: &Statement) -> Run {
        match statement {
            Statement::Let(binder, value) => self.assignment(binder.clone(), value),
            Statement::Assign(variable, value) => {
                self.assignment(Binder::Variable(*variable), value)
            }
            &Statement::Update(variable, operator, ref other) => {
                let domain = self.domain(other.ty);
                let other = self.expr(other);
                effect(move |frame| {
                    let other = other.value(frame)?;
                    domain
                        .combine(operator, &mut frame.variables[variable.index()], &other)
                        .map(drop)
                })
            }
            &Statement::Store(slot, ref value) => {
                let value = self.expr(value);
                effect(move |frame| {
                    value.value(frame).map(|value| frame.machine.slots[slot].set(value))
                })
            }

            Statement::If(test, then, otherwise) => {
                let passes = self.test(test);
                let [then, otherwise] = [then, otherwise].map(|block| self.block(block));
                control(move |frame, sink| {
                    if passes(frame)? { then.run(frame, sink) } else { otherwise.run(frame, sink) }
                })
            }
            Statement::For(each) => self.for_loop(each),
            Statement::Repeat(label, body) => self.repeat(*label, body),
            Statement::Scope(body) => {
                let body = self.block(body);
                control(move |frame, sink| body.run(frame, sink))
            }
            Statement::Labelled { label, result, body } => {
                self.labelled(*label, result.clone().unwrap_or(Binder::Ignored), body)
            }
            &Statement::Leave(label, None) => control(move |_, _| Ok(Flow::Leave(label))),
            Statement::Leave(label, Some(value)) => self.exit(Flow::Leave(*label), value),
            Statement::Return(value) => self.exit(Flow::Return, value),
            Statement::Cover(..) => effect(|_| needs_rust()),
            Statement::Fail(failure) => self.failure(failure),

            Statement::Collect { result, collector, body } => {
                self.collect(*result, collector, body)
            }
            Statement::Add(addition) => self.addition(addition),

            &Statement::SolveEverywhere(equation) => {
                effect(move |frame| frame.machine.solve_everywhere(equation))
            }
            &Statement::Verify(equation) => {
                effect(move |frame| solve::verify(Unknown(equation), frame.machine))
            }
            &Statement::Decide(query) => {
                effect(move |frame| ctl::count(Formula(query), frame.machine).map(drop))
            }
            &Statement::Count(more) => effect(move |frame| {
                frame.machine.evaluations.update(|count| count + more);
                Ok(())
            }),
            Statement::Charge(charge) => self.charge(charge),

            Statement::Close(system, stated) => self.close(*system, stated),
            Statement::Conclude(left, right) => self.conclude(left, right),
            Statement::Wait(Wait::Join(key), next) => self.wait_for_join(key.as_ref(), next),
            Statement::Wait(Wait::Probe(variable, ends), next) => {
                self.wait_for_probe(variable, ends, next)
            }
            Statement::Trace(trace) => self.trace(trace),
            #[cfg(feature = "cli")]
            Statement::SingleRow => Self::single_row(),
            #[cfg(not(feature = "cli"))]
            Statement::SingleRow => super::compiler::needs_command_line(),
        }
    }

    fn assignment(self, binder: Binder, value: &Expr) -> Run {
        match self.expr(value) {
            Operand::Id(id) => {
                effect(move |frame| id(frame).map(|id| bind(&binder, Datum::Id(id), frame)))
            }
            value => {
                effect(move |frame| value.value(frame).map(|value| bind(&binder, value, frame)))
            }
        }
    }

    fn exit(self, flow: Flow, value: &Expr) -> Run {
        let value = self.expr(value);
        control(move |frame, _| {
            let value = value.value(frame)?;
            frame.result.set(value);
            Ok(flow)
        })
    }

    fn labelled(self, label: Label, result: Binder, body: &Block) -> Run {
        let body = self.block(body);
        control(move |frame, sink| {
            let flow = body.run(frame, sink)?;
            if flow != Flow::Leave(label) {
                return Ok(flow);
            }
            bind(&result, mem::take(&mut frame.result), frame);
            Ok(Flow::Next)
        })
    }

    fn repeat(self, label: Label, body: &Block) -> Run {
        let body = self.block(body);
        control(move |frame, sink| {
            loop {
                frame.machine.spend()?;
                match body.run(frame, sink)? {
                    Flow::Next => {}
                    Flow::Leave(left) if left == label => return Ok(Flow::Next),
                    flow @ (Flow::Leave(_) | Flow::Return) => return Ok(flow),
                }
            }
        })
    }

    fn failure(self, failure: &Failure) -> Run {
        match failure {
            Failure::NoMatch(value, place) => {
                let domain = self.domain(value.ty);
                let at = self.place(*place);
                let value = self.expr(value);
                effect(move |frame| Err(rt::no_match(&value.value(frame)?, &*domain, &at)))
            }
            Failure::Unstable(name, place) => {
                let error = rt::unstable(name, &self.place(*place));
                effect(move |_| Err(error.clone()))
            }
            #[cfg(feature = "cli")]
            Failure::BadCell(column, expected) => Self::bad_cell(*column, expected.clone()),
            #[cfg(not(feature = "cli"))]
            Failure::BadCell(..) => super::compiler::needs_command_line(),
            Failure::Rematch => effect(|_| needs_rust()),
        }
    }

    fn charge(self, charge: &Charge) -> Run {
        let Charge { equation, place, is_finite, .. } = charge.clone();
        let weighed =
            Vec::from_iter(charge.weighed.iter().map(|(value, share)| (self.expr(value), *share)));
        let at = self.place(place);
        effect(move |frame| {
            let meter = frame.machine.solver.meter();
            if is_finite && !meter.is_explicit() {
                return Ok(());
            }
            let mut price = 0;
            for (value, share) in &weighed {
                price += value.with(frame, |value| Ok(value.weight()))? / share;
            }
            meter.round(&equation, &at, price)
        })
    }

    fn test(self, test: &Test) -> Passes {
        match test {
            Test::True(condition) => {
                let condition = self.expr(condition);
                Box::new(move |frame| condition.holds(frame))
            }
            &Test::Summand(position, ref value, ref binder) => {
                let domain = self.domain(value.ty);
                self.extraction(value, binder, move |_, value| domain.uncast(position, value))
            }
            Test::Range(set, binder) => self.extraction(set, binder, |_, set| {
                let ends = IntStore::peek(set).and_then(|set| set.as_range());
                Ok(ends.map(|(low, high)| Datum::pair(Datum::Int(low), Datum::Int(high))))
            }),
            &Test::Member(family, ref side, ref binder) => {
                self.extraction(side, binder, move |machine, side| {
                    let index = machine
                        .world
                        .store
                        .index(&machine.families[family].family, side.as_id::<rt::closure::Side>());
                    Ok(index.map(|index| index.0))
                })
            }
            &Test::Term(constructor, ref side, ref binder) => {
                self.extraction(side, binder, move |machine, side| {
                    let constructor = &machine.constructors[constructor].constructor;
                    Ok(machine
                        .world
                        .store
                        .argument(constructor, side.as_id::<rt::closure::Side>())
                        .map(|argument| argument.0))
                })
            }
            #[cfg(feature = "cli")]
            Test::CellIs(column, word) => Self::cell_is(*column, word),
            #[cfg(feature = "cli")]
            Test::CellSpells(column, variable) => self.cell_spells(*column, *variable),
            #[cfg(not(feature = "cli"))]
            Test::CellIs(..) | Test::CellSpells(..) => super::compiler::needs_command_line(),
            Test::Host(_) => Box::new(|_| needs_rust()),
        }
    }

    /// A test that binds what `extract` finds in a value, if it finds anything.
    fn extraction(
        self,
        value: &Expr,
        binder: &Binder,
        extract: impl Fn(&machine::Machine, &Datum) -> Result<Option<Datum>> + 'static,
    ) -> Passes {
        let value = self.expr(value);
        let binder = binder.clone();
        Box::new(move |frame| {
            let machine = frame.machine;
            let found = value.with(frame, |value| extract(machine, value))?;
            Ok(found.map(|part| bind(&binder, part, frame)).is_some())
        })
    }
}
