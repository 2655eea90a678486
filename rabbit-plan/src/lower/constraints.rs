//! Closing a system of constraints: what it starts from, and its images.

use rabbit_types::ir as typed;

use super::builder::Heading;
use super::control::Exit;
use super::state::{Lowering, slot, ty};
use crate::ir::*;
use crate::syntax::first_system;

impl Lowering<'_> {
    /// Takes over the spec's families, constructors and systems, each under the id that it has there.
    pub fn declare_constraints(&mut self) {
        let spec = self.spec;
        for family in spec.families.values() {
            let index = self.or_unit(family.index);
            let solution = ty(spec.constraint_sets[family.set].ty);
            self.plan.families.push(Family { name: family.name.text.clone(), index, solution });
        }
        for constructor in spec.constructors.values() {
            let argument = self.or_unit(constructor.argument);
            self.plan.constructors.push(Constructor {
                name: constructor.name.text.clone(),
                argument,
                atomic: constructor.atomic,
            });
        }
        for system in spec.systems.values() {
            let name = &spec.constraint_sets[system.sets[0]].name;
            let place = self.place(name.span);
            self.plan.systems.push(System {
                name: name.text.clone(),
                place,
                rules: Vec::new(),
                images: Vec::new(),
            });
        }
    }

    /// A variable or a term, as a side.
    pub fn right_side(&mut self, right: &typed::Rhs<Box<typed::Expr>>) -> Expr {
        let kind = match right {
            typed::Rhs::Variable(variable) => ExprKind::AsSide(self.expr(variable).into()),
            typed::Rhs::Term(constructor, argument) => {
                ExprKind::Term(*constructor, self.expr_or_unit(argument.as_deref()).into())
            }
        };
        kind.of(self.intern(Type::Side))
    }

    pub fn close(&mut self, id: SystemId) {
        let spec = self.spec;
        let system = &spec.systems[id];
        for &equation in &system.equations {
            let has_argument = !self.analysis.snapshots.contains_key(&equation);
            if has_argument
                && first_system(spec, equation) == Some(id)
                && self.prepare_everywhere(equation)
            {
                let equation = self.equation(equation);
                self.push(Statement::SolveEverywhere(equation));
            }
        }
        let stated = system.equations.iter().map(|&equation| self.stated_by(equation)).collect();
        let is_solved = |image: &&typed::ImageId| {
            system.solved.contains(&spec.constructors[spec.images[**image].constructor].set)
        };
        self.plan.systems[id].rules = system.rules.iter().map(|&rule| self.rule(rule)).collect();
        self.plan.systems[id].images =
            system.images.iter().filter(is_solved).map(|&image| self.image(image)).collect();
        self.push(Statement::Close(id, stated));
    }

    /// The set of the constraints in the values of an equation.
    fn stated_by(&mut self, id: typed::EquationId) -> Expr {
        let equation = &self.spec.equations[id];
        let constraint = self.intern(Type::Constraint);
        let set = self.intern(Type::Set(Storage::Trie, constraint));
        let place = self.place(equation.name.span);
        let name = format!("{} constraints", equation.name.text);
        if let Some(&value) = self.analysis.snapshots.get(&id) {
            let value = ExprKind::Slot(slot(value)).of(ty(equation.result));
            return self.collected(&name, set, Collector::Constraints(place), |this| {
                this.gather_constraints(value, place)
            });
        }
        // Calls that come after the first system has been closed add nothing to a later one.
        if !self.lowered.stated.contains_key(&id) {
            let gathered = self.collected(&name, set, Collector::Constraints(place), |this| {
                let lowered = this.equation(id);
                let (binder, point) =
                    this.binder("point", this.plan.equations[lowered].point, Holding::Owned);
                this.each(binder, Source::Points(lowered));
                let value = this.result_in(
                    id,
                    ExprKind::Unknown(Side::Post, lowered, point.into()),
                    equation.name.span,
                );
                let value = this.named(value, "value");
                this.gather_constraints(value, place);
            });
            let kept = self.plan.slots.push(Slot { name, ty: set });
            self.push(Statement::Store(kept, gathered));
            self.lowered.stated.insert(id, kept);
        }
        ExprKind::Slot(self.lowered.stated[&id]).of(set)
    }

    /// Adds every constraint within the trivial `value` to the collector.
    fn gather_constraints(&mut self, value: Expr, place: PlaceId) {
        if !self.plan.types.contains(value.ty, |ty| *ty == Type::Constraint) {
            return;
        }
        self.scope(|this| {
            let parts = match this.plan.types[value.ty] {
                Type::Constraint => return this.push(Statement::Add(Addition::Element(value))),
                Type::Set(Storage::Trie, _) => {
                    return this.push(Statement::Add(Addition::Set(value)));
                }
                Type::Pair(..) => this.spread(value, 2),
                Type::Set(_, element) => {
                    let (binder, element) = this.binder("element", element, Holding::Owned);
                    this.each(binder, Source::Elements(value, Visit::Stored, place));
                    vec![element]
                }
                Type::Map(_, key, entry) => {
                    let (key_binder, key) = this.binder("key", key, Holding::Owned);
                    let (entry_binder, entry) = this.binder("entry", entry, Holding::Owned);
                    this.each(
                        Binder::Pair(key_binder.into(), entry_binder.into()),
                        Source::Entries(value, Visit::Stored, place),
                    );
                    vec![key, entry]
                }
                // A function holds none yet, and no declared domain can name their type.
                _ => Vec::new(),
            };
            parts.into_iter().for_each(|part| this.gather_constraints(part, place));
        });
    }

    fn image(&mut self, id: typed::ImageId) -> ImageId {
        if let Some(&known) = self.lowered.images.get(&id) {
            return known;
        }
        let image = &self.spec.images[id];
        let constructor = &self.spec.constructors[image.constructor];
        let place = self.place(image.body.span);
        let heading = Heading::new(
            format!("{} image", constructor.name.text),
            Outcome::Value(ty(image.body.ty)),
        );
        let mut reads = Vec::new();
        let body = self.procedure(heading.at(place).within(Setting::Image), |this| {
            let argument =
                this.parameter("argument", this.plan.constructors[image.constructor].argument);
            if let Some((parameter, declared)) = image.parameter.zip(constructor.argument) {
                let solved = this.with_solutions(argument, declared, &[], &mut reads);
                this.bind(parameter, solved);
            }
            this.exit(&image.body, Exit::Return);
        });
        let lowered =
            self.plan.images.push(Image { constructor: image.constructor, place, reads, body });
        self.lowered.images.insert(id, lowered);
        lowered
    }

    /// The part `value` of a term's argument, with its solution for each variable. It lies at the
    /// end of `path`, and the paths to its variables are added to `reads`.
    fn with_solutions(
        &mut self,
        value: Expr,
        declared: typed::TypeId,
        path: &[Half],
        reads: &mut Vec<Vec<Half>>,
    ) -> Expr {
        match self.spec.types[declared] {
            typed::Type::Variable(set) => {
                reads.push(path.to_vec());
                ExprKind::SolutionSoFar(value.into()).of(ty(self.spec.constraint_sets[set].ty))
            }
            typed::Type::Pair(first_type, second_type) => {
                let (first, second) = self.halves(value, ["", ""]);
                let first =
                    self.with_solutions(first, first_type, &[path, &[Half::First]].concat(), reads);
                let second = self.with_solutions(
                    second,
                    second_type,
                    &[path, &[Half::Second]].concat(),
                    reads,
                );
                self.pair(first, second)
            }
            _ => value,
        }
    }
}
