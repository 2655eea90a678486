//! The formulas of queries, and the traces from which successors are derived.

use rabbit_plan::ir::*;
use rabbit_runtime::ctl::{self, Point, Scope, Tracer};
use rabbit_runtime::{Result, solve};
use smallvec::SmallVec;

use super::compiler::{Compiler, computed, computed_id, effect};
use crate::forever;
use crate::machine::{Ambient, Formula, Frame, Machine, Operand, Run, Unknown};
use crate::values::Datum;

impl Compiler<'_> {
    pub fn here(is_id: bool) -> Operand {
        if is_id {
            return Operand::Id(Box::new(|frame| {
                let (scope, here) = current_point(frame);
                Ok(scope.point(here).id())
            }));
        }
        computed(|frame| {
            let (scope, here) = current_point(frame);
            Ok(scope.point(here).clone())
        })
    }

    pub fn temporal(self, formula: &Temporal) -> Operand {
        use {Modality as M, Quantifier as Q};
        let &Temporal { quantifier, modality, site, .. } = formula;
        let outer = self.expr(&formula.outer);
        let operands = Vec::from_iter(
            formula.operands.iter().map(|call| (call.procedure, self.exprs(&call.arguments))),
        );
        computed_id(move |frame| {
            let (scope, here) = current_point(frame);
            let formula = outer.with(frame, |outer| {
                Ok(if let Datum::Unit = outer {
                    scope.formula(site, &())
                } else {
                    scope.formula(site, outer)
                })
            })?;
            let mut captured = [const { SmallVec::<[Datum; 2]>::new_const() }; 2];
            for (captured, (_, arguments)) in captured.iter_mut().zip(&operands) {
                for argument in arguments {
                    captured.push(argument.value(frame)?);
                }
            }
            let machine = frame.machine;
            let operand = |position: usize, at| {
                truth(machine, operands[position].0, scope, at, &captured[position])
            };
            let p = |at| operand(0, at);
            let q = |at| operand(1, at);
            match (quantifier, modality) {
                (Q::All, M::Next) => scope.ax(formula, here, p),
                (Q::All, M::Finally) => scope.af(formula, here, p),
                (Q::All, M::Globally) => scope.ag(formula, here, p),
                (Q::All, M::Until) => scope.au(formula, here, p, q),
                (Q::Some, M::Next) => scope.ex(formula, here, p),
                (Q::Some, M::Finally) => scope.ef(formula, here, p),
                (Q::Some, M::Globally) => scope.eg(formula, here, p),
                (Q::Some, M::Until) => scope.eu(formula, here, p, q),
            }
        })
    }

    pub fn connect(self, connective: Connective, left: &Expr, right: &Call) -> Operand {
        let left = self.expr(left);
        let arguments = self.exprs(&right.arguments);
        let right = right.procedure;
        computed_id(move |frame| {
            let (scope, _) = current_point(frame);
            let left = left.holds(frame)?;
            let right = || Ok(frame.machine.call_from::<u32>(right, frame, &arguments)? != 0);
            match connective {
                Connective::And => scope.and(left, right),
                Connective::Or => scope.or(left, right),
            }
        })
    }

    pub fn least(self, cycle: QueryCycleId, position: usize, argument: &Expr) -> Operand {
        let QueryCycle { name, place, members } = self.plan.query_cycles[cycle].clone();
        let name = forever::text(&name);
        let place = forever::value(self.place(place));
        let argument = self.expr(argument);
        computed(move |frame| {
            let (scope, here) = current_point(frame);
            let machine = frame.machine;
            let applied = argument
                .with(frame, |argument| Ok(scope.formula(members[position].0, argument)))?;
            let body = |applied: ctl::Formula, at| {
                let member = members.iter().find(|(site, _)| *site == applied.site());
                truth(
                    machine,
                    member.expect("it is of this cycle").1,
                    scope,
                    at,
                    &[scope.outer(applied)],
                )
            };
            let group = ctl::Recursive {
                number: members[0].0,
                name,
                place,
                limit: machine.options.max_steps,
                body: &body,
            };
            scope.least(group, applied, here).map(Datum::of_id)
        })
    }

    pub fn holds(self, query: QueryId, point: &Expr) -> Operand {
        self.on_machine(point, move |machine, point| {
            ctl::holds(Formula(query), machine, point).map(Datum::of_id)
        })
    }

    pub fn feeds(feeds: Feeds) -> Operand {
        computed(move |frame| {
            Ok(Datum::Int(match feeds {
                Feeds::State => Tracer::STATE,
                Feeds::Nothing => Tracer::NOTHING,
                Feeds::Passed { position, rest } => frame.machine.tracer.passed(position, rest),
                Feeds::Collected => frame.machine.tracer.close(),
            }))
        })
    }

    pub fn trace(self, trace: &Trace) -> Run {
        match trace {
            Trace::Open => self.tracing(&[], |tracer, _| tracer.open()),
            Trace::Feed(feeds) => self.tracing(feeds, Tracer::feed),
            Trace::Pass(feeds) => self.tracing(feeds, Tracer::pass),
            Trace::Returned => self.tracing(&[], |tracer, _| tracer.returned()),
            &Trace::Called(equation, ref point, ref feeds) => {
                let point = self.expr(point);
                let feeds = self.exprs(feeds);
                effect(move |frame| {
                    let callee =
                        solve::find(Unknown(equation), frame.machine, &point.value(frame)?);
                    names(&feeds, frame).map(|feeds| frame.machine.tracer.called(callee, &feeds))
                })
            }
        }
    }

    fn tracing(self, feeds: &[Expr], tell: fn(&Tracer, &[ctl::Feeds])) -> Run {
        let feeds = self.exprs(feeds);
        effect(move |frame| names(&feeds, frame).map(|feeds| tell(&frame.machine.tracer, &feeds)))
    }
}

fn current_point<'f>(frame: &Frame<'_, 'f>) -> (&'f Scope<Datum>, Point) {
    let Ambient::Formula(scope, here) = frame.ambient else { unreachable!("it is in a formula") };
    (scope, here)
}

fn truth(
    machine: &Machine,
    formula: ProcedureId,
    scope: &Scope<Datum>,
    at: Point,
    arguments: &[Datum],
) -> Result<bool> {
    Ok(machine.apply::<u32>(formula, Ambient::Formula(scope, at), arguments)? != 0)
}

fn names(feeds: &[Operand], frame: &mut Frame<'_, '_>) -> Result<Vec<ctl::Feeds>> {
    feeds.iter().map(|feed| Ok(feed.value(frame)?.int())).collect()
}
