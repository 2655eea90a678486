//! What the methods of the Rust API do.

use rabbit_types::ir::{self as typed, Coordinate};

use super::builder::Heading;
use super::state::{Lowering, declared, slot, ty};
use crate::ir::*;
use crate::syntax::pivot;

/// A declaration, under the words that its methods start with.
#[derive(Clone, Copy)]
struct Subject<'s> {
    words: &'s str,
    name: &'s typed::Name,
}

impl Lowering<'_> {
    pub fn add_accessors(&mut self) {
        let spec = self.spec;
        // The last analysis has first choice of names, and needs no prefix.
        for (position, analysis) in spec.analyses.values().rev().enumerate() {
            for (name, item) in &analysis.exports {
                let words = &if position == 0 {
                    name.clone()
                } else {
                    format!("{} {name}", analysis.name.text)
                };
                match *item {
                    typed::Item::Value(id) => self.value_accessor(words, id),
                    typed::Item::Function(id) => {
                        let function = &spec.functions[id];
                        let subject = Subject { words, name: &function.name };
                        self.evaluation(
                            subject,
                            "",
                            Evaluation::Function,
                            ty(function.parameter),
                            ty(function.result),
                            |this, argument| this.call_function(id, argument),
                        );
                    }
                    typed::Item::Equation(id) => self.equation_accessors(words, id),
                    typed::Item::Query(id) => {
                        self.query_accessors(Subject { words, name: &spec.queries[id].name }, id)
                    }
                    typed::Item::Family(system, id) => self.family_accessors(
                        Subject { words, name: &spec.families[id].name },
                        system,
                        id,
                    ),
                }
            }
        }
    }

    /// Adds a method, unless one of the types that it `takes` and `gives` has no plain form in Rust.
    fn accessor(
        &mut self,
        subject: Subject<'_>,
        suffix: &str,
        takes: &[TypeId],
        gives: &[TypeId],
        access: impl FnOnce(&mut Self) -> Access,
    ) {
        let has = |types: &[TypeId], test: fn(&Type) -> bool| {
            types.iter().any(|&ty| self.plan.types.contains(ty, test))
        };
        let is_opaque = |ty: &Type| matches!(ty, Type::Function(..) | Type::Variable);
        if has(takes, is_opaque)
            || has(gives, is_opaque)
            || has(takes, |ty| *ty == Type::Constraint)
        {
            return;
        }
        let accessor = Accessor {
            name: format!("{} {suffix}", subject.words),
            declared: declared(subject.name),
            place: self.place(subject.name.span),
            access: access(self),
        };
        self.plan.accessors.push(accessor);
    }

    /// Adds a method that takes the components of an `argument`, and gives what `evaluate` makes of it.
    fn evaluation(
        &mut self,
        subject: Subject<'_>,
        suffix: &str,
        kind: Evaluation,
        argument: TypeId,
        result: TypeId,
        evaluate: impl FnOnce(&mut Self, Expr) -> Expr,
    ) {
        self.accessor(subject, suffix, &[argument], &[result], |this| {
            let procedure =
                this.build(Heading::new(subject.words, Outcome::Value(result)), |this| {
                    let mut components = this.plan.types.components(argument);
                    components.retain(|&ty| this.plan.types[ty] != Type::Unit);
                    let parts = components
                        .into_iter()
                        .map(|ty| this.parameter(&this.noun(ty), ty))
                        .collect();
                    let argument = this.tuple(parts);
                    let result = evaluate(this, argument);
                    this.push(Statement::Return(result));
                });
            Access::Evaluate(kind, procedure)
        });
    }

    fn value_accessor(&mut self, words: &str, id: typed::ValueId) {
        let typed::Value { name, ty: result } = &self.spec.values[id];
        let unit = self.intern(Type::Unit);
        let value = ExprKind::Slot(slot(id)).of(ty(*result));
        self.evaluation(Subject { words, name }, "", Evaluation::Value, unit, value.ty, |_, _| {
            value
        });
    }

    fn equation_accessors(&mut self, words: &str, id: typed::EquationId) {
        let typed::Equation { name, result, definition, .. } = &self.spec.equations[id];
        let typed::Definition::Function { parameter, .. } = *definition else {
            return self.value_accessor(words, self.analysis.snapshots[&id]);
        };
        let subject = Subject { words, name };
        self.evaluation(
            subject,
            "",
            Evaluation::Equation,
            ty(parameter),
            ty(*result),
            |this, argument| this.call_equation(id, argument, name.span),
        );
        let Some(pivot) = pivot(self.spec, id) else { return };
        let point = ty(pivot.point);
        if let Some(state) = pivot.state {
            for (side, suffix, kind, result) in [
                (Side::Pre, "pre", Evaluation::Pre, state),
                (Side::Post, "post", Evaluation::Post, *result),
            ] {
                self.evaluation(subject, suffix, kind, point, ty(result), |this, point| {
                    this.look_up(side, id, Coordinate::Point, point, name.span)
                });
            }
        }
        self.accessor(subject, "points", &[], &[point], |this| Access::Points {
            equation: this.equation(id),
            is_total: this.prepare_everywhere(id),
        });
    }

    fn query_accessors(&mut self, subject: Subject<'_>, id: typed::QueryId) {
        let query = self.query(id);
        let point = self.plan.point_of(query);
        self.evaluation(
            subject,
            "",
            Evaluation::Holds,
            point,
            ty(self.analysis.bool),
            |this, point| this.boolean(ExprKind::Holds(query, point.into())),
        );
        self.accessor(subject, "points", &[], &[point], |_| Access::Satisfying(query));
        self.accessor(subject, "why", &[point], &[], |_| Access::Witness(query));
        self.accessor(subject, "successors", &[point], &[], |_| Access::Successors(query));
    }

    fn family_accessors(&mut self, subject: Subject<'_>, system: SystemId, family: FamilyId) {
        let spec = self.spec;
        let variables = self.variables(system, family);
        let Family { index, solution, .. } = self.plan.families[family];
        if variables.are_solved {
            self.evaluation(subject, "", Evaluation::Solution, index, solution, |_, index| {
                ExprKind::Solution(system, family, index.into()).of(solution)
            });
        } else {
            self.accessor(subject, "", &[index], &[], |_| Access::Terms(variables));
            for (id, constructor) in spec.constructors.iter() {
                let can_reach = constructor.atomic
                    && spec.systems[system].sets.contains(&constructor.set)
                    && ty(spec.constraint_sets[constructor.set].ty) == solution;
                if let Some(argument) = constructor.argument.filter(|_| can_reach) {
                    let suffix = constructor.name.text.replace('`', "'");
                    self.accessor(subject, &suffix, &[index], &[ty(argument)], |_| {
                        Access::Arguments(variables, id)
                    });
                }
            }
        }
        self.accessor(subject, "why", &[index], &[], |_| Access::Derivations(variables));
        if spec.families[family].index.is_some() {
            self.accessor(subject, "indexes", &[], &[index], |_| Access::Indexes(variables));
        }
    }
}
