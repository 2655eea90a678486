//! Recursive equations without arguments that need no solver.

use rabbit_types::ir as typed;

use super::builder::{Heading, logic, not};
use super::state::{Lowering, slot, ty};
use crate::ir::*;
use crate::recursion::{Fixpoint, Move, Round};
use crate::syntax::{Var, Vars, mentioned};

/// Making room among the sorted elements of a set moves about one in this many of them.
const MOVED_SHARE: u64 = 32;

impl Lowering<'_> {
    /// Finds the values of a stratum, and stores them.
    pub fn fixpoint(&mut self, fixpoint: &Fixpoint) {
        let rounds = match fixpoint {
            Fixpoint::SemiNaive(rounds) => {
                self.semi_naive(rounds);
                rounds.as_slice()
            }
            Fixpoint::Transitive(round, moves) => {
                self.transitive(round, moves);
                std::slice::from_ref(&**round)
            }
        };
        self.scope(|this| {
            this.when(Test::True(this.boolean(ExprKind::Verifying)));
            rounds.iter().for_each(|round| this.require_stable(round));
        });
        for round in rounds {
            let known = self.local(round.known);
            self.push(Statement::Store(slot(self.analysis.snapshots[&round.equation]), known));
        }
    }

    fn require_stable(&mut self, round: &Round) {
        let name = &self.spec.equations[round.equation].name;
        let again = self.expr(&round.body);
        let known = self.local(round.known);
        let is_covered = self.compare(Comparison::AtMost, again, known);
        let failure = Failure::Unstable(name.text.clone(), self.place(name.span));
        self.push(Statement::If(
            Test::True(not(is_covered)),
            vec![Statement::Fail(failure)],
            Block::new(),
        ));
    }

    /// Evaluates the body once, and closes that under the `moves`.
    fn transitive(&mut self, round: &Round, moves: &[Move]) {
        let relation = ty(round.body.ty);
        let place = self.place(round.body.span);
        self.push(Statement::Count(1));
        self.bind(round.known, ExprKind::Bottom.of(relation));
        let base = self.expr(&round.body);
        self.bind(round.known, base);
        for half in [Half::First, Half::Second] {
            let moves =
                Vec::from_iter(moves.iter().filter(|it| it.is_second == (half == Half::Second)));
            if !moves.is_empty() {
                let step = self.step(round, &moves);
                let known = self.local(round.known).into();
                self.bind(
                    round.known,
                    ExprKind::Transitive { half, relation: known, step, place }.of(relation),
                );
            }
        }
    }

    /// A procedure that gives all the values that `moves` lead to from one.
    fn step(&mut self, round: &Round, moves: &[&Move]) -> Call {
        let moved = ty(moves[0].to.ty);
        let set = self.intern(Type::Set(Storage::Bits, moved));
        let name = format!("{} step", self.spec.equations[round.equation].name.text);
        let known = Vars::from([Var::Local(round.known)]);
        let free = &known & &mentioned([typed::Node::Expr(&round.derivative)]);
        self.outlined(Heading::new(name, Outcome::Value(set)), free, |this| {
            let from = this.parameter("from", moved);
            let next = this.collected("next", set, Collector::Set, |this| {
                for step in moves {
                    this.frame.locals.insert(step.from, from.clone());
                    this.scope(|this| {
                        this.comprehension(std::slice::from_ref(&step.to), &step.qualifiers)
                    });
                }
            });
            this.push(Statement::Return(next));
        })
    }

    /// Evaluates the bodies once, then their derivatives until they give nothing new.
    fn semi_naive(&mut self, rounds: &[Round]) {
        let known = Vec::from_iter(
            rounds
                .iter()
                .map(|round| self.mutable(round.known, ExprKind::Bottom.of(ty(round.body.ty)))),
        );
        let deltas = Vec::from_iter(rounds.iter().map(|round| {
            let first = self.expr(&round.body);
            self.mutable(round.delta, first)
        }));
        let done = self.label();
        let body = self.block(|this| {
            this.push(Statement::Count(rounds.len() as u64));
            for (round, &delta) in rounds.iter().zip(&deltas) {
                let known = this.local(round.known);
                this.push(Statement::Update(delta, Operator::Minus, known));
            }
            let are_empty = rounds.iter().map(|round| {
                this.boolean(ExprKind::IsBottom(this.frame.locals[&round.delta].clone().into()))
            });
            let is_stable = are_empty
                .reduce(|a, b| logic(Connective::And, a, b))
                .expect("a stratum has an equation");
            this.push(Statement::If(
                Test::True(is_stable),
                vec![Statement::Leave(done, None)],
                Block::new(),
            ));
            for (round, &known) in rounds.iter().zip(&known) {
                let delta = this.local(round.delta);
                this.push(Statement::Update(known, Operator::Plus, delta));
            }
            // Every derivative reads the old deltas.
            let next = Vec::from_iter(rounds.iter().map(|round| {
                let next = this.expr(&round.derivative);
                if rounds.len() == 1 { next } else { this.held(next, "next", Holding::Owned) }
            }));
            for (&delta, next) in deltas.iter().zip(next) {
                this.push(Statement::Assign(delta, next));
            }
            rounds.iter().for_each(|round| this.charge(rounds, round));
        });
        self.push(Statement::Repeat(done, body));
    }

    fn mutable(&mut self, local: typed::LocalId, start: Expr) -> VariableId {
        let value = self.held(start, &self.locals[local].name.clone(), Holding::Mutable);
        let variable = value.root().expect("it is a variable");
        self.frame.locals.insert(local, value);
        variable
    }

    fn charge(&mut self, rounds: &[Round], round: &Round) {
        let [known, delta] = [round.known, round.delta].map(|local| self.local(local));
        let derivatives = rounds.iter().map(|round| typed::Node::Expr(&round.derivative));
        let weighed = match self.plan.types[known.ty] {
            _ if mentioned(derivatives).contains(&Var::Local(round.known)) => vec![(known, 1)],
            Type::Set(Storage::Ranges, _) => vec![(delta, 1)],
            _ => vec![(delta, 1), (known, MOVED_SHARE)],
        };
        let name = &self.spec.equations[round.equation].name;
        let is_finite = self.analysis.solving[round.equation].finite_height;
        let charge = Charge {
            equation: name.text.clone(),
            place: self.place(name.span),
            weighed,
            is_finite,
        };
        self.push(Statement::Charge(charge));
    }
}
