//! Constraints, and the statements of rules.

use rabbit_plan::ir::*;
use rabbit_runtime::closure::{self, Step, Trie, Variable};
use smallvec::SmallVec;

use super::compiler::{Compiler, computed, effect, values};
use crate::machine::{Ambient, Frame, Operand, Run, sides};
use crate::values::{Datum, Key, Representation, by_storage};

/// What a stage that waits holds of the earlier ones.
type Captured = SmallVec<[Datum; 2]>;

impl Compiler<'_> {
    pub fn constraint(self, left: &Expr, right: &Expr, place: PlaceId) -> Operand {
        let world = self.machine.world.clone();
        let at = self.place(place);
        self.of_two(left, right, move |left, right| {
            Ok(Datum::of_id(world.store.constraint(
                left.as_id(),
                right.as_id::<closure::Side>(),
                &at,
            )))
        })
    }

    pub fn member(self, family: FamilyId, index: &Expr) -> Operand {
        self.on_machine(index, move |machine, index| {
            Ok(Datum::of_id(
                machine.world.store.variable(&machine.families[family].family, Key(index.clone())),
            ))
        })
    }

    pub fn term(self, constructor: ConstructorId, argument: &Expr) -> Operand {
        self.on_machine(argument, move |machine, argument| {
            let term = machine
                .world
                .store
                .term(&machine.constructors[constructor].constructor, Key(argument.clone()));
            Ok(Datum::of_id(closure::Side::from(term)))
        })
    }

    pub fn solution_so_far(self, set: TypeId, variable: &Expr) -> Operand {
        let (storage, element) = self.set(set);
        let variable = self.expr(variable);
        by_storage!(storage, S => computed(move |frame| {
            let variable: Variable = variable.value(frame)?.as_id();
            let Ambient::Image(system) = frame.ambient else { unreachable!("it is in an image") };
            Ok(S::finish(system.solution(variable), &element))
        }))
    }

    pub fn close(self, system: SystemId, stated: &[Expr]) -> Run {
        let stated = self.exprs(stated);
        effect(move |frame| {
            let sets = values::<Vec<_>>(&stated, frame)?;
            frame
                .machine
                .close(system, &Vec::from_iter(sets.iter().map(|set| Trie::set(set).into_owned())))
        })
    }

    pub fn conclude(self, left: &Expr, right: &Expr) -> Run {
        let [left, right] = [left, right].map(|side| self.expr(side));
        effect(move |frame| {
            let (left, right) = left.with_both(&right, frame, |left, right| {
                Ok((left.as_id(), right.as_id::<closure::Side>()))
            })?;
            step(frame).conclude(left, right);
            Ok(())
        })
    }

    pub fn wait_for_join(self, key: Option<&Expr>, next: &Call) -> Run {
        let key = key.map(|key| self.expr(key));
        let captured = self.exprs(&next.arguments);
        let next = next.procedure;
        effect(move |frame| {
            let key = key
                .as_ref()
                .map(|key| key.with(frame, |key| Ok(closure::Key::of(key))))
                .transpose()?;
            let captured: Captured = values(&captured, frame)?;
            let machine = frame.machine;
            step(frame).join(key.unwrap_or_default(), move |step, fact| {
                machine
                    .call(next, Ambient::Rule(step), captured.iter().cloned().chain(sides(fact)))
                    .map(drop)
            });
            Ok(())
        })
    }

    pub fn wait_for_probe(self, variable: &Expr, ends: &[(End, Expr)], next: &Call) -> Run {
        let variable = self.expr(variable);
        let kinds: SmallVec<[End; 8]> = ends.iter().map(|(end, _)| *end).collect();
        let ends = self.exprs(ends.iter().map(|(_, side)| side));
        let captured = self.exprs(&next.arguments);
        let next = next.procedure;
        effect(move |frame| {
            let variable = variable.value(frame)?.as_id();
            let ends: Captured = values(&ends, frame)?;
            let ends: SmallVec<[_; 2]> =
                kinds.iter().zip(ends).map(|(kind, side)| end(*kind, &side)).collect();
            let captured: Captured = values(&captured, frame)?;
            // Probes that have captured equal values share their work.
            let key = captured.iter().cloned().reduce(Datum::pair).unwrap_or_default();
            let machine = frame.machine;
            let kinds = kinds.clone();
            step(frame).probe(variable, key, &ends, move |step, fact| {
                let stand_ins: Captured = kinds
                    .iter()
                    .enumerate()
                    .map(|(slot, kind)| stand_in(step, *kind, slot))
                    .collect();
                let arguments = captured.iter().cloned().chain(stand_ins).chain(sides(fact));
                machine.call(next, Ambient::Rule(step), arguments).map(drop)
            });
            Ok(())
        })
    }
}

fn step<'m, 's>(frame: &'s mut Frame<'m, '_>) -> &'s mut Step<'m> {
    let Ambient::Rule(step) = &mut frame.ambient else { unreachable!("it is in a rule") };
    step
}

fn end(kind: End, side: &Datum) -> closure::End {
    match kind {
        End::Left => closure::End::Left(side.as_id()),
        End::Right => closure::End::Right(side.as_id()),
    }
}

fn stand_in(step: &Step<'_>, kind: End, slot: usize) -> Datum {
    match kind {
        End::Left => Datum::of_id(step.left(slot)),
        End::Right => Datum::of_id(step.right(slot)),
    }
}
