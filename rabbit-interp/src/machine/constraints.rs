//! Systems of constraints, as the runtime's closure engine sees them.

use rabbit_plan::ir::*;
use rabbit_runtime::closure::{self, Closure, Constraints, Fact};
use rabbit_runtime::report::Report;
use rabbit_runtime::{Result, Set};

use super::declarations::FamilyState;
use super::state::{Ambient, Machine};
use crate::forever;
use crate::values::{Datum, Key, Representation, Shape, by_storage};

impl Machine {
    pub fn close(&self, id: SystemId, stated: &[Constraints]) -> Result<()> {
        let system = &self.plan.systems[id];
        let mut closure = Closure::new(
            forever::text(&system.name),
            &self.places[system.place],
            &self.world.store,
            &self.options,
        );
        stated.iter().try_for_each(|constraints| closure.state(constraints))?;
        for rule in system.rules.iter().map(|&rule| &self.plan.rules[rule]) {
            let premises =
                Vec::from_iter(rule.premises.iter().map(|premise| self.premise(premise)));
            closure.rule(&self.places[rule.place], premises, |step| {
                self.call(rule.start, Ambient::Rule(step), []).map(drop)
            });
        }
        system
            .images
            .iter()
            .for_each(|&image| self.add_image(&self.plan.images[image], &mut closure));
        let closed = closure.close()?;
        self.systems[id].get_or_init(|| closed);
        Ok(())
    }

    fn premise(&self, premise: &Premise) -> closure::Premise<'_> {
        let family = |id: FamilyId| &self.families[id].family;
        let constructor = |id: ConstructorId| &self.constructors[id].constructor;
        let unkeyed = match premise.source {
            PremiseSource::Edges(left, right) => {
                closure::Premise::edges(family(left), family(right))
            }
            PremiseSource::Terms(left, id) => {
                closure::Premise::terms(family(left), constructor(id))
            }
            PremiseSource::Variables(left) => closure::Premise::variables(family(left)),
            PremiseSource::Atoms(left, id) => {
                closure::Premise::atoms(family(left), constructor(id))
            }
            PremiseSource::Probe(id) => closure::Premise::probe(constructor(id)),
        };
        let Some(key_of) = premise.key_of else { return unkeyed };
        unkeyed.keyed(move |fact| {
            Ok(self.call(key_of, Ambient::Plain, sides(fact))?.map(closure::Key::of))
        })
    }

    fn add_image<'m>(&'m self, image: &'m Image, closure: &mut Closure<'m>) {
        let result = self.plan.procedures[image.body].result.ty().expect("an image is a set");
        let Shape::Set(storage, _) = self.domains[result].shape else {
            unreachable!("an image is a set")
        };
        let reads = |Key(argument): Key| {
            let follow = |path: &Vec<Half>| {
                path.iter().fold(argument.clone(), |pair, &half| pair.part(half as usize))
            };
            image.reads.iter().map(|path| follow(path).as_id()).collect()
        };
        let constructor = &self.constructors[image.constructor].constructor;
        by_storage!(storage, S => closure.image(constructor, &self.places[image.place], reads, |system, Key(argument)| {
            Ok(S::set(&self.value_of(image.body, Ambient::Image(system), [argument])?).into_owned())
        }));
    }

    fn system(&self, id: SystemId) -> &closure::System {
        self.systems[id].get().expect("a system is closed before it is read")
    }

    /// The solution of the variable of `family` at `index`.
    pub fn solution(&self, system: SystemId, family: FamilyId, index: Datum) -> Datum {
        let FamilyState { family, context, storage } = &self.families[family];
        let variable = self.world.store.find(family, &Key(index));
        by_storage!(storage, S => S::finish(self.system(system).solution(variable), &context.value))
    }

    pub(super) fn report_variables(&self, variables: Variables) -> Box<dyn Report + '_> {
        let FamilyState { family, context, storage } = &self.families[variables.family];
        let system = self.system(variables.system);
        if !variables.are_solved {
            return system.report_terms(family, context);
        }
        by_storage!(storage, S => system.report::<Set<S>, _, _>(family, context))
    }
}

/// The last two arguments of a stage.
pub fn sides(fact: Fact) -> [Datum; 2] {
    [Datum::of_id(fact.left), Datum::of_id(fact.right)]
}
